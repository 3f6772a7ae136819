package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/lanes"
	"github.com/fastcommittor/committor/internal/planeset"
	"github.com/fastcommittor/committor/internal/wording"
	"github.com/fastcommittor/committor/potentials"
)

// A problem is a plane system as an equation for fem2d, with what is known
// before the solve.
type problem struct {
	whole, plane *potentials.System
	equation     fem2d.Problem
	summary      Summary
	// singular says that a warning has named a point where V is not finite.
	singular bool
}

func newProblem(system *potentials.System, periodic [2]bool, tolerance float64) (*problem, error) {
	if err := system.Check(); err != nil {
		return nil, err
	}
	plane, err := system.Plane()
	if err != nil {
		return nil, err
	}
	p := &problem{whole: system, plane: new(*plane), summary: Summary{
		System: system.Name, A: conditionText(plane.A), B: conditionText(plane.B),
		Beta: system.Beta, Dim: system.Dim(), Axes: [2]string{"x1", "x2"}, Periodic: periodic,
	}}
	p.equation.LogWeight = func(at fem2d.Point) float64 { return -plane.Beta * p.energy(at) }
	if err := p.setBox(tolerance); err != nil {
		return nil, err
	}
	if err := p.setStates(); err != nil {
		return nil, err
	}
	return p, p.inspectFormula()
}

func conditionText(state potentials.Region) string {
	if text, ok := state.(fmt.Stringer); ok {
		return text.String()
	}
	return ""
}

func (p *problem) energy(at fem2d.Point) float64 { return p.plane.Energy([]float64{at.X, at.Y}) }

func (p *problem) setBox(tolerance float64) error {
	s := &p.summary
	for axis, periodic := range s.Periodic {
		if periodic && len(p.plane.Box) <= 2*axis {
			return fmt.Errorf("%s is periodic, so the box must give its period, as in --box -pi,pi,-pi,pi", s.Axes[axis])
		}
	}
	if surface, ok := p.plane.Potential.(*gridPotential); ok {
		s.Axes = surface.names
		s.Periodic = [2]bool{s.Periodic[0] || surface.periodic[0], s.Periodic[1] || surface.periodic[1]}
	}
	if s.BoxFound = copy(s.Box[:], p.plane.Box) < len(s.Box); s.BoxFound {
		if err := p.findBox(tolerance); err != nil {
			return err
		}
	}
	p.equation.Box = s.box()
	return p.checkPeriods()
}

func (s *Summary) box() fem2d.Box {
	return fem2d.Box{
		Min: fem2d.Point{X: s.Box[0], Y: s.Box[2]}, Max: fem2d.Point{X: s.Box[1], Y: s.Box[3]},
		PeriodicX: s.Periodic[0], PeriodicY: s.Periodic[1],
	}
}

// checkPeriods refuses a potential that jumps where the ends of an axis are joined.
func (p *problem) checkPeriods() error {
	const samples, largestJump = 37, 0.05 // in kT; enough for π typed as 3.14
	box := p.summary.Box
	for axis, periodic := range p.summary.Periodic {
		for i := 0; periodic && i < samples; i++ {
			var first, last [2]float64
			other := 1 - axis
			first[other] = box[2*other] + (box[2*other+1]-box[2*other])*(float64(i)+0.5)/samples
			first[axis], last[axis], last[other] = box[2*axis], box[2*axis+1], first[other]
			if u, v := p.plane.Energy(first[:]), p.plane.Energy(last[:]); p.plane.Beta*math.Abs(u-v) > largestJump {
				return fmt.Errorf("the potential is not periodic in %s: it is %.6g at %s and %.6g at %s; make the box span one period",
					p.summary.Axes[axis], u, wording.Point(first[:]), v, wording.Point(last[:]))
			}
		}
	}
	return nil
}

// inspectFormula looks for the infinities and spikes of a formula, which the mesh may never hit.
func (p *problem) inspectFormula() error {
	typed, ok := p.plane.Potential.(interface{ Formula() *formula.Expression })
	if !ok {
		return nil
	}
	for _, pole := range planeset.Poles(typed.Formula(), p.equation.Box) {
		value := math.Inf(-1)
		if pole.Rising && !pole.Extended {
			value = math.Inf(1)
		}
		if err := p.noteSingularity(pole.At, value); err != nil {
			return err
		}
	}
	p.equation.LogWeights = logWeightsOf(typed.Formula(), p.plane.Beta)
	p.equation.Details = planeset.Spikes(typed.Formula(), p.equation.Box, 0.5/p.plane.Beta)
	return nil
}

// logWeightsOf evaluates −βV with the vector kernels.
func logWeightsOf(energy *formula.Expression, beta float64) func([]float64, []fem2d.Point) {
	type workspace struct {
		x, y  [8 * lanes.Group]float64
		batch *formula.Batch
	}
	program := formula.Compile(energy)
	pool := sync.Pool{New: func() any {
		w := new(workspace)
		w.batch = program.NewBatch([][]float64{w.x[:], w.y[:]})
		return w
	}}
	return func(dst []float64, at []fem2d.Point) {
		w := pool.Get().(*workspace)
		defer pool.Put(w)
		for len(at) > 0 {
			n := min(len(at), len(w.x))
			for i, p := range at[:n] {
				w.x[i], w.y[i] = p.X, p.Y
			}
			w.batch.Run(n)
			floats.ScaleTo(dst[:n], -beta, w.batch.Output(0)[:n])
			dst, at = dst[n:], at[n:]
		}
	}
}

// noteSingularity judges a single point where V is not finite. The committor
// exists if the point repels, or lies in a state.
func (p *problem) noteSingularity(at fem2d.Point, value float64) error {
	inState := p.equation.Zero.Level(at) < 0 || p.equation.One.Level(at) < 0
	switch {
	case !inState && !math.IsInf(value, 1):
		return notFiniteError(at)
	case p.singular:
	case math.IsInf(value, 1):
		p.summary.warnf("the potential is not finite at %v, where it rises without bound; no path goes there", at)
	default:
		p.summary.warnf("the potential is not finite at %v, inside a state; the committor holds, but the flux and rates need exp(−βV) to have a finite integral there", at)
	}
	p.singular = true
	return nil
}

func notFiniteError(at fem2d.Point) error {
	return fmt.Errorf("the potential is not finite at %v: repair the formula, or give a box that leaves the point out", at)
}

// nodeEnergies returns V at the nodes. Where it is not finite, a point of a
// triangle around the node stands in.
func (p *problem) nodeEnergies(ctx context.Context, m *fem2d.Mesh) ([]float64, error) {
	energies, err := p.equation.LogWeightsAt(ctx, m.Nodes)
	if err != nil {
		return nil, err
	}
	floats.Scale(-1/p.plane.Beta, energies)
	for _, t := range m.Triangles {
		for _, node := range t {
			if isFinite(energies[node]) {
				continue
			}
			if err := p.noteSingularity(m.Nodes[node], energies[node]); err != nil {
				return nil, err
			}
			a, b, c := m.Nodes[t[0]], m.Nodes[t[1]], m.Nodes[t[2]]
			if energies[node] = p.energy(fem2d.Point{X: (a.X + b.X + c.X) / 3, Y: (a.Y + b.Y + c.Y) / 3}); !isFinite(energies[node]) {
				return nil, notFiniteError(m.Nodes[node])
			}
		}
	}
	return energies, nil
}

// explain words a fault of the equation in terms of the system.
func (p *problem) explain(err error) error {
	fault, ok := errors.AsType[*fem2d.Error](err)
	if !ok {
		return err
	}
	switch fault.Fault {
	case fem2d.HolesTouch:
		if at, found := p.findOverlap(); found {
			return overlapError(at)
		}
		return fmt.Errorf("the states A and B touch near %v, or come too close to mesh: leave a wider gap between them", fault.At)
	case fem2d.TooThin:
		return fmt.Errorf("state %s is too small or too thin to mesh near %v: widen it, or give a smaller box", stateNames[fault.Part], fault.At)
	case fem2d.WeightNotFinite:
		return notFiniteError(fault.At)
	}
	return fmt.Errorf("barriers of over 690 kT cut the region around %v off from both states, which is beyond double precision: lower beta, or give a box that leaves the region out", fault.At)
}
