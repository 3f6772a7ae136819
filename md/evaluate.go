package md

import (
	"fmt"
	"math"
)

// An Evaluator applies a recipe to one frame after another. It is not safe
// for concurrent use.
type Evaluator struct {
	// Columns names the values that Evaluate needs with each frame.
	Columns []string
	// NeedsAtoms reports whether Evaluate reads the frame.
	NeedsAtoms bool
	// Variables describes [Sample.Values]: the variables that were defined by
	// name and those that the states read.
	Variables []Variable

	recipe   *Recipe
	formulas *recipeFormulas
	needed   []bool
	reported []int
	values   []float64
	whole    []vector
	aligned  []vector
	box      [3][3]float64
	cell     lattice
}

// A Sample is what a recipe makes of one frame.
type Sample struct {
	Features, Values []float64
	InA, InB         bool
}

// NewEvaluator prepares the recipe for use. Without states it computes the
// features alone, for which it may need less input.
func (r *Recipe) NewEvaluator(states bool) (*Evaluator, error) {
	if err := r.check(); err != nil {
		return nil, fmt.Errorf("the feature recipe is damaged: %w", err)
	}
	formulas, err := compileFormulas(r)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{
		NeedsAtoms: len(r.Selected) > 0,
		recipe:     r, formulas: formulas, needed: formulas.needed(r, states),
		values: make([]float64, len(r.Variables)),
	}
	if !states {
		formulas.a, formulas.b = nil, nil
	}
	reported, longest := formulas.reported(r), len(r.Selected)
	for i, v := range r.Variables {
		if e.needed[i] && v.Kind == Column {
			e.Columns = append(e.Columns, v.Name)
		}
		if states && reported[i] {
			e.Variables, e.reported = append(e.Variables, v), append(e.reported, i)
		}
		e.NeedsAtoms = e.NeedsAtoms || e.needed[i] && len(v.Atoms) > 0
		longest = max(longest, len(v.Atoms))
	}
	e.aligned = make([]vector, longest)
	return e, nil
}

// Evaluate fills dst, whose slices it reuses, from a frame and the values of
// e.Columns. The frame may be nil unless e.NeedsAtoms.
func (e *Evaluator) Evaluate(dst *Sample, frame *Frame, columns []float64) error {
	if len(columns) < len(e.Columns) {
		return fmt.Errorf("the recipe needs %d columns, and %d were given", len(e.Columns), len(columns))
	}
	var positions []vector
	if e.NeedsAtoms {
		if frame == nil || len(frame.Positions) != e.recipe.Atoms {
			return fmt.Errorf("the recipe needs a frame of %d atoms", e.recipe.Atoms)
		}
		positions = e.makeWhole(frame)
	}
	if err := e.computeVariables(positions, columns); err != nil {
		return err
	}
	dst.Features = e.appendFeatures(dst.Features[:0], positions)
	for _, value := range dst.Features[:3*len(e.recipe.Selected)] {
		if !finiteValue(value) {
			return fmt.Errorf("a coordinate is %g; the run may have blown up, so cut it before this frame", value)
		}
	}
	dst.Values = dst.Values[:0]
	for _, i := range e.reported {
		dst.Values = append(dst.Values, e.values[i])
	}
	dst.InA = e.formulas.a != nil && e.formulas.a.Contains(e.values)
	dst.InB = e.formulas.b != nil && e.formulas.b.Contains(e.values)
	return nil
}

func finiteValue(value float64) bool { return value-value == 0 }

func (e *Evaluator) makeWhole(frame *Frame) []vector {
	if frame.Box != e.box {
		e.box, e.cell = frame.Box, newLattice(frame.Box)
	}
	if !e.cell.periodic {
		return frame.Positions
	}
	if e.whole == nil {
		e.whole = make([]vector, e.recipe.Atoms)
	}
	makeWhole(e.whole, frame.Positions, e.recipe.Molecules, &e.cell)
	return e.whole
}

func (e *Evaluator) computeVariables(positions []vector, columns []float64) error {
	for i := range e.recipe.Variables {
		if !e.needed[i] {
			continue
		}
		v := &e.recipe.Variables[i]
		switch v.Kind {
		case Column:
			e.values[i], columns = columns[0], columns[1:]
		case Formula:
			e.values[i] = e.formulas.definitions[i].Eval(e.values)
		case RMSD:
			e.values[i] = e.rmsd(v, positions)
		default:
			e.values[i] = e.internalCoordinate(v, positions)
		}
		if !finiteValue(e.values[i]) {
			return fmt.Errorf("%s is %g; check how it is defined, or cut the run before this frame", v.Name, e.values[i])
		}
	}
	return nil
}

func (e *Evaluator) rmsd(v *Variable, positions []vector) float64 {
	superpose(e.aligned, positions, v.Atoms, v.Reference)
	sum := 0.0
	for k, target := range v.Reference {
		d := minus(e.aligned[k], target)
		sum += inner(d, d)
	}
	return math.Sqrt(sum / float64(len(v.Atoms)))
}

func (e *Evaluator) internalCoordinate(v *Variable, positions []vector) float64 {
	var steps [3]vector
	for k, i := range v.Atoms[1:] {
		steps[k] = minus(positions[i], positions[v.Atoms[k]])
		if v.NearestImage {
			steps[k] = e.cell.shortest(steps[k])
		}
	}
	switch v.Kind {
	case Distance:
		return length(steps[0])
	case Angle:
		return bondAngle(steps[0], steps[1])
	}
	return torsionAngle(steps[0], steps[1], steps[2])
}

func (e *Evaluator) appendFeatures(features []float64, positions []vector) []float64 {
	r := e.recipe
	if len(r.Reference) > 0 {
		superpose(e.aligned, positions, r.Selected, r.Reference)
	} else {
		for k, i := range r.Selected {
			e.aligned[k] = positions[i]
		}
	}
	for _, p := range e.aligned[:len(r.Selected)] {
		features = append(features, p[0], p[1], p[2])
	}
	for _, f := range r.Features {
		value := e.values[f.Variable]
		switch f.Function {
		case "sin":
			value = math.Sin(fullTurn / r.Variables[f.Variable].Period * value)
		case "cos":
			value = math.Cos(fullTurn / r.Variables[f.Variable].Period * value)
		}
		features = append(features, value)
	}
	return features
}
