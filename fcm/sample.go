package fcm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A sampleTask keeps each informative pair with a probability p of its own,
// and lets it stand for 1/p pairs. With s the pair's score,
//
//	p = min(1, PerScore·s + PerRoot·√s + Uniform).
//
// The draw depends on the pair's index alone, not on who reads it.
type sampleTask struct {
	Preparation preparation
	// Without a Guide, the score is the weight.
	Guide                      *surface
	PerScore, PerRoot, Uniform float64
	Seed                       uint64
}

func (t *sampleTask) worker(d *dataset) chunkWorker {
	load, score := t.Preparation.loader(d), scorer(t.Guide)
	return func(ctx context.Context, w *workspace, chunk int) (partial, error) {
		if _, err := load(ctx, w, chunk); err != nil {
			return partial{}, err
		}
		all, kept := &w.working, &w.reordered
		kept.reset(all.Dim)
		for i, s := range score(w, all) {
			pair := all.Pairs[i]
			p := min(1, t.PerScore*s+t.PerRoot*math.Sqrt(s)+t.Uniform)
			if float64(rng.Hash(t.Seed, uint64(pair.Index))>>11) < p*(1<<53) {
				pair.Copies = 1 / p
				kept.append(pair, all.starts().Row(i), all.ends().Row(i))
			}
		}
		return partial{Sample: *kept}, nil
	}
}

// scorer returns a function that says how much each pair can move the guide:
// its weight times (dq/df)² at both ends and Δq². The result lives in w.
func scorer(guide *surface) func(w *workspace, p *workingPairs) []float64 {
	var q *expansion
	if guide != nil {
		q = guide.expansion(space{})
	}
	predict := func(w *workspace, dst []float64, t simd.Matrix) {
		w.z.Resize(t.Rows, guide.directions())
		w.Mul(w.z, t, guide.Map)
		q.probabilities(w, dst, w.z)
	}
	return func(w *workspace, p *workingPairs) []float64 {
		w.values.Resize(3, p.len())
		scores, qx, qy := w.values.Row(0), w.values.Row(1), w.values.Row(2)
		if guide != nil && p.len() > 0 {
			predict(w, qx, p.starts())
			predict(w, qy, p.ends())
		}
		for i, pair := range p.Pairs {
			scores[i] = pair.Weight
			if guide != nil {
				x, y := inState(qx[i], pair.From), inState(qy[i], pair.To)
				dx, dy := x*(1-x), y*(1-y)
				scores[i] *= dx*dx + dy*dy + (x-y)*(x-y)
			}
		}
		return scores
	}
}

// inState returns q, or the value that a state imposes.
func inState(q float64, state pairs.State) float64 {
	if state == pairs.Between {
		return q
	}
	return indicator(state == pairs.B)
}

// drawFirstSample keeps about size pairs, or all if there are not many more.
// It flattens the weights, because the barrier has the least and matters most.
func (f *fitter) drawFirstSample(ctx context.Context, size float64) error {
	t := f.data.survey.Tally
	if f.sampleIsAll = float64(t.Informative) <= 1.5*size; f.sampleIsAll {
		return f.drawSample(ctx, sampleTask{Uniform: 1})
	}
	rootWeight := t.RootWeight / math.Sqrt(f.data.meanWeight)
	return f.drawSample(ctx, sampleTask{PerRoot: 0.7 * size / rootWeight, Uniform: 0.3 * size / float64(t.Informative)})
}

// drawImportantSample keeps about size pairs, mostly those that bear on the guide.
func (f *fitter) drawImportantSample(ctx context.Context, guide surface, size float64) error {
	var total, roots float64
	scores := scorer(&guide)(f.workspace(), &f.sample)
	for i, pair := range f.sample.Pairs {
		total += pair.Copies * scores[i]
		roots += pair.Copies * math.Sqrt(scores[i])
	}
	if !(total > 0) {
		return nil
	}
	task := sampleTask{Guide: &guide, PerScore: size / total, PerRoot: size / roots, Uniform: 0.2 * size / float64(f.data.survey.Tally.Informative)}
	// Probabilities stop at 1, so the factor that gives the size is found by iteration.
	factor, expected := 1/2.2, make([]float64, len(scores))
	for range 4 {
		for i, s := range scores {
			expected[i] = f.sample.Pairs[i].Copies * min(1, factor*(task.PerScore*s+task.PerRoot*math.Sqrt(s)+task.Uniform))
		}
		factor *= size / floats.Sum(expected)
	}
	task.PerScore, task.PerRoot, task.Uniform = factor*task.PerScore, factor*task.PerRoot, factor*task.Uniform
	return f.drawSample(ctx, task)
}

func (f *fitter) drawSample(ctx context.Context, task sampleTask) error {
	task.Preparation, task.Seed = f.preparation, f.random.Uint64()
	result, err := f.data.run(ctx, job{Sample: &task})
	result.Sample.Dim = f.coordinates.dim()
	f.sample = result.Sample.byFold(new(workingPairs))
	f.drawPool()
	return err
}
