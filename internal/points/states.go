package points

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/simd"
)

// States tells whether a point lies in A or B, as far as they are known.
type States struct {
	a, b *formula.Condition
}

// ParseStates reads the conditions of A and B, either of which may be empty,
// over dim features. The names and periods of the features may be nil.
func ParseStates(a, b string, names []string, periods []float64, dim int) (States, error) {
	if len(names) != 0 && len(names) != dim || len(periods) != 0 && len(periods) != dim {
		return States{}, fmt.Errorf("there are %d features, but %d names and %d periods", dim, len(names), len(periods))
	}
	scope := formula.Scope{Names: names, Periods: periods}
	if len(names) == 0 {
		scope.Names = formula.Coordinates(dim).Names
	}
	var (
		s   States
		err error
	)
	if a != "" {
		if s.a, err = formula.ParseCondition(a, scope); err != nil {
			return States{}, fmt.Errorf("state A: %w", err)
		}
	}
	if b != "" {
		if s.b, err = formula.ParseCondition(b, scope); err != nil {
			return States{}, fmt.Errorf("state B: %w", err)
		}
	}
	return s, nil
}

// Known reports whether both states have a condition.
func (s States) Known() bool { return s.a != nil && s.b != nil }

// Committor returns 0 for a point in A and 1 for a point in B, and whether x
// is known to lie in either.
func (s States) Committor(x []float64) (q float64, inside bool) {
	switch {
	case s.a != nil && s.a.Contains(x):
		return 0, true
	case s.b != nil && s.b.Contains(x):
		return 1, true
	}
	return 0, false
}

// Impose overwrites the values of those rows of x that lie in A or B.
func (s States) Impose(values []float64, x simd.Matrix) {
	for i := range values {
		if q, inside := s.Committor(x.Row(i)); inside {
			values[i] = q
		}
	}
}

// Contain reports whether each state's condition is known and holds at x.
func (s States) Contain(x []float64) (inA, inB bool) {
	return s.a != nil && s.a.Contains(x), s.b != nil && s.b.Contains(x)
}
