package sampling

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

// A runTable is a text table, or an array that serves as one with the columns
// c1, c2, ….
type runTable struct {
	md.TableHeader
	name  string
	array *arrays.Array
}

func (set *runSet) openTable(spec string) (*runTable, error) {
	if arrays.Is(spec) {
		file, a, err := arrays.OpenArray(spec)
		if err != nil {
			return nil, err
		}
		set.files = append(set.files, file)
		a = a.Vector()
		header := md.TableHeader{Names: numberedNames("c", a.Width()), Periods: make([]float64, a.Width()), TimeColumn: -1}
		return &runTable{TableHeader: header, name: a.String(), array: a}, a.Numeric()
	}
	reader, err := md.OpenTable(spec)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return &runTable{TableHeader: reader.Header(), name: spec}, nil
}

// load reads at least the given columns, and the times.
func (t *runTable) load(columns []string) (*md.Table, error) {
	if t.array == nil {
		if len(columns) == 0 {
			columns = []string{t.Names[max(t.TimeColumn, 0)]}
		}
		return md.ReadTable(t.name, columns...)
	}
	values, err := t.array.Floats()
	if err != nil {
		return nil, err
	}
	return &md.Table{TableHeader: t.TableHeader, Rows: t.array.Rows(), Values: values}, nil
}

// walkerColumn returns the column that tells walkers apart, or "".
func (t *runTable) walkerColumn(asked string) (string, error) {
	if asked != "" && t.Index(asked) < 0 {
		return "", fmt.Errorf("%s has no column %q for --walker; it has %s", t.name, asked, listNames(t.Names))
	}
	for _, name := range []string{cmp.Or(asked, "walker"), "replica"} {
		if i := t.Index(name); i >= 0 {
			return t.Names[i], nil
		}
	}
	return "", nil
}

// picoseconds returns the length of the unit of the table's times, or 0 if
// they count steps or frames of unknown length.
func (t *runTable) picoseconds(timeStep float64) float64 {
	if t.TimeUnit > 0 || t.TimeColumn < 0 {
		return t.TimeUnit
	}
	switch name := strings.ToLower(t.Names[t.TimeColumn]); {
	case strings.Contains(name, "step"):
		return timeStep
	case strings.Contains(name, "frame"):
		return 0
	}
	return 1
}

var (
	// biasSuffixes end the names of PLUMED's bookkeeping columns.
	biasSuffixes = []string{".bias", "_bias", ".rbias", ".rct", ".work", ".zed", ".neff", ".nker", ".force2", ".acc", ".pace"}
	// colvarsPrefixes start those of Colvars: forces, velocities, energies,
	// extended coordinates, and the centers and work of restraints.
	colvarsPrefixes = []string{"fa_", "ft_", "fs_", "v_", "vr_", "r_", "E_", "Ep_", "Ek_", "x0_", "W_"}
)

// bookkeeping lists the columns that say nothing of the system's position.
func (t *runTable) bookkeeping() []string {
	var names []string
	for i, name := range t.Names {
		isCounter := slices.Contains([]string{"time", "step", "frame", "walker", "replica"}, strings.ToLower(name))
		isBias := slices.ContainsFunc(biasSuffixes, func(suffix string) bool { return strings.HasSuffix("."+name, suffix) })
		isForce := t.Format == md.Colvars && slices.ContainsFunc(colvarsPrefixes, func(prefix string) bool {
			variable, ok := strings.CutPrefix(name, prefix)
			return ok && (prefix == "E_" || prefix == "W_" || slices.Contains(t.Names, variable))
		})
		if i == t.TimeColumn || isCounter || isBias || isForce {
			names = append(names, name)
		}
	}
	return names
}
