package arrays

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fastcommittor/committor/internal/memory"
)

// An Array is one array of a file, seen as rows along its first axis with the
// other axes flattened in C order. It is safe for concurrent use.
type Array struct {
	Name  string
	Shape []int
	// Type is the type of the elements as NumPy names it, such as "float32".
	Type string

	path    string
	dtype   dtype
	fortran bool
	data    io.ReaderAt
	offset  int64
	// unusable says why the values cannot be read, if they cannot.
	unusable error
}

// String names the file and the array, to start a message.
func (a *Array) String() string { return label(a.path, a.Name) }

// Len returns the number of elements.
func (a *Array) Len() int { return a.Rows() * a.Width() }

// Rows returns the length of the first axis, or 1 for a scalar.
func (a *Array) Rows() int {
	if len(a.Shape) == 0 {
		return 1
	}
	return a.Shape[0]
}

// Width returns the number of elements in a row.
func (a *Array) Width() int {
	width := 1
	for _, n := range a.Shape[min(1, len(a.Shape)):] {
		width *= n
	}
	return width
}

// IsText reports whether the array holds strings.
func (a *Array) IsText() bool {
	return a.unusable == nil && (a.dtype.kind == 'U' || a.dtype.kind == 'S')
}

// Numeric returns nil if the array holds real numbers, and else says what it
// holds and what to do.
func (a *Array) Numeric() error {
	if a.IsText() {
		return a.fail(errors.New("it holds text where numbers are needed; convert it with astype(float)"))
	}
	return a.fail(a.unusable)
}

func (a *Array) fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", a, err)
}

// Vector returns a view with one axis if at most one axis is longer than 1, as
// for MATLAB's 1×N and N×1, and else the array itself.
func (a *Array) Vector() *Array {
	if a.Len() != 1 && !slices.Contains(a.Shape, a.Len()) {
		return a
	}
	view := *a
	view.Shape, view.fortran = []int{a.Len()}, false
	return &view
}

// Transposed returns a view with the axes reversed.
func (a *Array) Transposed() *Array {
	view := *a
	view.Shape, view.fortran = slices.Clone(a.Shape), !a.fortran
	slices.Reverse(view.Shape)
	return &view
}

// Floats reads the whole array, in C order.
func (a *Array) Floats() ([]float64, error) {
	if err := a.Numeric(); err != nil {
		return nil, err
	}
	if err := memory.Check(a.String(), 8*float64(a.Len())); err != nil {
		return nil, err
	}
	values := make([]float64, a.Len())
	if err := a.Read(values, 0, a.Rows()); err != nil {
		return nil, err
	}
	return values, a.Verify()
}

// EachBlock reads the whole array in order, some whole rows at a time.
func (a *Array) EachBlock(visit func(values []float64) error) error {
	if err := a.Numeric(); err != nil || a.Len() == 0 {
		return err
	}
	const blockValues = 1 << 18
	width := a.Width()
	rows := min(a.Rows(), max(1, blockValues/width))
	if err := memory.Check("a row of "+a.String(), 8*float64(width)); err != nil {
		return err
	}
	buffer := make([]float64, rows*width)
	for lo := 0; lo < a.Rows(); lo += rows {
		hi := min(lo+rows, a.Rows())
		if err := a.Read(buffer, lo, hi); err != nil {
			return err
		}
		if err := visit(buffer[:(hi-lo)*width]); err != nil {
			return err
		}
	}
	return a.Verify()
}

// Read stores the rows lo ≤ i < hi in dst, which has room for (hi−lo)·Width
// values. Damage to an archive is reported by the read that completes the
// array, or by Verify.
func (a *Array) Read(dst []float64, lo, hi int) error {
	if err := a.Numeric(); err != nil {
		return err
	}
	width := a.Width()
	if lo < 0 || lo > hi || hi > a.Rows() {
		return a.fail(fmt.Errorf("rows %d to %d are outside its %d rows", lo, hi, a.Rows()))
	}
	dst = dst[:(hi-lo)*width]
	if a.fortran && width > 1 && len(dst) > 0 {
		return a.fail(a.readColumns(dst, lo, hi))
	}
	return a.fail(a.readRun(dst, lo*width))
}

// chunk is how many values are converted at a time.
const chunk = 1 << 14

var (
	rawBuffers   = sync.Pool{New: func() any { return new([chunk * maxNumberSize]byte) }}
	floatBuffers = sync.Pool{New: func() any { return new([chunk]float64) }}
)

// readRun reads consecutive elements, in the order of the file.
func (a *Array) readRun(dst []float64, first int) error {
	offset := a.offset + int64(first)*int64(a.dtype.size)
	if a.dtype.isNativeFloat64() {
		return readAt(a.data, bytesOf(dst), offset)
	}
	buffer := rawBuffers.Get().(*[chunk * maxNumberSize]byte)
	defer rawBuffers.Put(buffer)
	for part := range slices.Chunk(dst, chunk) {
		raw := buffer[:len(part)*a.dtype.size]
		if err := readAt(a.data, raw, offset); err != nil {
			return err
		}
		a.dtype.decode(part, raw)
		offset += int64(len(raw))
	}
	return nil
}

// readColumns reads rows of an array in Fortran order, a tile at a time.
func (a *Array) readColumns(dst []float64, lo, hi int) error {
	buffer := floatBuffers.Get().(*[chunk]float64)
	defer floatBuffers.Put(buffer)
	rows, width := a.Rows(), a.Width()
	for start := lo; start < hi; start += chunk {
		height := min(chunk, hi-start)
		together := 1
		if height == rows { // whole columns lie end to end
			together = chunk / rows
		}
		for first := 0; first < width; first += together {
			columns := min(together, width-first)
			if err := a.readRun(buffer[:columns*height], first*rows+start); err != nil {
				return err
			}
			for j := range columns {
				target := dst[(start-lo)*width+fortranToC(first+j, a.Shape[1:], width):]
				for i, v := range buffer[j*height : (j+1)*height] {
					target[i*width] = v
				}
			}
		}
	}
	return nil
}

// fortranToC turns a flat index with the first axis fastest into one with the
// last axis fastest. The axes of shape multiply to size.
func fortranToC(index int, shape []int, size int) int {
	flat := 0
	for _, n := range shape {
		size /= n
		flat += index % n * size
		index /= n
	}
	return flat
}

// Verify checks the array against its archive's checksum, reading only what
// has not been read yet.
func (a *Array) Verify() error {
	if c, ok := a.data.(*checked); ok {
		return a.fail(c.verify())
	}
	return nil
}

// FormatShape writes a shape as in "100×22×3".
func FormatShape(shape []int) string {
	if len(shape) == 0 {
		return "scalar"
	}
	parts := make([]string, len(shape))
	for i, n := range shape {
		parts[i] = strconv.Itoa(n)
	}
	return strings.Join(parts, "×")
}

// checkSize compares what the header claims with the bytes that follow it.
func (a *Array) checkSize(available int64) error {
	// An empty array may claim other axes of any length, for which callers
	// would then allocate.
	const maxAxesOfEmpty = 1 << 24
	count := 1.0
	for _, n := range a.Shape {
		count *= float64(max(n, 1))
	}
	empty := slices.Contains(a.Shape, 0) || a.dtype.size == 0 || a.unusable != nil
	needed := count * float64(a.dtype.size)
	switch {
	case count > math.MaxInt64/64, empty && a.unusable == nil && count > maxAxesOfEmpty:
		return fmt.Errorf("its header claims the impossible shape %s; write the file again", FormatShape(a.Shape))
	case !empty && needed > float64(available):
		return fmt.Errorf("the shape %s needs %.0f bytes and %d are there: %w", FormatShape(a.Shape), needed, available, errCut)
	}
	return nil
}
