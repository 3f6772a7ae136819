package sampling

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/flood"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sde"
)

// adaptLagSteps is the lag of adaptive pairs. They are split at the states, so
// the lag does not bias them.
const adaptLagSteps = 10

// A pool holds equilibrium samples of all rounds, as frames of a row for each
// walker. A round's weights add up to its number of transitions, which is about
// the number of independent looks that it had at the whole system.
type pool struct {
	dim  int
	x, w []float64
}

func (p *pool) frames() int { return len(p.w) / flood.Walkers }

// add halves the older frames, as their rounds were half as long, and appends a sample's.
func (p *pool) add(sample *flood.Sample) {
	p.thin((p.frames() + 1) / 2)
	first := len(p.w)
	p.x, p.w = append(p.x, sample.X...), append(p.w, sample.W...)
	floats.Scale(float64(sample.Transitions+1), p.w[first:])
}

// thin keeps so many evenly spaced frames, with the total weight of all.
func (p *pool) thin(kept int) {
	if kept >= p.frames() {
		return
	}
	frames, row := p.frames(), flood.Walkers*p.dim
	for to := range kept {
		from := to * frames / kept
		copy(p.x[to*row:], p.x[from*row:(from+1)*row])
		copy(p.w[to*flood.Walkers:], p.w[from*flood.Walkers:(from+1)*flood.Walkers])
	}
	p.x, p.w = p.x[:kept*row], p.w[:kept*flood.Walkers]
	floats.Scale(float64(frames)/float64(kept), p.w)
}

// mostPairs bounds the windows of a round by memory, and by a small part of the budget.
func (a *adapter) mostPairs() int {
	const share = 0.05
	frames := min(float64(2*flood.MostFrames(a.pool.dim)), share*a.Budget/adaptLagSteps/flood.Walkers)
	return max(int(frames), 1) * flood.Walkers
}

// makePairs runs unbiased bursts from the pool. Those of one walker form a group.
func (a *adapter) makePairs(ctx context.Context) (set *pairs.Set, windows int, err error) {
	const batchesPerFrame = flood.Walkers / sde.MaxWalkers
	dim, frames := a.pool.dim, min(a.pool.frames(), a.mostPairs()/flood.Walkers)
	set = roomForPairs(frames*flood.Walkers, dim)
	set.Description = describeSystem(a.system, adaptLagSteps*a.TimeStep)
	var groups [flood.Walkers]int64
	for i := range groups {
		groups[i] = int64(i)
	}
	bursters, blocks := make([]*burster, par.Workers()), make([]pairs.Set, par.Workers())
	err = par.Ordered(ctx, frames, func(worker, i int) (*pairs.Set, error) {
		if bursters[worker] == nil {
			bursters[worker] = newBurster(a.dynamics, dim, adaptLagSteps, true, (*sde.Walkers).Arrivals)
		}
		b, block := bursters[worker], &blocks[worker]
		b.walkers.Reset(a.system.Beta, a.TimeStep, a.Seed, burstStream, uint64(a.sampler.Round), uint64(i))
		clearPairs(block, dim)
		frame := i * a.pool.frames() / frames
		for batch := range batchesPerFrame {
			lo := frame*flood.Walkers + batch*sde.MaxWalkers
			if err := b.shoot(ctx, block, a.pool.x[lo*dim:(lo+sde.MaxWalkers)*dim], a.pool.w[lo:], groups[batch*sde.MaxWalkers:]); err != nil {
				return nil, err
			}
		}
		return block, nil
	}, func(_ int, block *pairs.Set) error {
		appendPairs(set, block)
		return nil
	})
	return set, frames * flood.Walkers, err
}
