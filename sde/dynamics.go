// Package sde integrates the overdamped Langevin equation
//
//	dx = −∇V(x) dt + √(2/β) dW
//
// by the Euler–Maruyama scheme, for many walkers side by side. A [Dynamics] is
// prepared once for a system and shared; each thread moves its own [Walkers].
package sde

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/potentials"
)

// ErrBlowUp is wrapped by the error for a walker that left the finite numbers
// or flew through the walls.
var ErrBlowUp = errors.New("the integrator blew up")

// A Dynamics is a system prepared for integration. It is safe for concurrent use.
type Dynamics struct {
	system *potentials.System
	// stepped lists the coordinates that move step by step. The rest are springs.
	stepped []int
	springs []spring
	// The programs are nil for a potential that is not a formula.
	force, energy *formula.Program
	states        [2]state
}

// A spring is a harmonic coordinate that nothing else depends on. Any number
// of its Euler steps add up to one Gaussian, which is drawn directly.
type spring struct {
	coordinate       int
	curvature, place float64
}

// A state is A or B. All but the region is nil unless that is a formula.
type state struct {
	region   potentials.Region
	inside   *formula.Program
	distance func() (*formula.Expression, *formula.Program)
}

// New prepares a system, which must not change afterward.
func New(system *potentials.System) (*Dynamics, error) {
	if err := system.Check(); err != nil {
		return nil, err
	}
	d := &Dynamics{system: system, states: [2]state{newState(system.A), newState(system.B)}}
	typed, ok := system.Potential.(interface{ Formula() *formula.Expression })
	if !ok {
		for i := range system.Dim() {
			d.stepped = append(d.stepped, i)
		}
		return d, nil
	}
	watched := d.watched()
	var forces []*formula.Expression
	for i := range system.Dim() {
		force := typed.Formula().Derivative(i)
		lo, _ := system.Walls(i)
		if line, ok := force.Line(i); ok && line.Slope > 0 && math.IsInf(lo, 0) && !watched(i) && len(forces) > 0 {
			d.springs = append(d.springs, spring{i, line.Slope, -line.Intercept / line.Slope})
			continue
		}
		d.stepped, forces = append(d.stepped, i), append(forces, force)
	}
	d.force, d.energy = formula.Compile(forces...), formula.Compile(typed.Formula())
	return d, nil
}

func newState(region potentials.Region) state {
	condition, ok := region.(*formula.Condition)
	if !ok {
		return state{region: region}
	}
	return state{region, formula.Compile(condition.Indicator()), sync.OnceValues(func() (*formula.Expression, *formula.Program) {
		distance := condition.Distance()
		return distance, formula.Compile(distance)
	})}
}

// watched tells which coordinates the states may depend on.
func (d *Dynamics) watched() func(coordinate int) bool {
	var used []int
	for _, s := range d.states {
		condition, ok := s.region.(*formula.Condition)
		if !ok {
			return func(int) bool { return true }
		}
		used = append(used, condition.Uses()...)
	}
	return func(i int) bool { return slices.Contains(used, i) }
}
