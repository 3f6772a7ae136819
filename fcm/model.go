package fcm

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A Model is a learned committor. It never changes, and is safe for concurrent use.
type Model struct {
	q           *expansion
	states      points.States
	description pairs.Description
	summary     Summary
	// deviations are the standard deviations of the features over the start points.
	deviations []float64
	// errors is nil if the method does not estimate them.
	errors *errorModel
}

func (d *dataset) model(q *expansion, summary Summary) *Model {
	deviations := make([]float64, d.dim)
	for i := range deviations {
		deviations[i] = math.Sqrt(max(d.covariance.Row(i)[i], 0))
	}
	return &Model{q: q, states: d.states, description: described.Clone(d.description), summary: summary, deviations: deviations}
}

// Dim returns the number of features.
func (m *Model) Dim() int { return len(m.q.origin) }

// Description returns what the pairs said of their features and states.
func (m *Model) Description() pairs.Description { return described.Clone(m.description) }

// KnowsStates reports whether the model can tell from a point's features that
// it lies in A or B. One that was trained from labels alone cannot, and gives
// values there that need not be near 0 or 1.
func (m *Model) KnowsStates() bool { return m.states.Known() }

// idleWorkspaces spares callers who ask about one point at a time from allocating.
var idleWorkspaces = sync.Pool{New: func() any { return new(workspace) }}

// forBlocks calls do, on all cores, with each block of x and its coordinates in w.z.
func (m *Model) forBlocks(x mat.Matrix, do func(w *workspace, lo int, block simd.Matrix)) error {
	return points.ForBlocks(x, func(lo int, block simd.Matrix) {
		w := idleWorkspaces.Get().(*workspace)
		defer idleWorkspaces.Put(w)
		m.q.mapPoints(w, &w.z, block)
		do(w, lo, block)
	})
}

// Predict stores the committor at each row of x in dst, which it allocates if
// dst is nil. Values lie in [0, 1], and are exactly 0 in A and 1 in B if the
// model knows the states.
func (m *Model) Predict(dst []float64, x mat.Matrix) ([]float64, error) {
	dst, err := points.Output(dst, x, m.Dim())
	if err != nil {
		return nil, err
	}
	err = m.forBlocks(x, func(w *workspace, lo int, block simd.Matrix) {
		values := dst[lo : lo+block.Rows]
		m.q.probabilities(w, values, w.z)
		m.states.Impose(values, block)
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}

// Gradient stores the gradient of [Model.Predict] at each row of x in that row
// of dst, which it allocates if dst is nil. It is zero inside known states and
// where the value is clipped. The exponential kernel has a cusp at each of its
// centers, which adds nothing to the gradient at that very point.
func (m *Model) Gradient(dst *mat.Dense, x mat.Matrix) (*mat.Dense, error) {
	rows, err := points.Count(x, m.Dim())
	if err != nil {
		return nil, err
	}
	if dst == nil {
		dst = dense(simd.NewMatrix(rows, m.Dim()))
	}
	if r, c := dst.Dims(); r != rows || c != m.Dim() {
		return nil, fmt.Errorf("the destination is %d×%d, but the gradients are %d×%d", r, c, rows, m.Dim())
	}
	all := simd.Matrix(dst.RawMatrix())
	err = m.forBlocks(x, func(w *workspace, lo int, block simd.Matrix) {
		w.values.Resize(1, block.Rows)
		m.q.sumsAndGradients(w, w.values.Data, &w.gradients, w.z)
		for i, u := range w.values.Data {
			_, inside := m.states.Committor(block.Row(i))
			floats.Scale(m.q.link.derivative(u)*indicator(!inside), w.gradients.Row(i))
		}
		w.MulTransB(all.RowRange(lo, lo+block.Rows), w.gradients, m.q.linear)
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}
