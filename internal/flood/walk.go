package flood

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sde"
)

const (
	// stepsPerTrial is the number of steps that are kept or undone together.
	stepsPerTrial = 4
	// teamSize is the number of walkers that share a thread and a random stream.
	teamSize = 64
	// burnIn is the part of a round in which the walkers settle into the new bias.
	burnIn = 0.1
)

// The random streams of a seed, apart from those of package sampling.
const (
	noiseStream = 100 + iota
	trialStream
)

// MostFrames returns the number of frames that a round keeps at most.
func MostFrames(dim int) int { return min(max((1<<22)/(Walkers*dim), 16), 1024) }

// walk makes so many trials with each walker, and keeps evenly spaced frames.
func (s *Sampler) walk(ctx context.Context, bias *grid, trials int) (*Sample, error) {
	dim := s.system.Dim()
	useful := trials - int(burnIn*float64(trials))
	stride := max((useful-1)/MostFrames(dim)+1, min(8, useful))
	frames := useful / stride
	sample := &Sample{X: make([]float64, frames*Walkers*dim), W: make([]float64, frames*Walkers), Directions: len(bias.directions)}
	var transitions [Walkers / teamSize]int
	err := par.For(ctx, len(transitions), func(_, number int) error {
		t := s.newTeam(bias, number)
		if err := t.run(ctx, trials-frames*stride); err != nil {
			return err
		}
		t.transitions = 0
		for frame := range frames {
			if err := t.run(ctx, stride); err != nil {
				return err
			}
			first := frame*Walkers + number*teamSize
			copy(sample.X[first*dim:], t.x)
			copy(sample.W[first:], t.logBias[:])
		}
		transitions[number] = t.transitions
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, n := range transitions {
		sample.Transitions += n
	}
	least := floats.Min(sample.W)
	for i, logBias := range sample.W {
		sample.W[i] = math.Exp(least - logBias)
	}
	floats.Scale(1/floats.Sum(sample.W), sample.W)
	return sample, nil
}

// A team is the walkers of one thread. It moves the sampler's own rows.
type team struct {
	walkers     *sde.Walkers
	bias        *grid
	random      *rng.Rand
	x, trial    []float64
	last        []pairs.State
	logBias     [teamSize]float64
	transitions int
}

func (s *Sampler) newTeam(bias *grid, number int) *team {
	dim, first := s.system.Dim(), number*teamSize
	t := &team{
		walkers: s.dynamics.NewWalkers(), bias: bias, random: rng.New(s.seed, trialStream, uint64(s.Round), uint64(number)),
		x: s.X[first*dim : (first+teamSize)*dim], last: s.Last[first : first+teamSize],
	}
	t.trial = slices.Clone(t.x)
	t.walkers.Reset(s.system.Beta, s.dt, s.seed, noiseStream, uint64(s.Round), uint64(number))
	t.walkers.Place(t.x)
	for i := range t.logBias {
		t.logBias[i] = bias.at(t.x[i*dim : (i+1)*dim])
	}
	return t
}

func (t *team) run(ctx context.Context, trials int) error {
	for i := range trials {
		if i%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := t.try(); err != nil {
			return err
		}
		if err := t.countTransitions(); err != nil {
			return err
		}
	}
	return nil
}

// try moves each walker, and keeps the move with the probability min(1, bias after/bias before).
func (t *team) try() error {
	if err := t.walkers.Advance(stepsPerTrial); err != nil {
		return err
	}
	t.walkers.Positions(t.trial)
	dim := len(t.x) / teamSize
	for i := range teamSize {
		before, after := t.x[i*dim:(i+1)*dim], t.trial[i*dim:(i+1)*dim]
		logBias := t.bias.at(after)
		if loss := t.logBias[i] - logBias; loss > 0 && loss > t.random.ExpFloat64() {
			t.walkers.Set(i, before)
			continue
		}
		t.logBias[i] = logBias
		copy(before, after)
	}
	return nil
}

func (t *team) countTransitions() error {
	var states [teamSize]pairs.State
	if err := t.walkers.States(states[:]); err != nil {
		return err
	}
	for i, state := range states {
		if state != pairs.Between && state != t.last[i] {
			t.last[i] = state
			t.transitions++
		}
	}
	return nil
}
