package fem2d

import (
	"context"
	"errors"
	"math"
)

// A round is one solve with its error estimate.
type round struct {
	*Solution
	system   *system
	estimate *estimate
	local    [measures]float64 // the errors as the elements see them
}

func (t *tree) solveRound(ctx context.Context, previous *round) (*round, error) {
	d, err := t.discretize(ctx, previous == nil)
	if err != nil {
		return nil, err
	}
	s, err := d.assemble(ctx)
	if err != nil {
		return nil, err
	}
	if !s.touches(Zero) || !s.touches(One) {
		return nil, errors.New("fem2d: the mesh meets no point of a hole; give it a seed")
	}
	if err := s.solve(ctx); err != nil {
		return nil, err
	}
	est, err := s.estimate(ctx)
	if err != nil {
		return nil, err
	}
	r := &round{system: s, estimate: est, Solution: &Solution{
		Mesh: d.flat, U: d.spread(s.u), Complement: d.spread(s.rest), Unknowns: s.unknowns, LogEnergy: est.logEnergy, LogOverlap: est.logOverlap,
	}}
	for m, total := range est.totals {
		r.local[m] = math.Pow(total, 1/laws[m].power)
	}
	checked := r.local
	if previous != nil {
		changes, err := r.changesSince(ctx, previous)
		if err != nil {
			return nil, err
		}
		for m, change := range changes {
			checked[m] = calibrate(r.local[m], previous.local[m], change, laws[m].power)
		}
	}
	r.Errors = Errors{checked[overArea], checked[overCore], checked[overOverlap], checked[ofEnergy], checked[ofOverlap]}
	return r, nil
}

func (s *system) touches(hole Part) bool {
	for _, owner := range s.owners {
		if owner == hole {
			return true
		}
	}
	return false
}

// spread copies a field of the space onto the nodes of the flat mesh.
func (d *discretization) spread(field []float64) []float64 {
	for _, origin := range d.origins[len(field):] {
		field = append(field, field[origin])
	}
	return field
}

// changesSince measures what the last refinement did to the solution, by the
// measures that the tolerance bounds.
func (r *round) changesSince(ctx context.Context, previous *round) ([]float64, error) {
	s := r.system
	squares := make([]float64, len(s.free))
	err := inChunks(ctx, len(s.free), func(e int) error {
		// One point an element, a different one each time, samples all of them.
		at := Location{int(s.free[e]), rule[e%rulePoints].at}
		g := s.geometry(at.Triangle)
		change := r.Mesh.Value(r.U, at) - previous.Mesh.Value(previous.U, previous.system.locator.Find(g.place(at.local)))
		squares[e] = change * change
		return nil
	})
	changes := []float64{ofEnergy: math.Abs(r.LogEnergy - previous.LogEnergy)}
	for m, density := range r.estimate.densities {
		for e, square := range squares {
			changes[m] += density[e] * square
		}
		changes[m] = math.Sqrt(changes[m])
	}
	return changes, err
}

// calibrate corrects a local estimate, which cannot see error that comes from
// afar. If the solution changed by more than the fall of the estimate explains,
// the estimate is taken to be low by the same factor.
func calibrate(now, before, change, power float64) float64 {
	explained := math.Pow(math.Pow(before, power)-math.Pow(now, power), 1/power)
	if !(explained > now) {
		return max(now, change)
	}
	return now * max(1, change/explained)
}
