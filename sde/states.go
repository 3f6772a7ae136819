package sde

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/pairs"
)

// overshoot is −ζ(½)/√(2π). A random walk with Gaussian steps of spread σ first
// passes a wall as if it were continuous and the wall stood overshoot·σ farther
// (Siegmund; Gobet and Menozzi).
const overshoot = 0.5826

var stateNames = [2]pairs.State{pairs.A, pairs.B}

// States stores in dst where each walker is. It fails at a point in both states.
func (w *Walkers) States(dst []pairs.State) error {
	clear(dst[:w.count])
	for k, name := range stateNames {
		for i, inside := range w.indicator(k) {
			if inside == 0 {
				continue
			}
			if dst[i] != pairs.Between {
				return fmt.Errorf("the states A and B overlap at %s: make them disjoint", w.describe(i))
			}
			dst[i] = name
		}
	}
	return nil
}

// indicator returns, for each walker, 1 if it is in state k and else 0.
func (w *Walkers) indicator(k int) []float64 {
	if batch := w.inside[k]; batch != nil {
		batch.Run(w.count)
		return batch.Output(0)[:w.count]
	}
	inside := w.noise[:w.count]
	clear(inside)
	for i := range inside {
		w.gather(w.point, i)
		if w.dynamics.states[k].region.Contains(w.point) {
			inside[i] = 1
		}
	}
	return inside
}

// Arrivals stores in dst the state that each walker has reached, for use after
// every step. A discrete path misses the visits that a continuous one pays
// between two steps. To make up for that, a state given by a formula is widened
// by a fraction of a step, which cuts the bias from order √dt to order dt.
func (w *Walkers) Arrivals(dst []pairs.State) error {
	if w.inside[0] == nil || w.inside[1] == nil {
		return w.States(dst)
	}
	clear(dst[:w.count])
	margin := overshoot * math.Sqrt(2*w.dt/w.beta)
	for k, name := range stateNames {
		if w.distance[k] == nil {
			_, program := w.dynamics.states[k].distance()
			w.distance[k] = program.NewBatch(w.x)
		}
		w.distance[k].Run(w.count)
		for i, distance := range w.distance[k].Output(0)[:w.count] {
			if distance > margin || !w.withinReach(k, i, margin) {
				continue
			}
			if dst[i] != pairs.Between {
				return fmt.Errorf("the states A and B overlap, or lie within one step of each other, at %s: part them, or give a smaller time step (--dt)", w.describe(i))
			}
			dst[i] = name
		}
	}
	return nil
}

// withinReach confirms that state k lies near walker i. The estimate of the
// distance alone also vanishes where a condition's gradient diverges.
func (w *Walkers) withinReach(k, i int, margin float64) bool {
	s := w.dynamics.states[k]
	w.gather(w.point, i)
	if s.region.Contains(w.point) {
		return true
	}
	distance, _ := s.distance()
	distance.Gradient(w.slope, w.point)
	const slack = 1.2 // for edges that curve
	floats.AddScaled(w.point, -slack*margin/floats.Norm(w.slope, 2), w.slope)
	return !floats.HasNaN(w.point) && s.region.Contains(w.point)
}
