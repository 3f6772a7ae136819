package landscape

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/wording"
	"github.com/fastcommittor/committor/potentials"
)

// findStates returns a low point in each state.
func (s *surveyor) findStates() (a, b []float64, err error) {
	guesses := s.guesses()
	if a, err = s.find("A", s.A, guesses); err != nil {
		return nil, nil, err
	}
	if b, err = s.find("B", s.B, guesses); err != nil {
		return nil, nil, err
	}
	both := potentials.Region(potentials.RegionFunc(func(x []float64) bool { return s.A.Contains(x) && s.B.Contains(x) }))
	if inA, ok := s.A.(*formula.Condition); ok {
		if inB, ok := s.B.(*formula.Condition); ok {
			both = inA.Intersection(inB)
		}
	}
	for _, guess := range append([][]float64{a, b}, guesses[:len(guesses)/8]...) {
		if x := s.enter(both, guess); x != nil && s.CheckPoint(x) == nil {
			return nil, nil, fmt.Errorf("the states A and B overlap at %s: make them disjoint", wording.Point(x))
		}
	}
	return a, b, nil
}

// guesses returns the given start points, the centers of discs, and random
// points: in the box, and at many scales where there is none.
func (s *surveyor) guesses() [][]float64 {
	guesses := slices.Clone(s.Starts)
	middle := make([]float64, s.Dim())
	for i := range len(s.Box) / 2 {
		lo, hi := s.Walls(i)
		middle[i] = (lo + hi) / 2
	}
	for _, region := range []potentials.Region{s.A, s.B} {
		if condition, ok := region.(*formula.Condition); ok {
			for _, disc := range condition.Discs() {
				x := slices.Clone(middle)
				x[disc.U], x[disc.V] = disc.U0, disc.V0
				guesses = append(guesses, s.clamp(x))
			}
		}
	}
	scales := []float64{1, 2, 0.3, 1, 10, 0.01, 100}
	for n := range min(max(20_000/s.Dim(), 32), 500) {
		x := make([]float64, s.Dim())
		for i := range x {
			if lo, hi := s.Walls(i); finite(lo) {
				x[i] = lo + (hi-lo)*s.random.Float64()
			} else {
				x[i] = scales[n%len(scales)] * s.random.NormFloat64()
			}
		}
		guesses = append(guesses, x)
	}
	return guesses
}

// find returns the lowest point of a region that it reaches from the first few
// guesses that lead there. Start points in the region are all that it tries.
func (s *surveyor) find(name string, region potentials.Region, guesses [][]float64) ([]float64, error) {
	const enough = 8
	if given := slices.DeleteFunc(slices.Clone(s.Starts), func(x []float64) bool { return !region.Contains(x) }); len(given) > 0 {
		guesses = given
	}
	var best []float64
	var flaw error
	found := 0
	for _, guess := range guesses {
		x := s.enter(region, guess)
		if x == nil {
			x = s.enter(region, s.descend(guess, nil))
		}
		if x == nil {
			continue
		}
		if err := s.CheckPoint(x); err != nil {
			flaw = err
			continue
		}
		if x = s.descend(x, region); best == nil || s.Energy(x) < s.Energy(best)-0.01/s.Beta {
			best = x
		}
		if found++; found == enough {
			break
		}
	}
	switch {
	case best != nil && floats.Norm(best, math.Inf(1)) > 1e8:
		return nil, fmt.Errorf("the potential falls without bound in state %s, as at %s: give walls (--box)", name, wording.Point(best))
	case best != nil:
		return best, nil
	case flaw != nil:
		return nil, fmt.Errorf("state %s: %w", name, flaw)
	case len(s.Box) > 0:
		return nil, fmt.Errorf("found no point of state %s: it is empty or lies outside the box; if not, give a point in it (--start)", name)
	}
	return nil, fmt.Errorf("found no point of state %s: it seems empty; if not, give a point in it (--start)", name)
}

// enter returns a point of the region near x, or nil. For a formula it takes
// Newton steps on the level, a little too long so that they end inside.
func (s *surveyor) enter(region potentials.Region, x []float64) []float64 {
	const steps, stretch = 60, 1.3
	condition, isFormula := region.(*formula.Condition)
	slope := make([]float64, len(x))
	for range steps {
		if region.Contains(x) {
			return x
		}
		if !isFormula {
			return nil
		}
		condition.Level().Gradient(slope, x)
		steepness := floats.Norm(slope, 2)
		distance := max(condition.Level().Eval(x)/steepness, 1e-12)
		if !finite(distance) || distance > 1e6 {
			return nil
		}
		x = s.clamp(moved(x, -stretch*distance/steepness, slope))
	}
	return nil
}

// descend follows the force down from x without leaving the region, which may be nil.
func (s *surveyor) descend(x []float64, region potentials.Region) []float64 {
	const steps, halvings = 200, 40
	condition, _ := region.(*formula.Condition)
	energy, rate := s.Energy(x), 1e-3
	for range steps {
		g, before := s.gradient(x), energy
		for range halvings {
			next := s.clamp(moved(x, -rate, g))
			if condition != nil {
				next = s.enter(condition, next) // slide along the edge
			}
			if next != nil && (region == nil || region.Contains(next)) {
				if lower := s.Energy(next); finite(lower) && lower < energy {
					x, energy, rate = next, lower, 2*rate
					break
				}
			}
			rate /= 2
		}
		if !(before-energy > 1e-7/s.Beta) {
			break
		}
	}
	return x
}
