package fcm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

const machineEpsilon = 0x1p-52

// plainOrder is the order up to which the recursions below use plain loops.
// Above it, halving turns nearly all their work into matrix products.
const plainOrder = 8

// cholesky overwrites the upper triangle of a with the R of a = RᵀR, and leaves
// arbitrary values below it. It reports whether a was positive definite.
func cholesky(w *simd.Workspace, a simd.Matrix) bool {
	n := a.Rows
	if n > plainOrder {
		half := splitPoint(n)
		top, side, rest := a.Slice(0, half, 0, half), a.Slice(0, half, half, n), a.Slice(half, n, half, n)
		if !cholesky(w, top) {
			return false
		}
		solveTransposed(w, top, side)
		w.Gemm(true, false, -1, side, side, 1, rest)
		return cholesky(w, rest)
	}
	for i := range n {
		row := a.Row(i)
		if !(row[i] > 0) {
			return false
		}
		floats.Scale(1/math.Sqrt(row[i]), row[i:])
		for j := i + 1; j < n; j++ {
			floats.AddScaled(a.Row(j)[j:], -row[j], row[j:])
		}
	}
	return true
}

// solveTransposed overwrites b with R⁻ᵀ·b, for the upper triangle R of r.
func solveTransposed(w *simd.Workspace, r, b simd.Matrix) {
	n := r.Rows
	if n > plainOrder {
		half := splitPoint(n)
		top, rest := b.RowRange(0, half), b.RowRange(half, n)
		solveTransposed(w, r.Slice(0, half, 0, half), top)
		w.Gemm(true, false, -1, r.Slice(0, half, half, n), top, 1, rest)
		solveTransposed(w, r.Slice(half, n, half, n), rest)
		return
	}
	for i := range n {
		row := b.Row(i)
		simd.Combine(row, 1/r.Row(i)[i], row, 0, row)
		for j := i + 1; j < n; j++ {
			simd.Combine(b.Row(j), 1, b.Row(j), -r.Row(i)[j], row)
		}
	}
}

// splitPoint returns a multiple of plainOrder near n/2.
func splitPoint(n int) int { return (n/plainOrder + 1) / 2 * plainOrder }

// choleskySolve overwrites b with (RᵀR)⁻¹·b, for the upper triangle R of r.
func choleskySolve(r simd.Matrix, b []float64) {
	triangle := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: r.Rows, Data: r.Data, Stride: max(r.Stride, 1)}
	vector := blas64.Vector{N: len(b), Data: b, Inc: 1}
	blas64.Trsv(blas.Trans, triangle, vector)
	blas64.Trsv(blas.NoTrans, triangle, vector)
}

// choleskyWithNugget returns the factor of a + diag(nugget). A nugget of
// machine precision is sometimes too small, so it grows until it is enough.
func choleskyWithNugget(w *simd.Workspace, a simd.Matrix, nugget []float64) (simd.Matrix, error) {
	r := simd.NewMatrix(a.Rows, a.Cols)
	for growth := 1.0; growth < 1e40; growth *= 10 {
		r.CopyFrom(a)
		for i, amount := range nugget {
			r.Row(i)[i] += growth * amount
		}
		if cholesky(w, r) {
			return r, nil
		}
	}
	return simd.Matrix{}, errors.New("a kernel matrix cannot be factored: look for extreme features or weights, or change the bandwidth")
}

func trace(a simd.Matrix) float64 {
	sum := 0.0
	for i := range a.Rows {
		sum += a.Row(i)[i]
	}
	return sum
}

func addToDiagonal(a simd.Matrix, amount float64) {
	for i := range a.Rows {
		a.Row(i)[i] += amount
	}
}
