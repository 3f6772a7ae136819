package sampling

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sde"
)

// The random streams of a seed.
const (
	warmUpStream = iota + 1
	startStream
	endStream
	burstStream
)

// A warmStart is what every chunk of a simulation starts from.
type warmStart struct {
	points []float64 // a row for each walker, near equilibrium
	// burnIn is the number of steps in which copies of the points part ways.
	burnIn int
	// baseEnergy has the weight 1.
	baseEnergy  float64
	evaluations int64
}

// warmUp starts walkers in both states and runs them until they have forgotten
// which, so that the two basins are filled in the right proportion.
func (s *simulator) warmUp(ctx context.Context) (*warmStart, error) {
	// Times are in units of the system's own time step.
	const look, shortest, longest, unmixedBurnIn = 10, 2_000, 300_000, 10_000
	steps := func(time float64) int { return int(math.Ceil(time * s.survey.TimeStep() / s.TimeStep)) }
	w := s.dynamics.NewWalkers()
	w.Reset(s.SampleBeta, s.TimeStep, s.Seed, warmUpStream)
	var hops hopCounter
	for i := range sde.MaxWalkers {
		w.Add([][]float64{s.survey.A, s.survey.B}[i%2])
	}
	looks := 0.0
	for ; looks*look < longest && (looks*look < shortest || looks < 3*hops.relaxation()); looks++ {
		if err := advance(ctx, w, steps(look)); err != nil {
			return nil, err
		}
		if err := hops.observe(w); err != nil {
			return nil, err
		}
	}
	start := &warmStart{
		points:      make([]float64, sde.MaxWalkers*s.system.Dim()),
		burnIn:      steps(unmixedBurnIn),
		evaluations: int64(looks) * int64(steps(look)) * sde.MaxWalkers,
	}
	if relaxation := look * hops.relaxation(); relaxation < longest/2 {
		start.burnIn = steps(max(2*relaxation, shortest))
	} else {
		s.warnings = append(s.warnings, fmt.Sprintf("at the sampling beta %g walkers seldom pass between A and B (%d times in the warm-up), "+
			"so the barrier is barely sampled and the basins' weights may be wrong: lower --sample-beta, or use `fcm adapt`", s.SampleBeta, hops.total()))
	}
	w.Positions(start.points)
	start.baseEnergy = s.baseEnergy(w)
	return start, nil
}

// baseEnergy is 0, as the paper's ridge expects, unless the weights would then
// overflow or vanish. Next best is the system's lowest energy, which all seeds
// share, but no walker comes near it in high dimension.
func (s *simulator) baseEnergy(w *sde.Walkers) float64 {
	var energies [sde.MaxWalkers]float64
	w.Energies(energies[:])
	lowest := floats.Min(energies[:])
	for _, base := range []float64{0, s.survey.Lowest} {
		if math.Abs((s.SampleBeta-s.system.Beta)*(lowest-base)) <= 100 {
			return base
		}
	}
	return lowest
}

// A hopCounter follows which state each walker was in last.
type hopCounter struct {
	last, now [sde.MaxWalkers]pairs.State
	// By the last state: the looks at walkers, and their hops to the other.
	stays, hops [3]int
}

func (h *hopCounter) observe(w *sde.Walkers) error {
	if err := w.States(h.now[:]); err != nil {
		return err
	}
	for i, state := range h.now {
		h.stays[h.last[i]]++
		if state != pairs.Between && state != h.last[i] {
			h.hops[h.last[i]]++
			h.last[i] = state
		}
	}
	return nil
}

func (h *hopCounter) total() int { return h.hops[pairs.A] + h.hops[pairs.B] }

// relaxation returns 1/(k_AB + k_BA) in looks, or +∞ while hops are too few to tell.
func (h *hopCounter) relaxation() float64 {
	const enough = 32
	if h.total() < enough {
		return math.Inf(1)
	}
	rate := func(from pairs.State) float64 { return float64(h.hops[from]) / float64(max(h.stays[from], 1)) }
	return 1 / (rate(pairs.A) + rate(pairs.B))
}

// advance is [sde.Walkers.Advance] that heeds an interrupt.
func advance(ctx context.Context, w *sde.Walkers, steps int) error {
	const stretch = 256
	for ; steps > 0; steps -= stretch {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := w.Advance(min(steps, stretch)); err != nil {
			return err
		}
	}
	return nil
}
