package reference

import (
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/planeset"
	"github.com/fastcommittor/committor/internal/surface"
	"github.com/fastcommittor/committor/potentials"
)

// unvisitedRise is how far above the highest value of a surface, in kT, its
// missing values are put.
const unvisitedRise = 10

// A Surface describes a system whose potential is a free energy on a grid.
type Surface struct {
	// Path names a table whose first columns are two coordinates and the energy,
	// such as PLUMED's fes.dat, or a 2-D array with x1 along its first axis.
	Path string
	// Box gives the extent of an array without axes. It crops any other grid.
	Box []float64
	// Periodic names the periodic axes, beyond those that the file marks.
	Periodic []string
	// A and B are conditions in the axes' names, or x1 and x2, and the energy V.
	A, B string
	// Beta is the inverse temperature, in the units of the file.
	Beta float64
}

// A gridPotential interpolates a surface.
type gridPotential struct {
	*surface.Interpolant
	names    [2]string
	periodic [2]bool
}

func (*gridPotential) Dim() int { return 2 }

func (g *gridPotential) Energy(x []float64) float64 { return g.Value(x[0], x[1]) }

func (g *gridPotential) Gradient(dst, x []float64) { dst[0], dst[1] = g.Slopes(x[0], x[1]) }

// A gridState is a condition on the coordinates and on the surface's value.
type gridState struct {
	*formula.Condition
	potential *gridPotential
}

func (s *gridState) Contains(x []float64) bool {
	return s.Condition.Contains([]float64{x[0], x[1], s.potential.Energy(x)})
}

func (s *gridState) level(at fem2d.Point) float64 {
	x := []float64{at.X, at.Y, s.potential.Value(at.X, at.Y)}
	return planeset.Signed(s.Level().Eval(x), func() bool { return s.Condition.Contains(x) })
}

// ReadSurface returns the system of a gridded surface, for [Solve]. Between the
// grid's points the energy is bicubic, with a continuous gradient.
func ReadSurface(spec Surface) (system *potentials.System, warnings []string, err error) {
	if !(spec.Beta > 0) || math.IsInf(spec.Beta, 0) {
		return nil, nil, fmt.Errorf("beta is %g: give a positive inverse temperature", spec.Beta)
	}
	grid, err := surface.Read(spec.Path, spec.Box, spec.Periodic)
	if err != nil {
		return nil, nil, err
	}
	warnings = grid.Warnings
	if missing := grid.FillMissing(unvisitedRise / spec.Beta); missing > 0 {
		warnings = append(warnings, fmt.Sprintf("%s has no finite value at %d of %d points; they count as %d kT above its highest value", spec.Path, missing, len(grid.Values), unvisitedRise))
	}
	potential := &gridPotential{Interpolant: grid.Interpolant()}
	system = &potentials.System{Potential: potential, Beta: spec.Beta}
	scope := formula.Scope{Periods: make([]float64, 3), Definitions: map[string]string{}}
	for i, axis := range grid.Axes {
		potential.names[i], potential.periodic[i] = axis.Name, axis.Wraps()
		system.Box = append(system.Box, axis.Min, axis.Max)
		scope.Names, scope.Periods[i] = append(scope.Names, axis.Name), axis.Period
	}
	for i, alias := range [2]string{"x1", "x2"} {
		if !slices.Contains(scope.Names, alias) {
			scope.Definitions[alias] = "`" + scope.Names[i] + "`"
		}
	}
	if !slices.Contains(scope.Names, "V") {
		scope.Names = append(scope.Names, "V")
	}
	scope.Periods = scope.Periods[:len(scope.Names)]
	if system.A, err = potential.state(spec.A, scope); err != nil {
		return nil, nil, fmt.Errorf("state A: %w", err)
	}
	if system.B, err = potential.state(spec.B, scope); err != nil {
		return nil, nil, fmt.Errorf("state B: %w", err)
	}
	return system, warnings, system.Check()
}

func (g *gridPotential) state(text string, scope formula.Scope) (potentials.Region, error) {
	condition, err := formula.ParseCondition(text, scope)
	if err != nil {
		return nil, err
	}
	if slices.Contains(condition.Uses(), 2) {
		return &gridState{condition, g}, nil
	}
	return condition, nil
}
