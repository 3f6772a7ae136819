// Package eigen decomposes symmetric matrices on the kernels of package simd.
// With a thousand features, gonum's decomposition would be most of a fit. It
// also panics or errs on some matrices whose entries span 100 orders of magnitude.
package eigen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// Symmetric returns the eigenvalues of m, largest first, and their orthonormal
// eigenvectors as rows. It reads the upper triangle. Errors are at the level of
// rounding in the largest eigenvalue. It fails if m is not finite.
func Symmetric(m simd.Matrix) (values []float64, vectors simd.Matrix, ok bool) {
	a := m.Clone()
	a.Symmetrize()
	largest := floats.Norm(a.Data, math.Inf(1))
	if math.IsInf(largest, 0) || floats.HasNaN(a.Data) {
		return nil, simd.Matrix{}, false
	}
	largest = cmp.Or(largest, 1)
	for i := range a.Data {
		a.Data[i] /= largest // so that no square overflows
	}
	t := tridiagonalize(a)
	if !t.diagonalize() {
		return nil, simd.Matrix{}, false
	}

	order := make([]int, m.Rows)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.diagonal[j], t.diagonal[i]) })
	for to, from := range order {
		values = append(values, largest*t.diagonal[from])
		copy(a.Row(to), t.basis.Row(from))
	}
	return values, a, true
}

// A tridiagonal is the matrix basis·A·basisᵀ, for an orthogonal basis. Entry
// off[i] joins i and i+1, and the last is 0.
type tridiagonal struct {
	diagonal, off []float64
	basis         simd.Matrix
}

// tridiagonalize applies a Householder reflection I − v·vᵀ for each row of a,
// whose entries are at most 1. It leaves each v in place of what that cleared.
func tridiagonalize(a simd.Matrix) tridiagonal {
	n := a.Rows
	t := tridiagonal{diagonal: make([]float64, n), off: make([]float64, n)}
	var (
		w     simd.Workspace
		sides simd.Matrix
	)
	for k := range n {
		v, rest := a.Row(k)[k+1:], a.Slice(k+1, n, k+1, n)
		t.diagonal[k], t.off[k] = a.Row(k)[k], makeReflector(v)
		// With p = rest·v − (vᵀ·rest·v/2)·v, the reflected rest is less by v·pᵀ + p·vᵀ.
		sides.ResizePadded(3, len(v))
		p := sides.Row(1)
		simd.MulVec(p, rest, v)
		floats.AddScaled(p, -floats.Dot(p, v)/2, v)
		copy(sides.Row(0), v)
		copy(sides.Row(2), v)
		w.Gemm(true, false, -1, sides.RowRange(0, 2), sides.RowRange(1, 3), 1, rest)
	}

	t.basis.ResizePadded(n, n)
	for k := n - 1; k >= 0; k-- {
		v, rest := a.Slice(k, k+1, k+1, n), t.basis.Slice(k+1, n, k+1, n)
		t.basis.Row(k)[k] = 1
		sides.Resize(v.Cols, 1)
		simd.MulVec(sides.Data, rest, v.Row(0))
		w.Gemm(false, false, -1, sides, v, 1, rest)
	}
	return t
}

// makeReflector overwrites x with the v for which (I − v·vᵀ)·x is a multiple of
// the first unit vector, and returns that multiple.
func makeReflector(x []float64) float64 {
	const negligible = 1e-100
	length := floats.Norm(x, 2)
	if length < negligible {
		clear(x)
		return 0
	}
	length = math.Copysign(length, x[0])
	x[0] += length
	floats.Scale(1/math.Sqrt(length*x[0]), x)
	return -length
}

// diagonalize is the QL algorithm with implicit shifts. It reports whether that converged.
func (t *tridiagonal) diagonalize() bool {
	const epsilon, maxSweeps = 0x1p-53, 60
	negligible := epsilon * max(floats.Norm(t.diagonal, math.Inf(1)), floats.Norm(t.off, math.Inf(1)))
	for lo := range t.diagonal {
		for sweeps := 0; math.Abs(t.off[lo]) > negligible; sweeps++ {
			if sweeps == maxSweeps {
				return false
			}
			t.sweep(lo, lo+slices.IndexFunc(t.off[lo:], func(e float64) bool { return math.Abs(e) <= negligible }))
		}
	}
	return true
}

// sweep chases a bulge from row hi up to row lo with plane rotations. Its shift
// is the eigenvalue of the leading 2×2 block that is nearer to the corner.
func (t *tridiagonal) sweep(lo, hi int) {
	d, e := t.diagonal, t.off
	gap := (d[lo+1] - d[lo]) / (2 * e[lo])
	shift := d[lo] - e[lo]/(gap+math.Copysign(math.Hypot(gap, 1), gap))
	// Each rotation clears the bulge against the pivot.
	pivot, bulge := d[hi]-shift, e[hi-1]
	for i := hi - 1; i >= lo; i-- {
		length, c, s := math.Hypot(pivot, bulge), 1.0, 0.0
		if length > 0 {
			c, s = pivot/length, bulge/length
		}
		e[i+1] = length
		mixed := s*(d[i]-d[i+1]) + 2*c*e[i]
		d[i], d[i+1], e[i] = d[i]-s*mixed, d[i+1]+s*mixed, c*mixed-e[i]
		simd.Rotate(t.basis.Row(i), t.basis.Row(i+1), c, s)
		if i > lo {
			pivot, bulge = e[i], s*e[i-1]
			e[i-1] *= c
		}
	}
	e[hi] = 0
}
