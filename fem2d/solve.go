package fem2d

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/memory"
)

const (
	startingSquares = 576
	mostRounds      = 40
	bytesPerUnknown = 1500
	// Errors.Area and Errors.Overlap can be beyond any mesh when the weight is
	// steep. They may take this fraction of the unknowns.
	optionalShare = 0.25
)

// Settings control the refinement. Zero values select the defaults.
type Settings struct {
	// Tolerance bounds the [Errors]; for Overlap, its root does. The default is 1e-5.
	Tolerance float64
	// MaxUnknowns stops the refinement short of the tolerance. The default is 2e6.
	MaxUnknowns int
	// WeightedOnly leaves Errors.Area and Errors.Core unbounded.
	WeightedOnly bool
	// Progress is called after each solve.
	Progress func(unknowns int)
}

// Errors are estimates of how far a solution is from the exact one.
type Errors struct {
	// Area is the root-mean-square error of u between the holes.
	Area float64
	// Core is the same without the parts where w is below e⁻²⁵ of the energy.
	Core float64
	// Weighted is the same under the density w·u·(1−u).
	Weighted float64
	// Energy is the relative error of ∫ w |∇u|².
	Energy float64
	// Overlap is a generous figure for the relative error of ∫ w·u·(1−u).
	Overlap float64
}

func (e Errors) byMeasure() [measures]float64 {
	return [measures]float64{e.Area, e.Core, e.Weighted, e.Energy, e.Overlap}
}

// A Solution is u on a mesh.
type Solution struct {
	Mesh *Mesh
	// U and Complement hold u and 1 − u at the nodes. Each keeps its relative
	// accuracy where it is tiny.
	U, Complement []float64
	Unknowns      int
	// LogEnergy is the logarithm of ∫ w |∇u|², and LogOverlap that of ∫ w·u·(1−u).
	LogEnergy, LogOverlap float64
	Errors                Errors
}

// Solve refines the mesh where the error is, until the tolerance is met or the
// mesh may grow no more. A fault of the problem is reported as an [*Error].
func Solve(ctx context.Context, pr Problem, settings Settings) (*Solution, error) {
	tolerance, budget := cmp.Or(settings.Tolerance, 1e-5), cmp.Or(settings.MaxUnknowns, 2_000_000)
	if size := pr.Box.size(); !(size.X > 0 && size.Y > 0) || math.IsInf(size.dot(size), 0) {
		return nil, fmt.Errorf("fem2d: the box from %v to %v is empty or infinite", pr.Box.Min, pr.Box.Max)
	}
	if !(tolerance > 0) || budget < 0 {
		return nil, errors.New("fem2d: the tolerance and the number of unknowns must be positive")
	}
	goals := Errors{tolerance, tolerance, tolerance, tolerance, math.Sqrt(tolerance)}
	if settings.WeightedOnly {
		goals.Area, goals.Core = math.Inf(1), math.Inf(1)
	}
	essentials := goals
	essentials.Area, essentials.Overlap = math.Inf(1), math.Inf(1)
	t := newTree(&pr, startingSquares)
	t.resolveDetails()
	var previous *round
	for count := 1; ; count++ {
		r, err := t.solveRound(ctx, previous)
		if err != nil {
			return nil, err
		}
		if settings.Progress != nil {
			settings.Progress(r.Unknowns)
		}
		// The rest waits for a mesh that has found the bottleneck.
		var bisections []int8
		if r.Errors.Energy < 0.1 {
			bisections = r.chooseBisections(goals.byMeasure(), int(optionalShare*float64(budget)), previous == nil)
		}
		if bisections == nil {
			bisections = r.chooseBisections(essentials.byMeasure(), budget, previous == nil)
		}
		if bisections == nil || count == mostRounds {
			// A resistance that is off by a fraction shifts u by up to a quarter of it, everywhere.
			for _, e := range []*float64{&r.Errors.Area, &r.Errors.Core, &r.Errors.Weighted} {
				*e = max(*e, r.estimate.misweighed/5)
			}
			return r.Solution, nil
		}
		if err := memory.Check("a mesh fine enough for this tolerance", bytesPerUnknown*growth(bisections)*float64(r.Unknowns)); err != nil {
			return nil, err
		}
		for e, n := range bisections {
			if n > 0 {
				t.request(r.system.leaves[r.system.free[e]].cell, n, smallest)
			}
		}
		t.refine()
		previous = r
	}
}

// chooseBisections plans the next mesh, or returns nil if there is to be none.
// A first estimate is never trusted, since no second solve has checked it.
func (r *round) chooseBisections(goals [measures]float64, budget int, first bool) []int8 {
	const leastStride = 1.5
	for caution := 1.0; caution > 0.1; caution *= 0.7 {
		var bisections []int8
		for m, current := range r.Errors.byMeasure() {
			if current <= goals[m] && !(first && measure(m) != ofOverlap && !math.IsInf(goals[m], 1)) || r.estimate.totals[m] == 0 {
				continue
			}
			if bisections == nil {
				bisections = make([]int8, len(r.system.free))
			}
			factor := leastStride
			if current > goals[m] {
				factor = max(factor, stride(current, goals[m]))
			}
			r.estimate.plan(bisections, measure(m), math.Pow(factor, caution))
		}
		if bisections == nil || growth(bisections)*float64(r.Unknowns) <= float64(budget) {
			return bisections
		}
		if r.Unknowns > budget*2/3 {
			break
		}
	}
	return nil
}
