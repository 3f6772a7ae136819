package fcm

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/simd"
)

// overwhelmingRidge flattens q as any larger ridge would, without overflow.
const overwhelmingRidge = 1e100

var errOverflow = errors.New("the coefficients overflow: raise the ridge, or look for extreme features or weights")

// solve returns the η that minimizes ‖Dη − b‖² + ηᵀ·penalty·η.
func (e normalEquations) solve(penalty simd.Matrix) ([]float64, error) {
	lhs := e.gram().Clone()
	lhs.Add(penalty)
	// Duplicate landmarks make the system singular. A nugget in proportion to
	// each diagonal entry mends that, and spares the landmarks of little weight.
	const tiny = 1e-300
	nugget := make([]float64, e.size())
	for i := range nugget {
		nugget[i] = max(machineEpsilon*lhs.Row(i)[i], tiny)
	}
	r, err := choleskyWithNugget(new(simd.Workspace), lhs, nugget)
	if err != nil {
		return nil, err
	}
	eta := slices.Clone(e.rightSide())
	choleskySolve(r, eta)
	if arrays.FirstNonFinite(eta) >= 0 {
		return nil, errOverflow
	}
	return eta, nil
}

// residual returns ‖Dη − b‖².
func (e normalEquations) residual(eta []float64) float64 {
	extended := append(slices.Clone(eta), -1)
	product := make([]float64, len(extended))
	simd.MulVec(product, e.sums, extended)
	return max(floats.Dot(extended, product), 0)
}
