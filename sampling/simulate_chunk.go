package sampling

import (
	"context"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/wording"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sde"
)

// chunkSize returns the number of start points in a chunk. A small request is
// spread over many walkers, and a large one is cut to bound the memory.
func (s *simulator) chunkSize() int {
	const fewestChunks, mostFrames, mostValues = 16, 512, 1 << 21
	frames := (s.Pairs-1)/(fewestChunks*sde.MaxWalkers) + 1
	return sde.MaxWalkers * min(frames, mostFrames, max(mostValues/(sde.MaxWalkers*s.system.Dim()), 1))
}

// A chunkMaker is one thread's means to make chunks. A chunk is the pairs of
// one group of walkers, whose random numbers follow from the chunk's number.
type chunkMaker struct {
	*simulator
	start       *warmStart
	hot         *sde.Walkers
	bursts      *burster
	points      []float64
	block       pairs.Set
	evaluations int64
}

func newChunkMaker(s *simulator, start *warmStart) *chunkMaker {
	return &chunkMaker{
		simulator: s, start: start, hot: s.dynamics.NewWalkers(), points: make([]float64, len(start.points)),
		bursts: newBurster(s.dynamics, s.system.Dim(), s.lagSteps, s.Split, (*sde.Walkers).States),
	}
}

// fill replaces the block by the chunk with the given number and size.
func (c *chunkMaker) fill(ctx context.Context, number, size int) error {
	dim := c.system.Dim()
	clearPairs(&c.block, dim)
	c.bursts.walkers.Reset(c.system.Beta, c.TimeStep, c.Seed, endStream, uint64(number))
	c.hot.Reset(c.SampleBeta, c.TimeStep, c.Seed, startStream, uint64(number))
	c.hot.Place(c.start.points)
	c.evaluations = int64(size) * int64(c.lagSteps)
	var weights [sde.MaxWalkers]float64
	var groups [sde.MaxWalkers]int64
	for i := range groups {
		groups[i] = int64(number)*sde.MaxWalkers + int64(i)
	}
	for wait := c.start.burnIn; size > 0; size, wait = size-sde.MaxWalkers, c.strideSteps {
		if err := advance(ctx, c.hot, wait); err != nil {
			return err
		}
		c.evaluations += int64(wait) * sde.MaxWalkers
		c.hot.Positions(c.points)
		if err := c.weigh(weights[:]); err != nil {
			return err
		}
		n := min(size, sde.MaxWalkers)
		if err := c.bursts.shoot(ctx, &c.block, c.points[:n*dim], weights[:], groups[:]); err != nil {
			return err
		}
	}
	return nil
}

// weigh stores the weight of each hot walker in dst.
func (c *chunkMaker) weigh(dst []float64) error {
	c.hot.Energies(dst)
	for i, energy := range dst {
		if math.IsNaN(energy) || math.IsInf(energy, 0) {
			dim := c.system.Dim()
			return fmt.Errorf("the potential is not finite at %s, where a walker came: keep walkers away with walls (--box), or give a smaller time step (--dt)",
				wording.Point(c.points[i*dim:(i+1)*dim]))
		}
		if dst[i] = math.Exp((c.SampleBeta - c.system.Beta) * (energy - c.start.baseEnergy)); dst[i] > 1e300 {
			return fmt.Errorf("the weights overflow: bring --sample-beta (%g) nearer to beta (%g), or give walls (--box) if the potential falls without bound", c.SampleBeta, c.system.Beta)
		}
	}
	return nil
}
