package fcm

import (
	"context"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A basis is the functions fₛ that a fit combines.
type basis interface {
	size() int
	// differences sets dst[i,s] = xFactor[i]·fₛ(zx[i,:]) − yFactor[i]·fₛ(zy[i,:]).
	differences(w *workspace, dst simd.Matrix, p *mappedPairs)
}

// normalEquations hold all that the pairs say about the least-squares problem
// min ‖Dη − b‖², where D has the differences of a basis: for the paper, K(:,S).
type normalEquations struct {
	// sums is the symmetric matrix [D b]ᵀ[D b].
	sums simd.Matrix
}

// formNormalEquations streams over the pairs, so D is never stored.
func formNormalEquations(ctx context.Context, data *dataset, s space, b basis, progress func()) (normalEquations, error) {
	n := b.size()
	sums, err := data.sum(ctx, n+1, n+1, progress, func(w *workspace, _ int, block *pairs.Set) error {
		s.mapPairs(w, &w.mapped, data, block, informativePairs)
		w.rows.ResizePadded(w.mapped.len(), n+1)
		b.differences(w, w.rows.ColRange(0, n), &w.mapped)
		for i, target := range w.mapped.target {
			w.rows.Row(i)[n] = target
		}
		w.RankUpdate(w.sum, w.rows)
		return nil
	})
	sums.Symmetrize()
	return normalEquations{sums}, err
}

func (e normalEquations) size() int { return e.sums.Rows - 1 }

// gram returns DᵀD.
func (e normalEquations) gram() simd.Matrix { return e.sums.Slice(0, e.size(), 0, e.size()) }

// rightSide returns Dᵀb.
func (e normalEquations) rightSide() []float64 { return e.sums.Row(e.size())[:e.size()] }
