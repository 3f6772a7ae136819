package fcm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/simd"
)

// A Direction is an eigenvector of the scaling matrix M: a combination of the
// features along which the committor changes.
type Direction struct {
	// Vector has unit length, an entry per feature, and its largest entry positive.
	Vector []float64 `json:"vector"`
	// Eigenvalue is that of M. Its root belongs to M^(1/2).
	Eigenvalue float64 `json:"eigenvalue"`
	// Share is the eigenvalue over the trace of M.
	Share float64 `json:"share"`
}

// Directions returns the eigenvectors of M with a positive eigenvalue, largest first.
func (m *Model) Directions() []Direction {
	return directionsOf(m.q.linear, m.summary.Bandwidth)
}

// Scaling returns M^(1/2), the symmetric root of the scaling matrix in the
// model's kernel.
func (m *Model) Scaling() *mat.SymDense {
	return symmetricRoot(m.Directions(), m.Dim())
}

// Scaling returns M^(1/2) as this iteration used it.
func (it Iteration) Scaling() *mat.SymDense {
	linear := simd.Matrix(it.Map.RawMatrix())
	return symmetricRoot(directionsOf(linear, it.Bandwidth), linear.Rows)
}

// directionsOf decomposes M = ε²·linear·linearᵀ through the smaller linearᵀ·linear.
func directionsOf(linear simd.Matrix, bandwidth float64) []Direction {
	var w simd.Workspace
	gram := simd.NewMatrix(linear.Cols, linear.Cols)
	w.RankUpdate(gram, linear)
	values, right := leadingEigenpairs(gram)
	if len(values) == 0 {
		return nil
	}
	left := simd.NewMatrix(len(values), linear.Rows)
	w.Gemm(true, true, 1, right, linear, 0, left)

	var directions []Direction
	total := floats.Sum(values)
	for j, value := range values {
		vector := left.Row(j)
		length := floats.Norm(vector, 2)
		if length == 0 {
			continue
		}
		floats.Scale(math.Copysign(1/length, floats.Max(vector)+floats.Min(vector)), vector)
		directions = append(directions, Direction{vector, value * bandwidth * bandwidth, value / total})
	}
	return directions
}

func symmetricRoot(directions []Direction, dim int) *mat.SymDense {
	rows, root := simd.NewMatrix(len(directions), dim), simd.NewMatrix(dim, dim)
	for j, direction := range directions {
		floats.ScaleTo(rows.Row(j), math.Pow(direction.Eigenvalue, 0.25), direction.Vector)
	}
	new(simd.Workspace).RankUpdate(root, rows)
	root.Symmetrize()
	return mat.NewSymDense(dim, root.Data)
}
