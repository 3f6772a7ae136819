package fcm

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/eigen"
	"github.com/fastcommittor/committor/internal/simd"
)

// A scaling is the matrix M = root·rootᵀ, up to a constant factor.
type scaling struct {
	root simd.Matrix
}

// rescaled returns the root of M/ε² once M is divided by tr cov(M^(1/2) x).
func (s scaling) rescaled(covariance simd.Matrix, bandwidth float64) simd.Matrix {
	spread := simd.NewMatrix(s.root.Rows, s.root.Cols)
	new(simd.Workspace).Mul(spread, covariance, s.root)
	variance := floats.Dot(spread.Data, s.root.Data)
	if !(variance > 0) {
		variance = 1 // all start points coincide
	}
	linear := s.root.Clone()
	floats.Scale(1/(math.Sqrt(variance)*bandwidth), linear.Data)
	return linear
}

// updatedScaling returns M = linear·outer·linearᵀ, where outer is the gradient
// outer product in the coordinates that linear maps to. It keeps at most the
// given number of leading directions, or all of them for 0. If the gradients
// vanish they say nothing, and the scaling stays as it was.
func updatedScaling(linear, outer simd.Matrix, directions int) scaling {
	var w simd.Workspace
	linear = linear.Clone()
	floats.Scale(1/floats.Norm(linear.Data, math.Inf(1)), linear.Data)
	half, m := simd.NewMatrix(linear.Rows, linear.Cols), simd.NewMatrix(linear.Rows, linear.Rows)
	w.Mul(half, linear, outer)
	w.MulTransB(m, half, linear)

	values, vectors := leadingEigenpairs(m)
	if len(values) == 0 {
		return scaling{linear}
	}
	if directions > 0 && directions < len(values) {
		values = values[:directions]
	}
	root := vectors.ColRange(0, len(values)).Clone()
	for i := range root.Rows {
		for j, value := range values {
			root.Row(i)[j] *= math.Sqrt(value / values[0])
		}
	}
	return scaling{root}
}

// leadingEigenpairs returns the positive eigenvalues of a symmetric matrix,
// largest first, with their eigenvectors as columns. It reads the upper triangle.
func leadingEigenpairs(m simd.Matrix) (values []float64, vectors simd.Matrix) {
	values, rows, _ := eigen.Symmetric(m) // a matrix that is not finite has none
	for len(values) > 0 && values[len(values)-1] <= 0 {
		values = values[:len(values)-1]
	}
	return values, transposed(rows).ColRange(0, len(values))
}

// dense returns m as a gonum matrix that shares its storage.
func dense(m simd.Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General(m))
	return &d
}
