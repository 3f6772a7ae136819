package fcm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// lossBatches is the number of runs of consecutive pairs that are taken to be independent.
const lossBatches = 20

// measureLoss returns the loss of q over all pairs, with a 95% interval for
// its sampling error by the method of batch means.
func measureLoss(ctx context.Context, data *dataset, q *expansion) (loss float64, interval [2]float64, err error) {
	sums, err := lossByBatch(ctx, data, q)
	if err != nil {
		return 0, interval, err
	}
	loss, margin := ratioWithMargin(sums.Row(0), sums.Row(1))
	return loss, [2]float64{max(loss-margin, 0), loss + margin}, nil
}

// lossByBatch returns a row with each batch's sum of w·(q(x) − q(y))², and a row with its weight.
func lossByBatch(ctx context.Context, data *dataset, q *expansion) (simd.Matrix, error) {
	batches := min(lossBatches, data.count)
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

// ratioWithMargin returns Σ top / Σ bottom over independent batches, and half
// the width of its 95% interval.
func ratioWithMargin(top, bottom []float64) (ratio, margin float64) {
	n, total := float64(len(top)), floats.Sum(bottom)
	ratio = floats.Sum(top) / total
	if n < 2 {
		return ratio, ratio
	}
	deviations := floats.AddScaledTo(make([]float64, len(top)), top, -ratio, bottom)
	standardError := floats.Norm(deviations, 2) * math.Sqrt(n/(n-1)) / total
	return ratio, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * standardError
}
