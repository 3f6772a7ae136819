package potentials

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/formula"
)

// typedStiffness is the k of k·x² for the extra coordinates of a typed system.
const typedStiffness = 2

// A Spec describes a system in words and numbers, as the command line does.
// With a Name, the other fields are optional and replace that system's own.
type Spec struct {
	// Name picks a system of the [Catalog].
	Name string `json:"system,omitempty"`
	// Potential is a formula in x1, x2, …. It excludes Name.
	Potential string `json:"potential,omitempty"`
	// A and B are conditions in x1, x2, … and V, the value of the formula.
	A string `json:"a,omitempty"`
	B string `json:"b,omitempty"`
	// Beta is the inverse temperature.
	Beta float64 `json:"beta,omitempty"`
	// Dim defaults to the last coordinate that a typed system mentions.
	// Coordinates that its formula, states and box all leave out are extra:
	// each adds a harmonic term to the energy.
	Dim int `json:"dim,omitempty"`
	// Box and Starts are those of [System]. Short start points are padded
	// with zeros.
	Box    []float64   `json:"box,omitempty"`
	Starts [][]float64 `json:"starts,omitempty"`
}

// typed is a potential given by a formula.
type typed struct{ *formula.Expression }

func (t typed) Energy(x []float64) float64 { return t.Eval(x) }

// Formula lets this module's integrators and solvers see the expression.
func (t typed) Formula() *formula.Expression { return t.Expression }

// New builds the system that spec describes.
func New(spec Spec) (*System, error) {
	if spec.Name == "" {
		if spec.Potential == "" || spec.A == "" || spec.B == "" {
			return nil, errors.New("give the name of a system, or a potential with the conditions A and B")
		}
		mentioned := formula.HighestCoordinate(spec.Potential, spec.A, spec.B)
		spec.Dim = cmp.Or(spec.Dim, max(mentioned, len(spec.Box)/2, 1))
		return build(spec, typedStiffness)
	}
	if spec.Potential != "" {
		return nil, errors.New("give the name of a system or a potential, not both")
	}
	entry, err := lookUp(spec.Name)
	if err != nil {
		return nil, err
	}
	spec.Potential, spec.A, spec.B = entry.Potential, cmp.Or(spec.A, entry.A), cmp.Or(spec.B, entry.B)
	spec.Beta, spec.Dim = cmp.Or(spec.Beta, entry.Beta), cmp.Or(spec.Dim, entry.Dim)
	if len(spec.Box) == 0 && spec.Dim > 0 {
		spec.Box = entry.Box[:2*min(len(entry.Box)/2, spec.Dim)]
	}
	return build(spec, entry.Stiffness)
}

func build(spec Spec, stiffness float64) (*System, error) {
	if spec.Dim < 1 || spec.Dim > MaxDim {
		return nil, dimensionError(spec.Dim)
	}
	if needed := formula.HighestCoordinate(spec.Potential, spec.A, spec.B); needed > spec.Dim {
		return nil, fmt.Errorf("the system uses x%d, but its dimension is %d: give a dimension of at least %d", needed, spec.Dim, needed)
	}
	scope := formula.Coordinates(spec.Dim)
	energy, err := formula.ParseExpression(spec.Potential, scope)
	if err != nil {
		return nil, fmt.Errorf("potential: %w", err)
	}
	scope.Definitions = map[string]string{"V": spec.Potential}
	a, err := formula.ParseCondition(spec.A, scope)
	if err != nil {
		return nil, fmt.Errorf("state A: %w", err)
	}
	b, err := formula.ParseCondition(spec.B, scope)
	if err != nil {
		return nil, fmt.Errorf("state B: %w", err)
	}
	used := energy.Uses()
	if spec.Name == "" {
		used = slices.Concat(used, a.Uses(), b.Uses())
		for i := range len(spec.Box) / 2 {
			used = append(used, i)
		}
	}
	s := &System{
		Potential: typed{energy.PlusSquares(stiffness, missingFrom(used, spec.Dim), spec.Dim)},
		Name:      spec.Name, Beta: spec.Beta, A: a, B: b, Box: slices.Clone(spec.Box),
	}
	for _, start := range spec.Starts {
		s.Starts = append(s.Starts, slices.Concat(start, make([]float64, max(spec.Dim-len(start), 0))))
	}
	if err := s.Check(); err != nil {
		return nil, err
	}
	return s, nil
}

func missingFrom(used []int, dim int) []int {
	var missing []int
	for i := range dim {
		if !slices.Contains(used, i) {
			missing = append(missing, i)
		}
	}
	return missing
}

// Plane returns the two-dimensional system in x1 and x2 that has the same
// committor and flux as s. There is one if the states depend on x1 and x2
// alone, and no term of the energy couples these to another coordinate. A
// one-dimensional system gains a harmonic x2.
func (s *System) Plane() (*System, error) {
	if s.Dim() == 2 {
		return s, nil
	}
	refuse := func(cause string) error {
		return fmt.Errorf("the system has %d dimensions and does not reduce to x1 and x2, because %s: use `fcm shoot` for the committor at chosen points", s.Dim(), cause)
	}
	t, ok := s.Potential.(typed)
	if !ok {
		return nil, refuse("its potential is not a formula")
	}
	for i, state := range []Region{s.A, s.B} {
		name := "state " + "AB"[i:i+1]
		condition, ok := state.(*formula.Condition)
		if !ok {
			return nil, refuse(name + " is not a formula")
		}
		var beyond []string
		for _, v := range condition.Uses() {
			if v >= 2 && len(beyond) < 3 {
				beyond = append(beyond, fmt.Sprintf("x%d", v+1))
			}
		}
		if len(beyond) > 0 {
			return nil, refuse(name + " depends on " + strings.Join(beyond, ", "))
		}
	}
	energy, ok := t.Leading(2)
	if !ok {
		return nil, refuse("the potential couples them to other coordinates")
	}
	plane := &System{Name: s.Name, Beta: s.Beta, A: s.A, B: s.B, Box: slices.Clone(s.Box[:min(len(s.Box), 4)])}
	if s.Dim() == 1 {
		energy = energy.PlusSquares(typedStiffness, []int{1}, 2)
	}
	if s.Dim() == 1 && len(s.Box) == 2 {
		half := (s.Box[1] - s.Box[0]) / 2 // any walls do for a coordinate that nothing depends on
		plane.Box = append(plane.Box, -half, half)
	}
	plane.Potential = typed{energy}
	for _, start := range s.Starts {
		plane.Starts = append(plane.Starts, append(slices.Clone(start), 0)[:2])
	}
	return plane, nil
}
