package fcm

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/ablation"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/rng"
)

const (
	// sampleSize is the number of pairs on which designs are compared.
	sampleSize = 12_000
	// roughRank is the rank of the fits that only serve to find the directions.
	roughRank = 48
	// A descent ends with a step that lowers the loss by less than this share.
	// The error that such a step leaves is of second order.
	settledOnSample, settledOnAll = 0.01, 0.03
)

// A fitter holds what the steps of the method auto share.
type fitter struct {
	data     *dataset
	settings Settings
	random   *rng.Rand

	coordinates *coordinates
	preparation preparation
	sample      workingPairs
	sampleIsAll bool
	// guidePairs is the effective number of pairs in the fit that guided the sample.
	guidePairs float64
	pool       pool
	// cap is the current [clipping.Cap].
	cap     float64
	evening evening

	summary  Summary
	progress func()
}

func (f *fitter) workspace() *workspace { return &f.data.workspaces[0] }

// fitAuto is Algorithm 1 on a sample of the pairs, followed by a choice of
// design and by a last fit to all of them.
func fitAuto(ctx context.Context, data *dataset, s Settings) (*Model, error) {
	f, err := newFitter(ctx, data, s)
	if err != nil {
		return nil, err
	}
	t, err := f.fitRoughly(ctx)
	if err != nil {
		return nil, err
	}
	for iteration := 2; iteration <= f.settings.Iterations; iteration++ {
		f.record(t)
		if err := f.resample(ctx, t); err != nil {
			return nil, err
		}
		if iteration < f.settings.Iterations {
			t, err = f.refit(ctx, t, f.updatedDesign(ctx, t))
		} else {
			t, err = f.chooseDirections(ctx, t)
		}
		if err != nil {
			return nil, err
		}
	}
	if t, err = f.chooseBandwidth(ctx, t); err != nil {
		return nil, err
	}
	if t, err = f.chooseRank(ctx, t); err != nil {
		return nil, err
	}
	if t, err = f.fitAll(ctx, t); err != nil {
		return nil, err
	}
	if err := f.chooseRidge(ctx, t); err != nil {
		return nil, err
	}
	return f.finish(ctx, t)
}

func newFitter(ctx context.Context, data *dataset, s Settings) (*fitter, error) {
	s.Method, s.Kernel, s.Iterations = Auto, cmp.Or(s.Kernel, Matern32), cmp.Or(s.Iterations, 3)
	f := &fitter{data: data, settings: s, random: rng.New(s.Seed), cap: math.Inf(1), summary: data.summary(s)}
	f.progress = progressCounter(s.Progress, s.Iterations+3)
	f.coordinates = findCoordinates(ctx, data, s.Directions)
	if err := f.checkMemory(); err != nil {
		return nil, err
	}
	f.preparation = preparation{
		Origin: data.mean, Basis: f.coordinates.basis, MeanWeight: data.meanWeight,
		Batching: newBatching(data.count, data.survey.Buckets),
	}
	if err := f.drawFirstSample(ctx, f.sampleSize()); err != nil {
		return nil, err
	}
	if ablation.On(ctx, ablation.Tempering) {
		if err := f.temper(); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *fitter) sampleSize() float64 { return float64(max(sampleSize, 4*f.settings.Rank)) }

func (f *fitter) checkMemory() error {
	rank, dim := min(cmp.Or(f.settings.Rank, greatestRank), 2*f.data.count), f.coordinates.dim()
	size := float64(rank + dim*min(cmp.Or(f.settings.Directions, mostDirections), dim))
	values := float64((foldCount+3)*par.Workers()+3*foldCount+8)*size*size + 4*f.sampleSize()*float64(dim)
	return memory.Check(fmt.Sprintf("a fit of rank %d on %d threads", rank, par.Workers()), 8*values)
}

// fitRoughly makes the first fit.
func (f *fitter) fitRoughly(ctx context.Context) (*trial, error) {
	d := design{bandwidth: cmp.Or(f.settings.Bandwidth, 1), rank: f.rankUpTo(roughRank)}
	d.shape = f.coordinates.firstMap(math.MaxInt)
	if f.settings.Iterations == 1 && f.settings.Directions > 0 {
		d.shape = f.coordinates.firstMap(f.settings.Directions)
	}
	return f.refit(ctx, nil, d)
}

// resample draws the sample again by the light of a fit. It does so once, and
// after that only while the fit that guided the last draw rested on few pairs.
func (f *fitter) resample(ctx context.Context, t *trial) error {
	const enough = 60
	if f.sampleIsAll || f.guidePairs >= enough || t.last == nil || !ablation.On(ctx, ablation.Importance) {
		return nil
	}
	f.guidePairs = t.last.at.loss() / t.last.noise
	return f.drawImportantSample(ctx, t.surface, f.sampleSize())
}

func (f *fitter) updatedDesign(ctx context.Context, t *trial) design {
	d, spectrum := t.design, f.gradientSpectrum(&t.surface)
	d.rank, d.shape = f.rankUpTo(2*roughRank), spectrum.damped()
	if !ablation.On(ctx, ablation.Damping) {
		d.shape = scaleColumns(spectrum.covectors, mapped(spectrum.shares, math.Sqrt))
	}
	return d
}

// rankUpTo keeps the fits before the last within a rank that the user has given.
func (f *fitter) rankUpTo(rank int) int {
	return min(cmp.Or(f.settings.Rank, rank), rank)
}

// refit fits a design to the sample, starting from an earlier trial if there is one.
func (f *fitter) refit(ctx context.Context, earlier *trial, d design) (*trial, error) {
	t, err := f.newTrial(ctx, d, earlier)
	if err != nil {
		return nil, err
	}
	return t, f.descend(ctx, t, descent{f.linearizeSample, 40, settledOnSample, true})
}

// fitAll fits the chosen design to all pairs.
func (f *fitter) fitAll(ctx context.Context, t *trial) (*trial, error) {
	f.progress()
	if rank := f.finalRank(t); rank != t.rank {
		d := t.refined()
		d.rank = rank
		var err error
		if t, err = f.refit(ctx, t, d); err != nil {
			return nil, err
		}
	}
	if f.sampleIsAll && ablation.On(ctx, ablation.Evening) {
		f.evening = f.eveningFor(&t.surface)
	}
	if !ablation.On(ctx, ablation.AllPairs) {
		return t, nil
	}
	return t, f.descend(ctx, t, descent{f.linearizeAll, 8, settledOnAll, true})
}

// record notes an iteration before the last.
func (f *fitter) record(t *trial) {
	loss := 0.0
	if t.last != nil {
		for _, batch := range t.last.at.Batches {
			loss += batch.Plain / f.data.totalWeight
		}
	}
	f.report(f.model(t, loss))
}

// model adds a trial to the history, and returns it in terms of the features.
func (f *fitter) model(t *trial, loss float64) *Model {
	q := t.surface.expansion(space{f.data.mean, product(f.workspace(), f.coordinates.basis, t.surface.Map)})
	f.summary.Bandwidth = t.bandwidth
	if t.last != nil && f.settings.Ridge == 0 {
		f.summary.Ridge = t.last.prior.ridge / f.data.totalWeight
	}
	f.summary.record(q, t.surface.rank(), loss)
	return f.data.model(q, f.summary)
}

func (f *fitter) report(m *Model) {
	f.progress()
	if f.settings.OnIteration != nil {
		f.settings.OnIteration(len(m.summary.History), m)
	}
}
