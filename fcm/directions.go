package fcm

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/simd"
)

// A Direction is a combination of the features along which the committor
// changes: an eigenvector of the scaling matrix M. For [Auto], M is first
// written for features of unit variance, so that their units do not matter.
type Direction struct {
	// Vector has unit length, and its product with the features is the
	// coordinate along the direction.
	Vector []float64 `json:"vector"`
	// Loadings says how much each feature counts. It is Vector for features of
	// unit variance, with unit length and its largest entry positive.
	Loadings []float64 `json:"loadings"`
	// Eigenvalue is that of M. Its root belongs to M^(1/2).
	Eigenvalue float64 `json:"eigenvalue"`
	// Share is the eigenvalue over the trace of M.
	Share float64 `json:"share"`
}

// Directions returns those with a positive eigenvalue, largest first.
func (m *Model) Directions() []Direction {
	// A feature that never varies keeps its own unit.
	units := mapped(m.deviations, func(v float64) float64 { return cmp.Or(v, 1) })
	linear := m.q.linear
	if m.summary.Method == Auto {
		linear = transposed(scaleColumns(transposed(linear), units))
	}
	directions := directionsOf(linear, m.summary.Bandwidth)
	for i := range directions {
		d := &directions[i]
		if m.summary.Method == Auto {
			floats.Div(d.Vector, units)
		}
		d.Loadings = floats.MulTo(make([]float64, m.Dim()), d.Vector, units)
		sign := math.Copysign(1, floats.Max(d.Loadings)+floats.Min(d.Loadings))
		floats.Scale(sign/floats.Norm(d.Vector, 2), d.Vector)
		floats.Scale(sign/floats.Norm(d.Loadings, 2), d.Loadings)
	}
	return directions
}

// Scaling returns M^(1/2), the symmetric root of the scaling matrix in the
// model's kernel.
func (m *Model) Scaling() *mat.SymDense {
	return symmetricRoot(directionsOf(m.q.linear, m.summary.Bandwidth), m.Dim())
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
		floats.Scale(1/length, vector)
		directions = append(directions, Direction{Vector: vector, Eigenvalue: value * bandwidth * bandwidth, Share: value / total})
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
