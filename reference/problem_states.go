package reference

import (
	"fmt"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/planeset"
	"github.com/fastcommittor/committor/potentials"
)

// sampledSide is the side of the grid on which a state that is no formula is sought.
const sampledSide = 513

var stateNames = [...]string{fem2d.Zero: "A", fem2d.One: "B"}

// setStates finds the pieces of A and B, and checks that they are apart.
func (p *problem) setStates() (err error) {
	if p.plane.A, err = p.wrapped(p.plane.A); err != nil {
		return err
	}
	if p.plane.B, err = p.wrapped(p.plane.B); err != nil {
		return err
	}
	eq := &p.equation
	if eq.Zero, err = p.holeOf("A", p.plane.A); err != nil {
		return err
	}
	if eq.One, err = p.holeOf("B", p.plane.B); err != nil {
		return err
	}
	for _, pair := range [2][2]fem2d.Hole{{eq.Zero, eq.One}, {eq.One, eq.Zero}} {
		for _, seed := range pair[0].Seeds {
			if pair[1].Level(seed) < 0 {
				return overlapError(seed)
			}
		}
	}
	return nil
}

// wrapped makes the discs of a typed state wrap around the periodic axes.
func (p *problem) wrapped(state potentials.Region) (potentials.Region, error) {
	s := &p.summary
	_, gridded := p.plane.Potential.(*gridPotential)
	condition, typed := state.(*formula.Condition)
	if gridded || !typed || s.Periodic == [2]bool{} {
		return state, nil
	}
	scope := formula.Coordinates(max(s.Dim, 2))
	scope.Periods = make([]float64, len(scope.Names))
	for axis, periodic := range s.Periodic {
		if periodic {
			scope.Periods[axis] = s.Box[2*axis+1] - s.Box[2*axis]
		}
	}
	return formula.ParseCondition(condition.String(), scope)
}

func (p *problem) holeOf(name string, state potentials.Region) (fem2d.Hole, error) {
	box := p.equation.Box
	hole := fem2d.Hole{Level: levelOf(state)}
	for _, start := range p.plane.Starts {
		if at := (fem2d.Point{X: start[0], Y: start[1]}); box.Confine(at) == at && hole.Level(at) < 0 {
			hole.Seeds = append(hole.Seeds, at)
		}
	}
	condition, typed := state.(*formula.Condition)
	if !typed {
		if hole.Seeds = append(hole.Seeds, planeset.Sample(hole.Level, box, sampledSide)...); len(hole.Seeds) == 0 {
			return hole, fmt.Errorf("found no point of state %s in the box %s: it is empty, outside, or very small; if small, give a point in it (--start)", name, p.summary.boxText())
		}
		return hole, nil
	}
	found := planeset.Search(condition, box)
	for _, seed := range found.Seeds {
		if box.Confine(seed) == seed { // the far end of a periodic axis is its near end
			hole.Seeds = append(hole.Seeds, seed)
		}
	}
	if len(hole.Seeds) == 0 {
		return hole, p.absence(name, condition, found)
	}
	if found.Doubt != nil {
		p.summary.warnf("state %s may have a piece narrower than %.1g near %v, which the mesh leaves out; if so, widen it or give a point in it (--start)", name, found.Resolution, *found.Doubt)
	}
	for _, disc := range condition.Discs() {
		var x [2]float64
		x[disc.U], x[disc.V] = disc.U0, disc.V0
		if center := (fem2d.Point{X: x[0], Y: x[1]}); hole.Level(center) < 0 && hole.Level(box.Confine(center)) >= 0 {
			p.summary.warnf("the disc of state %s around %v lies outside the box %s, and is left out", name, center, p.summary.boxText())
		}
	}
	return hole, nil
}

func levelOf(state potentials.Region) func(fem2d.Point) float64 {
	switch state := state.(type) {
	case *formula.Condition:
		return planeset.Level(state)
	case *gridState:
		return state.level
	}
	return func(at fem2d.Point) float64 {
		if state.Contains([]float64{at.X, at.Y}) {
			return -1
		}
		return 1
	}
}

// absence says why the box holds no point of a state.
func (p *problem) absence(name string, condition *formula.Condition, inBox planeset.Finding) error {
	if inBox.Doubt != nil {
		return fmt.Errorf("state %s is empty, or narrower than %.1g near %v: give it some width", name, inBox.Resolution, *inBox.Doubt)
	}
	b := p.summary.Box
	for _, reach := range []float64{1, 30, 1000} {
		dx, dy := reach*(b[1]-b[0]), reach*(b[3]-b[2])
		wider := fem2d.Box{Min: fem2d.Point{X: b[0] - dx, Y: b[2] - dy}, Max: fem2d.Point{X: b[1] + dx, Y: b[3] + dy}}
		for _, seed := range planeset.Search(condition, wider).Seeds {
			if p.equation.Box.Confine(seed) != seed {
				return fmt.Errorf("state %s lies outside the box %s, as at %v: move the state or widen the box", name, p.summary.boxText(), seed)
			}
		}
	}
	return fmt.Errorf("state %s is empty: its condition holds on no area in or around the box %s", name, p.summary.boxText())
}

func (p *problem) findOverlap() (at fem2d.Point, found bool) {
	a, typedA := p.plane.A.(*formula.Condition)
	b, typedB := p.plane.B.(*formula.Condition)
	if !typedA || !typedB {
		return at, false
	}
	for _, seed := range planeset.Search(a.Intersection(b), p.equation.Box).Seeds {
		return seed, true
	}
	return at, false
}

func overlapError(at fem2d.Point) error {
	return fmt.Errorf("the states A and B overlap at %v: make them disjoint", at)
}

func (s *Summary) boxText() string {
	return fmt.Sprintf("[%.6g, %.6g] × [%.6g, %.6g]", s.Box[0], s.Box[1], s.Box[2], s.Box[3])
}
