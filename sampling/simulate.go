package sampling

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// A Simulation says which pairs to make. Zero values select defaults that
// follow from the system's barrier and stiffness; on the triple well they are
// those of the paper.
type Simulation struct {
	// Pairs is the number of start points. It is required.
	Pairs int
	// SampleBeta is the inverse temperature at which start points are drawn.
	// A pair has the weight exp((SampleBeta − Beta)·V) of its start.
	SampleBeta float64
	// Lag is the time from start to end, and Stride that between two start
	// points of one walker.
	Lag, Stride float64
	// TimeStep is shortened, if need be, to divide the lag.
	TimeStep float64
	// Split cuts a window that touches A or B into several pairs, so that a
	// long lag does not bias the committor.
	Split bool
	Seed  uint64
	// If Parts is positive, only the share numbered Part, from 0, is made. The
	// shares in order are the pairs of the whole, and some may be empty. See
	// [JoinShares].
	Part, Parts int
	// Progress, if set, is told how many start points are done.
	Progress func(done, total int)
}

// A SimulationSummary gives the settings that were used, and what came of them.
type SimulationSummary struct {
	// Pairs exceeds Windows, the number of start points, if windows were split.
	Pairs      int     `json:"pairs"`
	Windows    int     `json:"windows"`
	Dim        int     `json:"dim"`
	Beta       float64 `json:"beta"`
	SampleBeta float64 `json:"sample_beta"`
	Lag        float64 `json:"lag"`
	Stride     float64 `json:"stride"`
	TimeStep   float64 `json:"dt"`
	// EffectivePairs is (Σw)²/Σw² over the windows.
	EffectivePairs float64 `json:"effective_pairs"`
	// TouchA and TouchB count the pairs with an end in each state.
	TouchA           int      `json:"pairs_touching_a"`
	TouchB           int      `json:"pairs_touching_b"`
	ForceEvaluations int64    `json:"force_evaluations"`
	Warnings         []string `json:"warnings"`
}

// Simulate returns pairs of a system. They depend on the seed, and not on the
// number of threads.
func Simulate(ctx context.Context, system *potentials.System, s Simulation) (*pairs.Set, SimulationSummary, error) {
	sim, err := newSimulator(system, s)
	if err != nil {
		return nil, SimulationSummary{}, err
	}
	if err := memory.Check(fmt.Sprintf("holding %d pairs", s.Pairs), sim.bytes()); err != nil {
		return nil, SimulationSummary{}, err
	}
	all := roomForPairs(s.Pairs/max(s.Parts, 1), system.Dim())
	summary, err := sim.simulate(ctx, func(block *pairs.Set) error {
		appendPairs(all, block)
		return nil
	})
	if err != nil {
		return nil, SimulationSummary{}, err
	}
	all.Description = sim.description
	return all, summary, nil
}

// Defaults and limits of a simulation.
const (
	defaultLagSteps    = 10
	defaultStrideSteps = 100
	mostSteps          = 1e9  // in a lag or a stride
	mostSimulatedBytes = 1e13 // in a file
)

// A simulator is a Simulation with its defaults filled in.
type simulator struct {
	Simulation
	system                *potentials.System
	dynamics              *sde.Dynamics
	survey                *landscape.Survey
	description           pairs.Description
	lagSteps, strideSteps int
	warnings              []string
}

func newSimulator(system *potentials.System, s Simulation) (*simulator, error) {
	if s.Pairs < 1 {
		return nil, fmt.Errorf("the number of pairs is %d: give at least 1", s.Pairs)
	}
	if s.Parts < 0 || s.Part < 0 || s.Part >= max(s.Parts, 1) {
		return nil, fmt.Errorf("there is no part %d of %d: parts count from 0", s.Part, s.Parts)
	}
	for _, v := range []float64{s.SampleBeta, s.Lag, s.Stride, s.TimeStep} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("the sampling beta, lag, stride and time step must be positive and finite, not %g", v)
		}
	}
	sim := &simulator{Simulation: s, system: system}
	var err error
	if sim.dynamics, err = sde.New(system); err != nil {
		return nil, err
	}
	if bytes := sim.bytes(); bytes > mostSimulatedBytes {
		return nil, fmt.Errorf("%d pairs would take %.3g TB, past the limit of %g TB: ask for fewer", s.Pairs, bytes/1e12, mostSimulatedBytes/1e12)
	}
	if sim.survey, err = landscape.Explore(system); err != nil {
		return nil, err
	}
	if err := sim.chooseTimes(); err != nil {
		return nil, err
	}
	sim.SampleBeta = cmp.Or(s.SampleBeta, sim.survey.SampleBeta())
	sim.description = describeSystem(system, sim.Lag)
	return sim, nil
}

func (s *simulator) bytes() float64 {
	return float64(s.Pairs) / float64(max(s.Parts, 1)) * float64(16*s.system.Dim()+18)
}

// chooseTimes settles the time step, and makes the lag and stride multiples of it.
func (s *simulator) chooseTimes() (err error) {
	natural := s.survey.TimeStep()
	dt := cmp.Or(s.TimeStep, natural)
	if s.warnings, err = s.survey.CheckTimeStep(dt); err != nil {
		return err
	}
	s.Lag = cmp.Or(s.Lag, dt*max(math.Round(defaultLagSteps*natural/dt), 1))
	lagSteps := math.Ceil(s.Lag / dt * (1 - 1e-9))
	if math.Abs(lagSteps*dt/s.Lag-1) > 1e-9 {
		dt = s.Lag / lagSteps
	}
	strideSteps := max(math.Round(cmp.Or(s.Stride, defaultStrideSteps*natural)/dt), 1)
	if steps := max(lagSteps, strideSteps); steps > mostSteps {
		return fmt.Errorf("each pair would take %.3g steps of %g, past the limit of %g: give a larger time step, or a shorter lag or stride", steps, dt, mostSteps)
	}
	s.TimeStep, s.Stride, s.lagSteps, s.strideSteps = dt, strideSteps*dt, int(lagSteps), int(strideSteps)
	if !s.Split && s.Lag > 5*defaultLagSteps*natural {
		s.warnings = append(s.warnings, fmt.Sprintf("within the lag %g a path can visit A or B unseen, which biases the committor: split the windows there (--split)", s.Lag))
	}
	return nil
}

// describeSystem says what the pairs of a system mean.
func describeSystem(system *potentials.System, lag float64) pairs.Description {
	description := pairs.Description{Lag: lag, Overdamped: true}
	a, typedA := system.A.(*formula.Condition)
	b, typedB := system.B.(*formula.Condition)
	if typedA && typedB {
		description.A, description.B = a.String(), b.String()
	}
	return description
}

// simulate hands the chunks of this part to emit, in order.
func (s *simulator) simulate(ctx context.Context, emit func(*pairs.Set) error) (SimulationSummary, error) {
	start, err := s.warmUp(ctx)
	if err != nil {
		return SimulationSummary{}, err
	}
	s.description.Ensemble = s.ensemble(start)
	summary := SimulationSummary{
		Dim: s.system.Dim(), Beta: s.system.Beta, SampleBeta: s.SampleBeta, Lag: s.Lag, Stride: s.Stride, TimeStep: s.TimeStep,
		ForceEvaluations: s.survey.ForceEvaluations + start.evaluations,
	}
	size := s.chunkSize()
	chunks, parts := (s.Pairs+size-1)/size, max(s.Parts, 1)
	first, end := chunks*s.Part/parts, chunks*(s.Part+1)/parts
	total := min(end*size, s.Pairs) - first*size
	workers := make([]*chunkMaker, par.Workers())
	var weights weightSum
	err = par.Ordered(ctx, end-first, func(worker, i int) (*chunkMaker, error) {
		if workers[worker] == nil {
			workers[worker] = newChunkMaker(s, start)
		}
		number := first + i
		return workers[worker], workers[worker].fill(ctx, number, min(size, s.Pairs-number*size))
	}, func(_ int, chunk *chunkMaker) error {
		summary.count(&chunk.block, &weights)
		summary.ForceEvaluations += chunk.evaluations
		if s.Progress != nil {
			s.Progress(summary.Windows, total)
		}
		return emit(&chunk.block)
	})
	summary.EffectivePairs = weights.effectiveSize()
	summary.Warnings = s.warnings
	if s.Parts == 0 {
		summary.Warnings = append(summary.Warnings, summary.doubts()...)
	}
	return summary, err
}

// ensemble names the constant of the weights, which runs with other seeds share.
func (s *simulator) ensemble(start *warmStart) string {
	return fmt.Sprintf("beta %g sampled at %g, with the weight 1 at the energy %.9g", s.system.Beta, s.SampleBeta, start.baseEnergy)
}

func (s *SimulationSummary) count(block *pairs.Set, weights *weightSum) {
	for i, w := range block.W {
		s.Pairs++
		if block.Continues == nil || !block.Continues[i] {
			s.Windows++
			weights.add(math.Log(w))
		}
		if block.XState[i] == pairs.A || block.YState[i] == pairs.A {
			s.TouchA++
		}
		if block.XState[i] == pairs.B || block.YState[i] == pairs.B {
			s.TouchB++
		}
	}
}

func (s *SimulationSummary) doubts() (warnings []string) {
	if n := float64(s.Windows); s.EffectivePairs < max(n/100, min(n/10, 10)) {
		warnings = append(warnings, fmt.Sprintf("the weights have collapsed: %d pairs count as %.3g, as happens in high dimension; "+
			"bring --sample-beta (%g) nearer to beta (%g), or use `fcm adapt`", s.Windows, s.EffectivePairs, s.SampleBeta, s.Beta))
	}
	for i, touching := range []int{s.TouchA, s.TouchB} {
		if touching == 0 && s.Windows > 0 {
			warnings = append(warnings, fmt.Sprintf("no pair touches state %c, so nothing can be learned: make more pairs, or a larger state", "AB"[i]))
		}
	}
	return warnings
}
