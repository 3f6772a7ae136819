package fcm

import (
	"context"

	"github.com/fastcommittor/committor/internal/batchmeans"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// measureLoss returns the loss of q over all pairs, with a 95% interval for
// its sampling error by the method of batch means.
func measureLoss(ctx context.Context, data *dataset, q *expansion) (loss float64, interval [2]float64, err error) {
	sums, err := lossByBatch(ctx, data, q)
	if err != nil {
		return 0, interval, err
	}
	loss, interval = batchmeans.Interval(sums.Row(0), sums.Row(1))
	return loss, interval, nil
}

// lossByBatch returns a row with each batch's sum of w·(q(x) − q(y))², and a row with its weight.
func lossByBatch(ctx context.Context, data *dataset, q *expansion) (simd.Matrix, error) {
	batches := min(batchmeans.Batches, data.count)
	return data.sum(ctx, 2, batches, nil, func(w *workspace, lo int, block *pairs.Set) error {
		losses, weights := w.sum.Row(0), w.sum.Row(1)
		batchOf := func(i int) int { return (lo + i) * batches / data.count }
		for i := range block.Len() {
			weights[batchOf(i)] += data.weight(block, i) * indicator(startsWindow(block, i))
		}
		p := &w.mapped
		q.mapPairs(w, p, data, block, informativePairs)
		w.values.Resize(2, p.len())
		qx, qy := w.values.Row(0), w.values.Row(1)
		q.probabilities(w, qx, p.zx)
		q.probabilities(w, qy, p.zy)
		for i, at := range p.index {
			residual := p.xFactor[i]*qx[i] - p.yFactor[i]*qy[i] - p.target[i]
			losses[batchOf(at)] += residual * residual
		}
		return nil
	})
}
