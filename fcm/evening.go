package fcm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// An evening divides each pair's weight by the squared length of its step
// along the chosen directions.
//
// In diffusion a long step says no more about q than a short one, but counts
// for more in the loss, and that is up to half of the noise. The divisor is the
// same forward and backward, so the pairs stay reversible. It does bias a fit
// to other dynamics, so it serves only when pairs are few and noise rules.
type evening struct {
	// Metric maps a step in t to one whose mean squared length is 1. It is empty for no evening.
	Metric simd.Matrix
}

// evenSoftening keeps the shortest steps from taking over.
const evenSoftening = 0.2

func (f *fitter) eveningFor(s *surface) evening {
	w := f.workspace()
	paces, modes := eigenpairs(congruent(w, f.coordinates.steps, s.Map))
	if len(paces) < 2 || paces[len(paces)-1] < 1e-6*paces[0] || paces[0] < 1e-200 {
		return evening{}
	}
	floats.Scale(float64(len(paces)), paces)
	return evening{product(w, s.Map, scaleColumns(modes, mapped(paces, inverseRoot)))}
}

// factor returns what to multiply the weight of the pair (x, y) by.
func (e evening) factor(x, y []float64) float64 {
	if e.Metric.Rows == 0 {
		return 1
	}
	squared := 0.0
	for j := range e.Metric.Cols {
		step := 0.0
		for i := range x {
			step += (y[i] - x[i]) * e.Metric.Data[i*e.Metric.Stride+j]
		}
		squared += step * step
	}
	return (1 + evenSoftening) / (squared + evenSoftening)
}
