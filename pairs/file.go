package pairs

import (
	"fmt"
	"sync/atomic"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/points"
)

// maxDim limits the number of features.
const maxDim = 100_000

// A file is one open file of pairs.
type file struct {
	*arrays.File
	description Description
	count, dim  int

	x, y *arrays.Array
	// The others may be nil.
	w, group, continues, values *arrays.Array
	xLabels, yLabels            labels
	weightForm                  weightForm

	// conditions tell the states if they are known, in place of the labels.
	conditions points.States
	// first is the index of the file's first pair among those of all files.
	first int
	// The weights are multiplied by exp(logScale).
	logScale    float64
	groupOffset int64
	rowsRead    atomic.Int64
}

// labels hold the states of one end: as numbers, or as the two masks of the
// authors' MATLAB.
type labels struct{ state, between, inB *arrays.Array }

func (l labels) present() bool { return l.state != nil || l.between != nil && l.inB != nil }

func openFile(path string) (*file, error) {
	archive, err := arrays.Open(path)
	if err != nil {
		return nil, err
	}
	f := &file{File: archive}
	if err = f.checkKind(); err == nil {
		err = f.findArrays()
	}
	if err == nil {
		err = f.readDescription()
	}
	if err != nil {
		archive.Close()
		return nil, err
	}
	return f, nil
}

func (f *file) checkKind() error {
	if f.Kind() != "" {
		return f.Expect(fileKind)
	}
	return f.CheckVersion()
}

func (f *file) findArrays() error {
	xName, yName := "x", "y"
	type slot struct {
		name  string
		array **arrays.Array
	}
	vectors := []slot{{"x_state", &f.xLabels.state}, {"y_state", &f.yLabels.state}, {"group", &f.group}, {"continues", &f.continues}}
	switch {
	case !f.Has("x") && f.Has("X_"):
		xName, yName, f.weightForm = "X_", "Y_", rootWeights
		vectors = append(vectors, slot{"w_", &f.w},
			slot{"XinI_", &f.xLabels.between}, slot{"XinB_", &f.xLabels.inB},
			slot{"YinI_", &f.yLabels.between}, slot{"YinB_", &f.yLabels.inB})
	case f.Has("w") && f.Has("log_w"):
		return fmt.Errorf("%s has both w and log_w; keep one of them", f.Path)
	case f.Has("log_w"):
		f.weightForm = logWeights
		vectors = append(vectors, slot{"log_w", &f.w})
	default:
		vectors = append(vectors, slot{"w", &f.w})
	}

	var found []*arrays.Array
	for _, v := range vectors {
		if !f.Has(v.name) {
			continue
		}
		a, err := f.numeric(v.name)
		if err != nil {
			return err
		}
		*v.array = a.Vector()
		found = append(found, *v.array)
	}
	if err := f.findPoints(xName, yName, found); err != nil {
		return err
	}
	for _, a := range found {
		if a.Len() == f.count && a.Width() == 1 || a.Len() == 0 && f.count == 0 {
			continue
		}
		remedy := "save one value for each pair"
		if a.Len() == f.dim {
			remedy = fmt.Sprintf("if the pairs are the columns of %s and %s, transpose them", xName, yName)
		}
		return fmt.Errorf("%s: it has the shape %s, but %s has %d rows; %s", a, arrays.FormatShape(a.Shape), xName, f.count, remedy)
	}
	return nil
}

func (f *file) numeric(name string) (*arrays.Array, error) {
	a, err := f.Array(name)
	if err != nil {
		return nil, err
	}
	return a, a.Numeric()
}

func (f *file) findPoints(xName, yName string, vectors []*arrays.Array) (err error) {
	for _, name := range []string{xName, yName} {
		if !f.Has(name) {
			_, err := f.Array(name)
			return fmt.Errorf("%w; pairs need start points x and end points y", err)
		}
	}
	if f.x, err = f.numeric(xName); err != nil {
		return err
	}
	if f.y, err = f.numeric(yName); err != nil {
		return err
	}
	if f.Format == arrays.MAT && len(f.x.Shape) == 2 {
		// MATLAB code often keeps a point per column, and has no plain vectors.
		byColumn := f.x.Rows() == 1
		if len(vectors) > 0 {
			byColumn = f.x.Rows() != vectors[0].Len() && f.x.Width() == vectors[0].Len()
		}
		if byColumn {
			f.x, f.y = f.x.Transposed(), f.y.Transposed()
		}
	}
	f.count, f.dim = f.x.Rows(), f.x.Width()
	switch {
	case f.y.Rows() != f.count || f.y.Width() != f.dim:
		return fmt.Errorf("%s: %s has the shape %s but %s has %s; save an end point for each start point",
			f.Path, xName, arrays.FormatShape(f.x.Shape), yName, arrays.FormatShape(f.y.Shape))
	case f.dim < 1 || f.dim > maxDim:
		return fmt.Errorf("%s: it has %d columns, and there must be from 1 to %d; save a row for each pair", f.x, f.dim, maxDim)
	}
	return nil
}

func (f *file) readDescription() (err error) {
	d := &f.description
	if f.Kind() != "" && f.Has("description") {
		err = f.JSON("description", d)
	}
	if err == nil && f.Has("lag") {
		d.Lag, err = f.Scalar("lag")
	}
	if err == nil && f.Has("features") {
		d.Features, err = f.Texts("features")
	}
	if err == nil && f.Has("periods") {
		d.Periods, _, err = f.Floats("periods")
	}
	if err == nil && len(d.Variables) > 0 && f.Has("values") {
		f.values, err = f.numeric("values")
	}
	if err != nil {
		return err
	}
	// Values serve only for pictures, so a user who cut the other arrays may forget them.
	if f.values == nil || f.values.Rows() != f.count || f.values.Width() != len(d.Variables) {
		f.values, d.Variables = nil, nil
	}
	if err := d.check(f.dim); err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	return nil
}

// chooseStates decides between the file's labels and the conditions of d.
func (f *file) chooseStates(d *Description, conditions points.States, override bool) error {
	switch labeled := f.xLabels.present() && f.yLabels.present(); {
	case labeled && !override:
	case d.A != "" && d.B != "":
		f.conditions = conditions
	default:
		return fmt.Errorf("%s does not say which points lie in A and B; save both x_state and y_state (%s), or give the conditions --a and --b", f.Path, stateRemedy)
	}
	return nil
}
