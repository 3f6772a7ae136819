package sampling

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

// RunSettings name the output of simulations, and say how to read it.
type RunSettings struct {
	// Runs are trajectories, tables or arrays (FILE, FILE:NAME or
	// FILE:PATTERN). Each array of a file is a run of its own.
	Runs []string
	// Tables is optional. It gives each run a table of further columns.
	Tables []string
	// LengthUnit is "nm" or "angstrom", for XYZ files and arrays of atoms.
	LengthUnit string

	// Bias lists the energies that were added to the potential, and Weights
	// or LogWeights the factors that undo a bias. Each item is a column or a
	// pattern of columns, an array of the run's own file, or a file. Files
	// go to the runs in turn. All that reach a run are combined.
	Bias, Weights, LogWeights []string
	// BiasUnit is kJ/mol (the default), kcal/mol, eV or kT.
	BiasUnit string
	// Temperature is in kelvin.
	Temperature float64

	// Walker names a column that tells the walkers of one table apart.
	Walker string
	// FrameTime is the time between frames in ps, for runs that give none or
	// a wrong one.
	FrameTime float64
	// TimeStep is the engine's step in ps, for tables that count in steps.
	TimeStep float64
	// IgnoreTimes takes frames and rows as evenly spaced and in step.
	IgnoreTimes bool
	// Skip is left out at the start of each run and walker.
	Skip Span
	// Stride lets only every so many frames start a pair or be picked.
	Stride int
}

// A run is one trajectory, table or array, with its table if it has one.
type run struct {
	name   string // for messages
	path   string
	format md.Format
	atoms  int           // 0 without coordinates
	file   *arrays.File  // of an array
	array  *arrays.Array // nil unless the run is an array
	table  *runTable     // the run itself, if it is a table
	picks  *picks        // nil unless Pick wrote the run
}

// A runSet holds open runs, and gathers the warnings from reading them.
type runSet struct {
	RunSettings
	runs     []*run
	files    []*arrays.File
	warnings []string
}

// openRuns opens the runs and reads their headers. Arrays that the settings
// or otherSeries name are not taken for runs. The caller closes the set.
func openRuns(s RunSettings, otherSeries ...string) (*runSet, error) {
	set := &runSet{RunSettings: s}
	if err := set.open(slices.Concat(s.Bias, s.Weights, s.LogWeights, s.Tables, otherSeries)); err != nil {
		set.close()
		return nil, err
	}
	return set, nil
}

func (set *runSet) open(series []string) error {
	if len(set.Runs) == 0 {
		return errors.New("no run was given")
	}
	if set.Stride < 0 || set.FrameTime < 0 || set.TimeStep < 0 || set.Skip.Frames < 0 || set.Skip.Time < 0 {
		return errors.New("--stride, --skip, --dt and --timestep cannot be negative")
	}
	for _, spec := range set.Runs {
		add := set.addFile
		if arrays.Is(spec) {
			add = func(spec string) error { return set.addArrays(spec, splitItems(series)) }
		}
		if err := add(spec); err != nil {
			return err
		}
	}
	if len(set.Tables) > 0 && len(set.Tables) != len(set.runs) {
		return fmt.Errorf("there are %d runs and %d tables; give one table per run, in the same order, and repeat a table that several parts of a run share", len(set.runs), len(set.Tables))
	}
	for k, spec := range set.Tables {
		r := set.runs[k]
		if r.table != nil {
			return fmt.Errorf("%s is a table already, and takes no second one; give it as a further run, or join the columns", r.name)
		}
		var err error
		if r.table, err = set.openTable(spec); err != nil {
			return err
		}
	}
	for _, r := range set.runs {
		if err := set.loadPicks(r); err != nil {
			return err
		}
	}
	return nil
}

func (set *runSet) close() {
	for _, file := range set.files {
		file.Close()
	}
}

func (set *runSet) warn(format string, args ...any) { set.note(fmt.Sprintf(format, args...)) }

// note keeps each warning once, since a file may be read more than once.
func (set *runSet) note(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(set.warnings, warning) {
			set.warnings = append(set.warnings, warning)
		}
	}
}

func (set *runSet) addFile(path string) error {
	format, err := md.Detect(path)
	if err != nil {
		return err
	}
	r := &run{name: path, path: path, format: format}
	set.runs = append(set.runs, r)
	if !format.IsTrajectory() {
		r.table, err = set.openTable(path)
		return err
	}
	trajectory, err := md.OpenTrajectory(path, md.TrajectoryOptions{LengthUnit: set.LengthUnit})
	if err != nil {
		return err
	}
	defer trajectory.Close()
	r.atoms = trajectory.Atoms()
	return nil
}

func (set *runSet) addArrays(spec string, series []string) error {
	file, found, err := set.openArrays(spec, series)
	if err != nil {
		return err
	}
	if _, name := arrays.Split(spec); name == "" && file.Has("x") && file.Has("y") && file.Has("x_state") {
		return fmt.Errorf("%s holds pairs already; give it to fcm train", spec)
	}
	for _, a := range found {
		if !slices.Equal(a.Shape[1:], found[0].Shape[1:]) {
			return fmt.Errorf("%s: the arrays %s (%s) and %s (%s) cannot be runs of one system; choose with %s:NAME or %[6]s:PATTERN", file.Path,
				found[0].Name, arrays.FormatShape(found[0].Shape), a.Name, arrays.FormatShape(a.Shape), file.Path)
		}
		r := &run{name: a.String(), path: file.Path, file: file, array: a}
		if len(a.Shape) == 3 && a.Shape[2] == 3 {
			r.atoms = a.Shape[1]
		}
		if a.Width() == 0 {
			return fmt.Errorf("%s has the shape %s, with no columns; save it as frames×features", a, arrays.FormatShape(a.Shape))
		}
		if len(a.Shape) == 2 && a.Width() > 10*a.Rows() {
			set.warn("%s has %d frames of %d features; if time runs along the second axis, transpose it", a, a.Rows(), a.Width())
		}
		set.runs = append(set.runs, r)
	}
	return nil
}

// openArrays returns the array that spec names, or else those that match its
// pattern, or else all that hold numbers, apart from the exceptions.
func (set *runSet) openArrays(spec string, except []string) (*arrays.File, []*arrays.Array, error) {
	filePath, pattern := arrays.Split(spec)
	file, err := arrays.Open(filePath)
	if err != nil {
		return nil, nil, err
	}
	set.files = append(set.files, file)
	var found []*arrays.Array
	for _, name := range file.Names() {
		excepted := slices.ContainsFunc(except, func(item string) bool {
			itemPath, itemName := arrays.Split(item)
			return name != "" && (item == name || itemPath == filePath && matchesPattern(itemName, name))
		})
		if name != pattern && (excepted || pattern != "" && !matchesPattern(pattern, name)) {
			continue
		}
		a, err := file.Array(name)
		if err != nil {
			return nil, nil, err
		}
		if a.Numeric() == nil && a.Len() != 1 && len(a.Shape) > 0 {
			if file.Format == arrays.MAT {
				a = a.Vector()
			}
			found = append(found, a)
		}
	}
	if len(found) > 0 {
		return file, found, nil
	}
	a, err := file.Pick(pattern)
	if err == nil {
		err = a.Numeric()
	}
	if err == nil {
		err = fmt.Errorf("%s holds no series of frames; save it with one row per frame", a)
	}
	return nil, nil, err
}

func matchesPattern(pattern, name string) bool {
	matched, _ := path.Match(pattern, name)
	return matched || pattern == name
}

// splitItems flattens comma-separated lists.
func splitItems(lists []string) []string {
	var items []string
	for item := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (r *run) isTable() bool { return r.array == nil && r.atoms == 0 }

// arrayColumns names the columns of an array x1, x2, ….
func (r *run) arrayColumns() []string {
	if r.array == nil {
		return nil
	}
	return numberedNames("x", r.array.Width())
}

// columns names all that comes with each frame.
func (r *run) columns() []string {
	names := r.arrayColumns()
	if r.table != nil {
		names = append(names, r.table.Names...)
	}
	return names
}

func numberedNames(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// listNames joins names for a message.
func listNames(names []string) string {
	const shown = 20
	if len(names) > shown {
		return strings.Join(names[:shown], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}
