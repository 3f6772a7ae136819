// Package flood samples a system's equilibrium across a high barrier.
//
// Walkers take a few steps of the true dynamics, and keep them with Metropolis's
// probability for a bias (walk.go). As the dynamics are reversible, the walkers
// then follow exp(−βV) times the bias, whatever that is, so a poor bias costs
// time and never accuracy. The bias fills the free energy of up to three
// directions (directions.go) to a level just above the pass between the
// states. That free energy is integrated from the mean force on a grid
// (surface.go, grid.go), which needs no walker to have crossed.
package flood

import (
	"context"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// Walkers is the number of independent walkers.
const Walkers = 256

// Levels of the bias, in kT.
const (
	rise        = 3   // in each round, until the states are joined
	firstMargin = 2   // above the pass
	deepest     = 250 // so that squares of weights stay above zero
)

// A State is all that changes from round to round.
type State struct {
	Round int
	// X has a row for each walker, and Last the state that it was in last.
	X    []float64
	Last []pairs.State
	// Depth is the level to which the free energy was filled, above its least
	// value. It stops rising at Margin above the pass.
	Depth, Margin float64
	// Joined reports that the last round's bias joined the states.
	Joined bool
	// Steps is the length of the last round.
	Steps int
	// Probes holds the places where the force has been recorded.
	Probes Probes
	// Hint is a d×d matrix whose leading eigenvectors deserve to be flooded,
	// or nil.
	Hint             []float64
	ForceEvaluations int64
}

// A Sampler floods one system.
type Sampler struct {
	State
	system   *potentials.System
	dynamics *sde.Dynamics
	survey   *landscape.Survey
	dt       float64
	seed     uint64
}

// TimeStep returns a step at which Euler's scheme is off by about a percent.
func TimeStep(survey *landscape.Survey) float64 { return landscape.OneDigit(2 * survey.TimeScale()) }

// New returns a sampler whose walkers are at the bottom of the two states.
func New(system *potentials.System, dynamics *sde.Dynamics, survey *landscape.Survey, dt float64, seed uint64) *Sampler {
	s := &Sampler{system: system, dynamics: dynamics, survey: survey, dt: dt, seed: seed}
	s.Margin, s.ForceEvaluations = firstMargin, survey.ForceEvaluations
	for range Walkers / 2 {
		s.X, s.Last = append(append(s.X, survey.A...), survey.B...), append(s.Last, pairs.A, pairs.B)
	}
	s.probe(slices.Concat(survey.A, survey.B))
	return s
}

// A Sample is what the walkers saw in one round.
type Sample struct {
	// X holds frames of a row for each walker, and W their weights, which sum to 1.
	X, W []float64
	// Transitions counts the walkers' passages from one state to the other.
	Transitions int
	// Directions is the number of flooded directions.
	Directions int
}

// kick returns the spread of one step in each coordinate.
func (s *Sampler) kick() float64 { return math.Sqrt(2 * s.dt / s.system.Beta) }

// nextSteps returns the length of a round. Its unit is the time to diffuse from
// one state to the other. Rounds are short while the bias grows, and then double.
func (s *Sampler) nextSteps(joined bool) float64 {
	crossing := max(math.Pow(s.survey.PathLength()/s.kick(), 2), 2000)
	switch {
	case joined && s.Joined:
		return 2 * float64(s.Steps)
	case joined:
		return max(3*crossing, float64(s.Steps))
	}
	return crossing / 10 * math.Pow(1.1, float64(s.Round))
}

// LeastBudget is the number of force evaluations in the shortest round.
const LeastBudget = 2 * Walkers * shortestRound

// shortestRound is in steps.
const shortestRound = 20 * stepsPerTrial

// Next renews the bias and runs one round. That takes at most the given number
// of force evaluations, which must be at least [LeastBudget].
func (s *Sampler) Next(ctx context.Context, budget float64) (*Sample, error) {
	bias, joined := s.renewBias()
	// Each frame that is probed costs one evaluation more.
	affordable := budget / Walkers * stepsPerTrial / (stepsPerTrial + 1)
	affordable = max(affordable, (budget-probesPerRound)/Walkers)
	steps := s.nextSteps(joined)
	switch {
	case !joined:
		steps = min(steps, max(affordable/12, shortestRound)) // leave some for the rounds to come
	case !s.Joined:
		steps = min(steps, max(affordable/3, shortestRound)) // leave a round to compare with
	case steps > affordable/2.5:
		steps = affordable // a short last round would seem to have settled
	}
	trials := int(steps / stepsPerTrial)
	sample, err := s.walk(ctx, bias, trials)
	if err != nil {
		return nil, err
	}
	s.Round, s.Joined, s.Steps = s.Round+1, joined, trials*stepsPerTrial
	s.ForceEvaluations += int64(s.Steps) * Walkers
	s.probe(sample.X)
	// A barrier that the directions hide may still give way to a higher level.
	if joined && sample.Transitions < Walkers/8 {
		s.Margin++
	}
	return sample, nil
}

// renewBias raises the level, and reports whether it has reached its margin above the pass.
func (s *Sampler) renewBias() (bias *grid, joined bool) {
	surface := s.newSurface(s.directions())
	enough := surface.pass() + s.Margin
	if s.Round > 0 {
		joined = s.Joined && !math.IsInf(enough, 0) || enough <= s.Depth+rise
		if s.Depth += rise; joined {
			s.Depth = enough
		}
		s.Depth = min(s.Depth, deepest)
	}
	return surface.filled(s.Depth), joined
}
