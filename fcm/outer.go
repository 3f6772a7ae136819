package fcm

import (
	"context"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// gradientOuterProduct returns Σ ∇u·∇uᵀ over the start points between the
// states, where u is the sum of q before its link and ∇ is in q's own space.
func gradientOuterProduct(ctx context.Context, data *dataset, q *expansion) (simd.Matrix, error) {
	k := q.linear.Cols
	outer, err := data.sum(ctx, k, k, nil, func(w *workspace, _ int, block *pairs.Set) error {
		between := make([]int, 0, blockRows)
		for i, state := range block.XState {
			if state == pairs.Between {
				between = append(between, i)
			}
		}
		q.mapRows(w, &w.z, block.X, between)
		w.values.Resize(1, len(between))
		q.sumsAndGradients(w, w.values.Data, &w.gradients, w.z)
		w.RankUpdate(w.sum, w.gradients)
		return nil
	})
	outer.Symmetrize()
	return outer, err
}
