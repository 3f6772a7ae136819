package reference

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/lanes"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// shotStream keeps the shots' random numbers apart from those of a simulation with the same seed.
const shotStream = 1 << 32

// volleySize returns the number of runs that share a random stream. A long
// volley keeps the lanes full, and many volleys keep the cores busy.
func volleySize(runs int) int {
	const fewestVolleys, largest = 16, 4096
	return min(max(runs/fewestVolleys, sde.MaxWalkers), largest)
}

// A shotTally collects outcomes from all threads.
type shotTally struct {
	mu          sync.Mutex
	shots       *Shots
	done, total int
	progress    func(done, total int)
}

// record counts a run that ended in the given state, or between the two.
func (t *shotTally) record(point int, end pairs.State, steps int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.shots.ForceEvaluations += steps
	switch end {
	case pairs.Between:
		t.shots.Undecided[point]++
	case pairs.B:
		t.shots.Hits[point]++
		fallthrough
	default:
		t.shots.Decided[point]++
	}
	if t.done++; t.progress != nil && (t.done%64 == 0 || t.done == t.total) {
		t.progress(t.done, t.total)
	}
}

// A shooter is one thread's means to fire volleys. Runs are numbered point by
// point, and a new one takes the place of each that ends.
type shooter struct {
	system        *potentials.System
	walkers       *sde.Walkers
	x             mat.Matrix
	shotsPerPoint int
	tally         *shotTally

	// For each walker: the point that it came from, and the step at which it did.
	origin [sde.MaxWalkers]int
	born   [sde.MaxWalkers]int64
	row    []float64
}

func newShooter(system *potentials.System, dynamics *sde.Dynamics, x mat.Matrix, shotsPerPoint int, tally *shotTally) *shooter {
	return &shooter{system: system, walkers: dynamics.NewWalkers(), x: x, shotsPerPoint: shotsPerPoint, tally: tally, row: make([]float64, system.Dim())}
}

// fire makes the runs next ≤ i < end.
func (s *shooter) fire(ctx context.Context, next, end int) error {
	w, longest := s.walkers, int64(math.Ceil(s.tally.shots.MaxTime/s.tally.shots.TimeStep))
	var states [sde.MaxWalkers]pairs.State
	for step := int64(0); next < end || w.Len() > 0; {
		// Adding walkers has a fixed cost, so it waits for a group of free lanes.
		if w.Len() <= sde.MaxWalkers-lanes.Group {
			for ; next < end && w.Len() < sde.MaxWalkers; next++ {
				s.launch(next/s.shotsPerPoint, step)
			}
		}
		if step++; step%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := w.Advance(1); err != nil {
			return err
		}
		if err := w.Arrivals(states[:]); err != nil {
			return err
		}
		for i := w.Len() - 1; i >= 0; i-- {
			if age := step - s.born[i]; states[i] != pairs.Between || age >= longest {
				s.tally.record(s.origin[i], states[i], age)
				w.Remove(i)
				s.origin[i], s.born[i] = s.origin[w.Len()], s.born[w.Len()]
			}
		}
	}
	return nil
}

// launch starts a run, unless its point lies in a state and has decided it.
func (s *shooter) launch(point int, step int64) {
	switch x := mat.Row(s.row, point, s.x); {
	case s.system.A.Contains(x):
		s.tally.record(point, pairs.A, 0)
	case s.system.B.Contains(x):
		s.tally.record(point, pairs.B, 0)
	default:
		s.origin[s.walkers.Len()], s.born[s.walkers.Len()] = point, step
		s.walkers.Add(x)
	}
}
