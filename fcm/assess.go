package fcm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/ablation"
	"github.com/fastcommittor/committor/internal/batchmeans"
	"github.com/fastcommittor/committor/internal/simd"
)

// finish turns the last trial into a model that says how far to trust it.
func (f *fitter) finish(ctx context.Context, t *trial) (*Model, error) {
	n := t.last
	if n == nil || !ablation.On(ctx, ablation.AllPairs) {
		return f.finishWithoutLoss(t), nil
	}
	w, checks := f.workspace(), &n.at.Checks

	// The fit makes its own loss too low by as much as it makes the held-out loss too high.
	fitted, heldOut := lossChange(n.gram, n.gradient, n.step), t.heldOut.total()-n.at.loss()
	var losses, windows []float64
	for _, batch := range n.at.Batches {
		if batch.Windows > 0 {
			losses, windows = append(losses, batch.Plain), append(windows, batch.Windows)
		}
	}
	plain, margin := batchmeans.Ratio(losses, windows)
	fitted, heldOut = plain*max(1+fitted/n.at.loss(), 0), plain*max(1+heldOut/n.at.loss(), 0)
	loss, edges := (fitted+heldOut)/2, checks.edgeErrors()
	margin = max(margin, f.leastMargin(loss, checks))
	// States that seem smaller than they are lower the flux.
	f.summary.Flux = f.data.flux(loss)
	f.summary.FluxInterval = [2]float64{f.data.flux(max(loss-margin, 0)), f.data.flux(loss + margin + loss*(edges[0]+edges[1]))}

	shifts := n.batchShifts()
	f.summary.Warnings = slices.Concat(f.data.warnings, checks.warnings(), f.disagreementWarning(t, shifts))
	m := f.model(t, fitted)
	m.summary.Loss = heldOut
	factor, err := n.errorFactor(w, shifts)
	if err != nil {
		return nil, err
	}
	m.errors = &errorModel{f.coordinates.basis, t.surface, factor, edges}
	f.report(m)
	return m, nil
}

// leastMargin widens the interval of the loss if hardly any pair crosses the
// barrier. If none does, it allows for three of mean weight that go all the way.
func (f *fitter) leastMargin(loss float64, c *checkSums) float64 {
	switch crossings := slices.Min(c.Crossings[:]); {
	case crossings == 0:
		return loss + 3/f.data.totalWeight
	case crossings < fewestCrossings:
		return loss
	}
	return 0
}

// finishWithoutLoss serves pairs that say nothing of how q changes, such as those with x equal to y.
func (f *fitter) finishWithoutLoss(t *trial) *Model {
	f.summary.Warnings = slices.Concat(f.data.warnings, new(checkSums).warnings())
	f.summary.FluxInterval[1] = f.data.flux(f.leastMargin(0, new(checkSums)))
	m := f.model(t, 0)
	m.errors = &errorModel{f.coordinates.basis, t.surface, simd.NewMatrix(1, t.surface.parameters()), [2]float64{1, 1}}
	f.report(m)
	return m
}

// batchShifts returns, as a row for each batch, how much the parameters would
// change without it. The mean change is taken out.
func (n *newtonStep) batchShifts() simd.Matrix {
	shifts := n.at.Gradients.Clone()
	var foldWindows [foldCount]float64
	for batch, sums := range n.at.Batches {
		foldWindows[foldOf(batch)] += sums.Windows
	}
	// The gradients are moved to the end of the step, each by its share of its fold's.
	for fold, gram := range n.at.Grams {
		change := timesMatrix(n.step, gram)
		for batch := fold; batch < batchCount && foldWindows[fold] > 0; batch += foldCount {
			floats.AddScaled(shifts.Row(batch), n.at.Batches[batch].Windows/foldWindows[fold], change)
		}
	}
	total, used := timesMatrix(ones[:batchCount], shifts), 0.0
	for batch, sums := range n.at.Batches {
		floats.AddScaled(shifts.Row(batch), -sums.Windows/floats.Sum(foldWindows[:]), total)
		choleskySolve(n.factor, shifts.Row(batch))
		used += indicator(sums.Windows > 0)
	}
	return scaled(math.Sqrt(used/max(used-1, 1)), shifts)
}

// errorFactor returns an F for which FᵀF is the covariance of the parameters:
// H⁻¹(V + σ²P)H⁻¹, with H the penalized Hessian, V the variance of the gradient
// over the batches, and P the penalty, whose term stands for its bias.
func (n *newtonStep) errorFactor(w *workspace, shifts simd.Matrix) (simd.Matrix, error) {
	size := n.gram.Rows
	penalty := simd.NewMatrix(size, size)
	n.prior.addTo(penalty)
	for i := n.origin.linear(); i < size; i++ {
		if math.IsInf(n.prior.rows[(i-n.origin.linear())%len(n.prior.rows)], 1) {
			penalty.Row(i)[i] = 0
		}
	}
	root, err := factorize(w, penalty)
	if err != nil {
		return simd.Matrix{}, err
	}
	half, inverse := transposed(upper(root)), inverseFactor(w, n.factor)
	solveTransposed(&w.Workspace, n.factor, half)
	factor := simd.NewMatrix(batchCount+size, size)
	factor.RowRange(0, batchCount).CopyFrom(shifts)
	w.Gemm(true, false, math.Sqrt(n.noise), half, inverse, 0, factor.RowRange(batchCount, factor.Rows))
	return factor, nil
}

// disagreementWarning compares, on the barrier, the fits that leave out one
// fold. It does so also for fifths that are in one piece, which show a drift.
func (f *fitter) disagreementWarning(t *trial, shifts simd.Matrix) []string {
	w, diff := f.workspace(), t.surface.differentiator()
	parts := simd.NewMatrix(2*foldCount, shifts.Cols)
	for batch := range batchCount {
		floats.Add(parts.Row(foldOf(batch)), shifts.Row(batch))
		floats.Add(parts.Row(foldCount+batch*foldCount/batchCount), shifts.Row(batch))
	}
	diff.gradients(w, &w.gradients, f.pool.points)
	changes := product(w, w.gradients, transposed(parts))
	var count, interleaved, whole float64
	for i, q := range w.atStarts.q {
		if row := changes.Row(i); q > 0.1 && q < 0.9 {
			count++
			interleaved += floats.Dot(row[:foldCount], row[:foldCount])
			whole += floats.Dot(row[foldCount:], row[foldCount:])
		}
	}
	spread := math.Sqrt(max(interleaved, whole) / max(count, 1) * foldCount / (foldCount - 1))
	if spread <= greatestDisagreement {
		return nil
	}
	return []string{fmt.Sprintf("the folds disagree: leaving out parts of the data puts the error of q on the barrier at about %.2f: "+
		"add pairs, and check that all parts come from the same system in equilibrium", min(spread, 0.5))}
}
