package fcm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// This file has the small dense algebra that does not grow with the pairs.
// Its matrices have their rows end to end.

// zeros returns n zeros, in the storage of old if that is large enough.
func zeros(old []float64, n int) []float64 {
	values := slices.Grow(old[:0], n)[:n]
	clear(values)
	return values
}

// addVector adds v to a total. Either may be empty, which counts as zero.
func addVector(total *[]float64, v []float64) {
	if len(*total) == 0 {
		*total = slices.Clone(v)
	} else if len(v) > 0 {
		floats.Add(*total, v)
	}
}

// addMatrix is addVector for matrices.
func addMatrix(total *simd.Matrix, m simd.Matrix) {
	switch {
	case m.Rows == 0:
	case total.Rows == 0:
		*total = m.Clone()
	default:
		total.Add(m)
	}
}

func scaled(factor float64, m simd.Matrix) simd.Matrix {
	m = m.Clone()
	floats.Scale(factor, m.Data)
	return m
}

func identity(n int) simd.Matrix {
	m := simd.NewMatrix(n, n)
	addToDiagonal(m, 1)
	return m
}

func product(w *workspace, a, b simd.Matrix) simd.Matrix {
	c := simd.NewMatrix(a.Rows, b.Cols)
	w.Mul(c, a, b)
	return c
}

// congruent returns bᵀ·a·b.
func congruent(w *workspace, a, b simd.Matrix) simd.Matrix {
	c := simd.NewMatrix(b.Cols, b.Cols)
	w.MulTransA(c, b, product(w, a, b))
	return c
}

// timesMatrix returns mᵀ·v.
func timesMatrix(v []float64, m simd.Matrix) []float64 {
	result := make([]float64, m.Cols)
	simd.AddMulTransVec(result, m, v)
	return result
}

// quadratic returns vᵀ·a·v for a symmetric a.
func quadratic(a simd.Matrix, v []float64) float64 { return floats.Dot(timesMatrix(v, a), v) }

func transposed(m simd.Matrix) simd.Matrix {
	t := simd.NewMatrix(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}

// scaleColumns returns the first len(factors) columns of m, each times its factor.
func scaleColumns(m simd.Matrix, factors []float64) simd.Matrix {
	m = m.ColRange(0, len(factors)).Clone()
	for i := range m.Rows {
		floats.Mul(m.Row(i), factors)
	}
	return m
}

func mapped(values []float64, f func(float64) float64) []float64 {
	results := make([]float64, len(values))
	for i, v := range values {
		results[i] = f(v)
	}
	return results
}

func inverseRoot(v float64) float64 { return 1 / math.Sqrt(v) }

// eigenpairs is leadingEigenpairs for all eigenvalues of a positive
// semidefinite matrix. Those that vanish come out as a tiny positive number.
func eigenpairs(m simd.Matrix) (values []float64, vectors simd.Matrix) {
	shifted := m.Clone()
	addToDiagonal(shifted, 1e-12*trace(m)+1e-300)
	return leadingEigenpairs(shifted)
}

// spectral returns Σ f(value)·vector·vectorᵀ over the eigenpairs given.
func spectral(w *workspace, values []float64, vectors simd.Matrix, f func(float64) float64) simd.Matrix {
	m := simd.NewMatrix(vectors.Rows, vectors.Rows)
	w.MulTransB(m, scaleColumns(vectors, mapped(values, f)), vectors)
	return m
}

// factorize returns the Cholesky factor of a positive semidefinite matrix,
// with a nugget in proportion to each diagonal entry.
func factorize(w *workspace, a simd.Matrix) (simd.Matrix, error) {
	nugget := make([]float64, a.Rows)
	for i := range nugget {
		nugget[i] = max(16*machineEpsilon*math.Abs(a.Row(i)[i]), 1e-300)
	}
	return choleskyWithNugget(&w.Workspace, a, nugget)
}

// inverseFactor returns R⁻ᵀ, whose columns have the diagonal of (RᵀR)⁻¹ as
// their squared lengths.
func inverseFactor(w *workspace, r simd.Matrix) simd.Matrix {
	inverse := identity(r.Rows)
	solveTransposed(&w.Workspace, r, inverse)
	return inverse
}

// upper returns the upper triangle of r, with zeros below it.
func upper(r simd.Matrix) simd.Matrix {
	r = r.Clone()
	for i := range r.Rows {
		clear(r.Row(i)[:i])
	}
	return r
}

// eliminate returns the Schur complement of the leading n×n block of a symmetric matrix.
func eliminate(w *workspace, a simd.Matrix, n int) (simd.Matrix, error) {
	r, err := factorize(w, a.Slice(0, n, 0, n))
	if err != nil {
		return simd.Matrix{}, err
	}
	side, rest := a.Slice(0, n, n, a.Cols).Clone(), a.Slice(n, a.Rows, n, a.Cols).Clone()
	solveTransposed(&w.Workspace, r, side)
	w.Gemm(true, false, -1, side, side, 1, rest)
	return rest, nil
}
