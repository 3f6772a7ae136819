package simd

import "unsafe"

// A Matrix is a row-major view: entry (i, j) is Data[i*Stride+j]. It converts
// to and from gonum's blas64.General.
type Matrix struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// cacheLine is the number of values in a cache line.
const cacheLine = 8

// View returns the matrix whose rows lie end to end in data.
func View(data []float64, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: data[:rows*cols], Stride: cols}
}

// NewMatrix returns a zero matrix whose rows lie end to end.
func NewMatrix(rows, cols int) Matrix {
	return View(aligned(rows*cols), rows, cols)
}

// Resize gives m a new shape with rows end to end, in its old storage if that
// is large enough. The entries are then arbitrary.
func (m *Matrix) Resize(rows, cols int) {
	*m = View(grow(m.Data, rows*cols), rows, cols)
}

// ResizePadded is Resize with each row starting on a cache line, which makes
// the kernels a little faster.
func (m *Matrix) ResizePadded(rows, cols int) {
	m.Resize(rows, roundUp(cols, cacheLine))
	m.Cols = cols
}

// Row returns row i, which shares storage with m.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// Slice returns the view of rows i0 ≤ i < i1 and columns j0 ≤ j < j1.
func (m Matrix) Slice(i0, i1, j0, j1 int) Matrix {
	require(0 <= i0 && i0 <= i1 && i1 <= m.Rows && 0 <= j0 && j0 <= j1 && j1 <= m.Cols)
	view := Matrix{Rows: i1 - i0, Cols: j1 - j0, Stride: m.Stride}
	if !view.empty() {
		view.Data = m.Data[i0*m.Stride+j0 : (i1-1)*m.Stride+j1]
	}
	return view
}

// RowRange returns the view of rows lo ≤ i < hi.
func (m Matrix) RowRange(lo, hi int) Matrix { return m.Slice(lo, hi, 0, m.Cols) }

// ColRange returns the view of columns lo ≤ j < hi.
func (m Matrix) ColRange(lo, hi int) Matrix { return m.Slice(0, m.Rows, lo, hi) }

// Zero sets every entry to zero.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom sets m to src.
func (m Matrix) CopyFrom(src Matrix) {
	require(m.Rows == src.Rows && m.Cols == src.Cols)
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// Clone returns a copy of m whose rows lie end to end.
func (m Matrix) Clone() Matrix {
	clone := NewMatrix(m.Rows, m.Cols)
	clone.CopyFrom(m)
	return clone
}

// Add adds src to m.
func (m Matrix) Add(src Matrix) {
	require(m.Rows == src.Rows && m.Cols == src.Cols)
	for i := range m.Rows {
		Combine(m.Row(i), 1, m.Row(i), 1, src.Row(i))
	}
}

// Symmetrize copies the upper triangle of a square matrix to the lower.
func (m Matrix) Symmetrize() {
	require(m.Rows == m.Cols)
	for i := range m.Rows {
		for j := range i {
			m.Data[i*m.Stride+j] = m.Data[j*m.Stride+i]
		}
	}
}

// Prefetch starts to bring x into the cache, where the processor can be told to.
func Prefetch(x []float64) { prefetch(x) }

func (m Matrix) empty() bool { return m.Rows == 0 || m.Cols == 0 }

// valid reports whether every entry lies inside Data. The assembly checks no
// bounds, so every exported routine requires it.
func (m Matrix) valid() bool {
	if m.Rows < 0 || m.Cols < 0 {
		return false
	}
	return m.empty() || m.Stride >= m.Cols && (m.Rows-1)*m.Stride+m.Cols <= len(m.Data)
}

func require(shapesFit bool) {
	if !shapesFit {
		panic("simd: shapes do not fit")
	}
}

// aligned returns n zeros that start on a cache line.
func aligned(n int) []float64 {
	data := make([]float64, n+cacheLine)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) / 8 % cacheLine)
	return data[skip : skip+n]
}

// grow returns n arbitrary values, in the storage of old if they fit.
func grow(old []float64, n int) []float64 {
	if cap(old) < n {
		return aligned(n)
	}
	return old[:n]
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
