package fcm

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
)

// An errorModel gives the variance of q at a point as
//
//	‖factor·g‖² + (edges[0]·(1 − q))² + (edges[1]·q)²,
//
// with g the gradient of q in the parameters of the surface.
type errorModel struct {
	// basis maps the features, less the model's origin, to the surface's coordinates.
	basis   simd.Matrix
	surface surface
	factor  simd.Matrix
	edges   [2]float64
}

// greatestError is the standard deviation of a probability of which nothing is known.
const greatestError = 0.5

// StandardError stores the standard error of the committor at each row of x in
// dst, which it allocates if dst is nil. It covers the sampling of the pairs,
// the pull of the ridge, and the blurring of the states' edges by the lag. It
// cannot cover a feature that is missing, or weights that are wrong.
//
// It fails for a model of the method [Paper], which does not estimate its error.
func (m *Model) StandardError(dst []float64, x mat.Matrix) ([]float64, error) {
	e := m.errors
	if e == nil {
		return nil, fmt.Errorf("a model of the method %q has no standard errors: train with the method %q", string(m.summary.Method), string(Auto))
	}
	dst, err := points.Output(dst, x, m.Dim())
	if err != nil {
		return nil, err
	}
	diff := e.surface.differentiator()
	err = m.forBlocks(x, func(w *workspace, lo int, block simd.Matrix) {
		space{m.q.origin, e.basis}.mapPoints(w, &w.z, block)
		diff.gradients(w, &w.gradients, w.z)
		w.rows.Resize(block.Rows, e.factor.Rows)
		w.MulTransB(w.rows, w.gradients, e.factor)
		for i, q := range w.atStarts.q {
			_, inside := m.states.Committor(block.Row(i))
			deviation := math.Hypot(floats.Norm(w.rows.Row(i), 2), math.Hypot(e.edges[0]*(1-q), e.edges[1]*q))
			if !(deviation < greatestError) {
				deviation = greatestError
			}
			dst[lo+i] = deviation * indicator(!inside)
		}
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}

func (e *errorModel) save(w *arrays.Writer) {
	putMatrix(w, "error_basis", e.basis)
	putMatrix(w, "error_map", e.surface.Map)
	putMatrix(w, "error_factor", e.factor)
	w.Floats("error_edges", e.edges[:])
}

func loadErrorModel(f *arrays.File, q *expansion) (*errorModel, error) {
	basis, err := loadMap(f, "error_basis", len(q.origin))
	if err != nil {
		return nil, err
	}
	linear, _, err := f.Floats("error_map", basis.Cols, q.linear.Cols)
	if err != nil {
		return nil, err
	}
	factor, shape, err := f.Floats("error_factor", arrays.Any, arrays.Any)
	if err != nil {
		return nil, err
	}
	edges, _, err := f.Floats("error_edges", 2)
	if err != nil {
		return nil, err
	}
	s := surface{
		Kernel: q.kernel, Link: q.link, Map: simd.View(linear, basis.Cols, q.linear.Cols),
		Centers: q.centers.Points(), Coef: q.coef, Constant: q.constant, Tilts: shape[1] > len(q.coef)+1,
	}
	if shape[0] < 1 || shape[1] != s.parameters() {
		return nil, damaged(f, "error_factor", fmt.Errorf("it is %d×%d for %d parameters", shape[0], shape[1], s.parameters()))
	}
	return &errorModel{basis, s, simd.View(factor, shape[0], shape[1]), [2]float64(edges)}, nil
}
