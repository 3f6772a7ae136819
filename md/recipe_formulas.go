package md

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/formula"
)

// recipeFormulas holds the compiled text of a recipe. Each formula reads the
// values of the recipe's variables by their indices.
type recipeFormulas struct {
	definitions map[int]*formula.Expression
	a, b        *formula.Condition // nil without states
}

func compileFormulas(r *Recipe) (*recipeFormulas, error) {
	f := &recipeFormulas{definitions: map[int]*formula.Expression{}}
	var err error
	for i, v := range r.Variables {
		if v.Kind != Formula {
			continue
		}
		if f.definitions[i], err = formula.ParseExpression(v.Formula, scopeOf(r.Variables[:i])); err != nil {
			return nil, fmt.Errorf("--define %s: %w", v.Name, err)
		}
	}
	if r.A == "" {
		return f, nil
	}
	scope := scopeOf(r.Variables)
	if f.a, err = formula.ParseCondition(r.A, scope); err != nil {
		if len(scope.Names) == 0 {
			return nil, fmt.Errorf("--a: %w\nAtoms have no variables of their own: name one, as in --define 'phi=torsion(5,7,9,15)', or give a --table", err)
		}
		return nil, fmt.Errorf("--a: %w", err)
	}
	if f.b, err = formula.ParseCondition(r.B, scope); err != nil {
		return nil, fmt.Errorf("--b: %w", err)
	}
	return f, nil
}

func scopeOf(variables []Variable) formula.Scope {
	scope := formula.Scope{Names: visibleNames(variables)}
	for _, v := range variables {
		scope.Periods = append(scope.Periods, v.Period)
	}
	return scope
}

// visibleNames returns the names of the variables, and marks those that a
// later variable hides.
func visibleNames(variables []Variable) []string {
	last := map[string]int{}
	for i, v := range variables {
		last[v.Name] = i
	}
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
		if last[v.Name] != i {
			names[i] += " (hidden)"
		}
	}
	return names
}

// reported marks the variables that describe a frame to the user: those
// defined by name and those that the states read.
func (f *recipeFormulas) reported(r *Recipe) []bool {
	marked := make([]bool, len(r.Variables))
	for i, v := range r.Variables {
		marked[i] = v.Defined
	}
	if f.a != nil {
		mark(marked, f.a.Uses())
		mark(marked, f.b.Uses())
	}
	return marked
}

// needed marks the variables behind the features and, if asked, behind the
// reported variables too.
func (f *recipeFormulas) needed(r *Recipe, withReported bool) []bool {
	marked := make([]bool, len(r.Variables))
	if withReported {
		marked = f.reported(r)
	}
	for _, feature := range r.Features {
		marked[feature.Variable] = true
	}
	for i := len(marked) - 1; i >= 0; i-- {
		if definition := f.definitions[i]; marked[i] && definition != nil {
			mark(marked, definition.Uses())
		}
	}
	return marked
}

func mark(marked []bool, indices []int) {
	for _, i := range indices {
		marked[i] = true
	}
}
