package export

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/md"
)

// kernelsPerAction keeps each expression short, since PLUMED's time to compile
// one grows with the square of its length.
const kernelsPerAction = 10

var (
	plumedLabel = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]*$`)
	notPlain    = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)
	notPrinted  = regexp.MustCompile(`[^A-Za-z0-9_.:,()/ -]|\.\.\.`)
)

// A plumedWriter writes an input file, and the structures that it reads.
type plumedWriter struct {
	*plan
	text       strings.Builder
	structures []File
	labels     []string // of the variables
}

func (p *plan) plumed() ([]File, error) {
	for _, name := range p.Columns {
		if !plumedLabel.MatchString(name) {
			return nil, fmt.Errorf("the column %q cannot be a label in PLUMED; rename it with letters, digits and _ . - only, and train again", name)
		}
		if strings.HasPrefix(name, p.settings.Name+"_") {
			return nil, fmt.Errorf("the column %q may clash with the export's own labels; choose another --name", name)
		}
	}
	p.prune()
	w := &plumedWriter{plan: p}
	w.header()
	if p.Atoms > 0 {
		w.wholeMolecules()
	}
	for _, v := range p.Variables {
		w.labels = append(w.labels, w.variable(v))
	}
	terms := w.terms()
	coordinates, shift := w.coordinates()
	w.committor(w.kernelSum(w.directions(slices.Concat(coordinates, terms), shift)))
	return append([]File{{p.settings.Path, []byte(w.text.String())}}, w.structures...), nil
}

func (w *plumedWriter) line(format string, args ...any) { fmt.Fprintf(&w.text, format+"\n", args...) }

// action writes an action, and returns its label.
func (w *plumedWriter) action(label, format string, args ...any) string {
	label = w.settings.Name + "_" + label
	w.line("%s: %s", label, fmt.Sprintf(format, args...))
	return label
}

func (w *plumedWriter) custom(label string, args, names []string, function string) string {
	if len(args) == 0 {
		args, names = []string{w.action(label+"_zero", "CONSTANT VALUE=0")}, []string{"x"}
	}
	return w.action(label, "CUSTOM ARG=%s VAR=%s FUNC=%s PERIODIC=NO", commas(args), commas(names), function)
}

func commas(items []string) string { return strings.Join(items, ",") }

// serials lists the atoms at the given places as PLUMED counts them.
func (w *plumedWriter) serials(places ...int) string {
	return commas(mapped(w.AtomsAt(places), func(i int) string { return strconv.Itoa(i + 1) }))
}

func (w *plumedWriter) header() {
	w.line("# A committor, written by fcm export. Read it with INCLUDE FILE=%s", notPlain.ReplaceAllString(filepath.Base(w.settings.Path), "_"))
	w.line("#   %s_q  is the probability of reaching B before A", w.settings.Name)
	if w.Logistic {
		w.line("#   %s_u  is log(q/(1-q)), without the jumps at the states", w.settings.Name)
	} else {
		w.line("#   %s_u  is q before it is clipped, without the jumps at the states", w.settings.Name)
	}
	if w.Atoms > 0 {
		w.line("# Lengths must be in nm, and the first %d atoms those of the training data.", w.Atoms)
	}
	if len(w.Columns) > 0 {
		w.line("# Define these above it: %s", strings.Join(w.Columns, " "))
	}
	w.line("")
}

// wholeMolecules follows the recipe's anchors. Each entity is a chain that
// starts at an atom already in place.
func (w *plumedWriter) wholeMolecules() {
	var chains [][]int
	for _, m := range w.Molecules {
		for k := 1; k < len(m.Atoms); k++ {
			if k == 1 || m.Anchors[k] != m.Atoms[k-1] {
				chains = append(chains, []int{m.Anchors[k]})
			}
			chains[len(chains)-1] = append(chains[len(chains)-1], m.Atoms[k])
		}
	}
	if len(chains) > 0 {
		w.line("WHOLEMOLECULES ...")
		for n, chain := range chains {
			w.line("  ENTITY%d=%s", n, w.serials(chain...))
		}
		w.line("...")
	}
	if !w.superposesSeveralMolecules() {
		return
	}
	first := w.action("m0", "CENTER ATOMS=%s NOPBC", w.serials(w.Molecules[0].Atoms...))
	for n, m := range w.Molecules[1:] {
		center := w.action(fmt.Sprint("m", n+1), "CENTER ATOMS=%s NOPBC", w.serials(m.Atoms...))
		w.line("WRAPAROUND ATOMS=%s,%s AROUND=%s GROUPBY=%d", center, w.serials(m.Atoms...), first, len(m.Atoms)+1)
	}
}

func (w *plumedWriter) variable(v *variable) string {
	if v.Kind == md.Column {
		return v.Name
	}
	label := fmt.Sprint("v", v.Index)
	w.line("# %s", notPrinted.ReplaceAllString(v.Name, "_"))
	switch {
	case v.Kind == md.Formula:
		return w.formula(label, v.Definition)
	case v.Kind == md.RMSD:
		file, _ := w.structure(fmt.Sprint("rmsd", v.Index), v.Atoms, v.Reference)
		return w.action(label, "RMSD REFERENCE=%s TYPE=OPTIMAL NOPBC", file)
	case v.NearestImage:
		return w.action(label, "%s ATOMS=%s", strings.ToUpper(string(v.Kind)), w.serials(v.Atoms...))
	}
	return w.action(label, "%s ATOMS=%s NOPBC", strings.ToUpper(string(v.Kind)), w.serials(v.Atoms...))
}

func (w *plumedWriter) formula(label string, e *expression) string {
	args := mapped(e.Inputs(), func(i int) string { return w.labels[i] })
	names := mapped(e.Inputs(), func(i int) string { return leptonDialect.element("v", i) })
	return w.custom(label, args, names, e.Lepton())
}

func (w *plumedWriter) terms() (labels []string) {
	for k, t := range w.Terms {
		label := w.labels[t.Variable]
		if t.Frequency != 0 {
			wave := map[bool]string{true: "sin", false: "cos"}[t.Phase == 0]
			label = w.custom(fmt.Sprint("f", k), []string{label}, []string{"x"}, fmt.Sprintf("%s(%s*x)", wave, number(t.Frequency)))
		}
		labels = append(labels, label)
	}
	return labels
}

// coordinates returns the labels of the selected atoms' x, y and z, which are
// the features plus the shift.
func (w *plumedWriter) coordinates() (labels []string, shift [3]float64) {
	if len(w.Reference) > 0 {
		var file string
		file, shift = w.structure("reference", w.Selected, w.Reference)
		w.line("# From here on, actions see the whole system moved and turned onto the reference.")
		w.line("FIT_TO_TEMPLATE REFERENCE=%s TYPE=OPTIMAL NOPBC", file)
	}
	for _, place := range w.Selected {
		label := w.action("p"+w.serials(place), "POSITION ATOM=%s NOPBC", w.serials(place))
		labels = append(labels, label+".x", label+".y", label+".z")
	}
	return labels, shift
}

// directions writes the learned coordinates, and returns their labels and
// their values at the model's origin.
func (w *plumedWriter) directions(features []string, shift [3]float64) (labels []string, offsets []float64) {
	w.line("\n# The learned directions")
	offsets = make([]float64, w.Directions())
	for j := range offsets {
		for i, origin := range w.Origin {
			if i < 3*len(w.Selected) {
				origin += shift[i%3]
			}
			offsets[j] += origin * w.Map[i][j]
		}
		weights := mapped(w.Map, func(row []float64) string { return number(row[j]) })
		labels = append(labels, w.action(fmt.Sprint("z", j), "COMBINE ARG=%s COEFFICIENTS=%s PERIODIC=NO", commas(features), commas(weights)))
	}
	return labels, offsets
}

// kernelSum writes the squared distance to each center, and the sum of their kernels.
func (w *plumedWriter) kernelSum(directions []string, offsets []float64) string {
	w.line("\n# The kernels")
	powers := commas(slices.Repeat([]string{"2"}, len(directions)))
	var sums, squares, names []string
	terms := []string{operand(w.Constant)}
	for s, center := range w.Centers {
		name, moved := fmt.Sprint("s", s), floats.AddTo(make([]float64, len(center)), center, offsets)
		squares = append(squares, w.action(name, "COMBINE ARG=%s PARAMETERS=%s POWERS=%s PERIODIC=NO", commas(directions), commas(mapped(moved, number)), powers))
		names = append(names, name)
		terms = append(terms, operand(w.Coefficients[s])+"*"+strings.ReplaceAll(w.LeptonKernel(), "{s}", name))
		if len(names) == kernelsPerAction || s == len(w.Centers)-1 {
			sums = append(sums, w.custom(fmt.Sprint("k", len(sums)), squares, names, strings.Join(terms, "+")))
			squares, names, terms = nil, nil, nil
		}
	}
	w.line("")
	return w.action("u", "COMBINE ARG=%s PERIODIC=NO", commas(sums))
}

func (w *plumedWriter) committor(sum string) {
	if w.A == nil {
		w.custom("q", []string{sum}, []string{"u"}, w.LeptonLink())
		return
	}
	args := []string{sum, w.formula("a", w.A), w.formula("b", w.B)}
	w.custom("q", args, []string{"u", "a", "b"}, "(1-a)*(b+(1-b)*"+w.LeptonLink()+")")
}
