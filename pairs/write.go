package pairs

import (
	"errors"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/arrays"
)

const fileKind = "pairs"

// Save replaces the file at path, all at once, with the pairs as an npz archive.
func Save(path string, s *Set) error {
	w, err := Create(path)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := w.Append(s); err != nil {
		return err
	}
	return w.Commit()
}

// A Writer writes a pairs file block by block, in constant memory. The blocks
// wait in scratch files beside the target, which is untouched until Commit.
type Writer struct {
	path        string
	description Description
	described   bool
	layout      layout
	count       int
	columns     []column
	err         error
}

// A layout says which arrays a block has. All blocks of a file have the same.
type layout struct {
	dim, variables                         int
	weights, logWeights, groups, continues bool
}

// A column is a spool of any type.
type column struct {
	name  string
	spool interface {
		Put(w *arrays.Writer, name string)
		Close()
	}
}

var errClosed = errors.New("the pairs file is already closed")

// Create starts a file that will replace path. The caller must call Commit or Abort.
func Create(path string) (*Writer, error) {
	trial, err := arrays.NewSpool[int8](path)
	if err != nil {
		return nil, err
	}
	trial.Close()
	return &Writer{path: path}, nil
}

// SetDescription sets the description to be written, in place of the first block's.
func (w *Writer) SetDescription(d Description) { w.description, w.described = d, true }

// Append adds pairs. Every block must have the same optional arrays as the first.
func (w *Writer) Append(block *Set) error { return w.AppendLog(block, nil) }

// AppendLog is Append for weights given by their logarithms, in place of
// block.W. They need no common scale that keeps their exponentials finite.
func (w *Writer) AppendLog(block *Set, logWeights []float64) error {
	if w.err != nil || block.Len() == 0 {
		return w.err
	}
	if err := w.accept(block, logWeights); err != nil {
		w.err = fmt.Errorf("cannot write %s: %w", w.path, err)
		return w.err
	}
	appendColumn(w, "x", block.X, block.Dim)
	appendColumn(w, "y", block.Y, block.Dim)
	if w.layout.logWeights {
		appendColumn(w, "log_w", logWeights)
	} else {
		appendColumn(w, "w", block.W)
	}
	appendColumn(w, "x_state", block.XState)
	appendColumn(w, "y_state", block.YState)
	appendColumn(w, "group", block.Group)
	appendColumn(w, "continues", block.Continues)
	appendColumn(w, "values", block.Values, w.layout.variables)
	w.count += block.Len()
	return w.err
}

func (w *Writer) accept(block *Set, logWeights []float64) error {
	if err := block.Check(w.count); err != nil {
		return err
	}
	if logWeights != nil && len(logWeights) != block.Len() {
		return fmt.Errorf("there are %d pairs but %d logarithms of weights", block.Len(), len(logWeights))
	}
	for i, v := range logWeights {
		if !(v < math.Inf(1)) {
			return fmt.Errorf("the logarithm of the weight of pair %d (counting from 0) is %v", w.count+i, v)
		}
	}
	l := layout{
		dim: block.Dim, variables: len(block.Values) / block.Len(),
		weights: len(block.W) > 0, logWeights: logWeights != nil, groups: len(block.Group) > 0, continues: len(block.Continues) > 0,
	}
	if w.count == 0 {
		w.layout = l
	}
	if l != w.layout {
		return errors.New("a block has other arrays, or another number of columns, than the first")
	}
	if !w.described {
		w.SetDescription(block.Description)
	}
	return nil
}

func appendColumn[T arrays.Number](w *Writer, name string, values []T, rowShape ...int) {
	if w.err != nil || len(values) == 0 {
		return
	}
	for _, c := range w.columns {
		if c.name == name {
			w.err = c.spool.(*arrays.Spool[T]).Append(values)
			return
		}
	}
	var spool *arrays.Spool[T]
	if spool, w.err = arrays.NewSpool[T](w.path, rowShape...); w.err == nil {
		w.columns = append(w.columns, column{name, spool})
		w.err = spool.Append(values)
	}
}

// Commit puts the file in place.
func (w *Writer) Commit() error {
	defer w.Abort()
	if w.err != nil {
		return w.err
	}
	if w.count == 0 {
		return fmt.Errorf("cannot write %s: there are no pairs", w.path)
	}
	if err := w.description.check(w.layout.dim); err != nil {
		return fmt.Errorf("cannot write %s: %w", w.path, err)
	}
	return arrays.Save(w.path, fileKind, func(archive *arrays.Writer) {
		putDescription(archive, w.description)
		for _, c := range w.columns {
			c.spool.Put(archive, c.name)
		}
	})
}

// putDescription gives the parts that users also write an array each.
func putDescription(archive *arrays.Writer, d Description) {
	if d.Lag > 0 {
		archive.Scalar("lag", d.Lag)
	}
	if len(d.Features) > 0 {
		archive.Texts("features", d.Features)
	}
	if len(d.Periods) > 0 {
		archive.Floats("periods", d.Periods)
	}
	d.Lag, d.Features, d.Periods = 0, nil, nil
	archive.JSON("description", d)
}

// Abort discards the blocks. After Commit it does nothing, so it can be deferred.
func (w *Writer) Abort() {
	for _, c := range w.columns {
		c.spool.Close()
	}
	w.columns, w.err = nil, errClosed
}
