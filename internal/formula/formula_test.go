package formula

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func mustExpression(t testing.TB, text string, scope Scope) *Expression {
	t.Helper()
	e, err := ParseExpression(text, scope)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

func mustCondition(t testing.TB, text string, scope Scope) *Condition {
	t.Helper()
	c, err := ParseCondition(text, scope)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return c
}

func TestValues(t *testing.T) {
	scope := Scope{
		Names:       []string{"x1", "x2", "p.x", "cv.node-0", "φ", "in", "two words"},
		Definitions: map[string]string{"V": "x1 + r", "r": "x2^2"},
	}
	x := []float64{3, 2, 5, 7, 11, 13, 17}
	for text, want := range map[string]float64{
		"-x1^2": -9, "1/3": 1.0 / 3, "2^3^2": 512, "2^-1": 0.5, "x1**2": 9, "2*-x1": -6, "x1--x2": 5,
		"2^-x2*3": 0.75, "-2^2+1": -3, "x1/-x2*4": -6, "x1-x2-1": 0, "12/x1/x2": 2,
		"010": 10, "1.": 1, ".5e1": 5, "1E-3": 0.001, "100000000000000000000": 1e20,
		"180*deg": math.Pi, "p.x-cv.node-0-1": -3, "φ+in": 24, "`two words`": 17, "2*V": 14,
		"max(1, x1, x2)": 3, "-1 % x1": 2, "x1 > x2 ? 1 : 2": 1, "ceil(x1/2)": 2, "hypot(x1, 4)": 5,
		"\ufeff −x1 × 2\u00a0\r\n": -6, "log10(1000)": 3, "x1>5?1:x1>2?.5:0": 0.5,
	} {
		if got := mustExpression(t, text, scope).Eval(x); !(math.Abs(got-want) <= 1e-15*math.Abs(want)) {
			t.Errorf("%s = %g, want %g", text, got, want)
		}
	}
}

func TestConditions(t *testing.T) {
	scope := Scope{Names: []string{"phi", "r"}, Periods: []float64{2 * math.Pi, 0}, Definitions: map[string]string{"far": "r > 5"}}
	x := []float64{3.1, 2}
	for text, want := range map[string]bool{
		"r < 3": true, "r < 2": false, "r <= 2": true, "1 < r < 3": true, "1 < r < 1.5": false, "r == 2": true, "r != 2": false,
		"r<-1": false, "r > 1 and not (phi > 4)": true, "far || r > 3 && phi > 0": false, "!far": true,
		"disc(phi, r, -3.1, 2, 0.1)": true, "disc(r, phi, 2-2*pi, 3.1, 0.1)": false, "disc(phi/deg, r, -178, 2, 5)": true,
	} {
		c := mustCondition(t, text, scope)
		if got := c.Contains(x); got != want {
			t.Errorf("%s is %v", text, got)
		}
		if level := c.Level().Eval(x); level != 0 && level < 0 != want {
			t.Errorf("%s has the level %g", text, level)
		}
		plain := Scope{Names: scope.Names, Periods: scope.Periods}
		if mustCondition(t, c.String(), plain).Contains(x) != want {
			t.Errorf("%s changes when written out as %s", text, c)
		}
	}
}

func TestHints(t *testing.T) {
	c := mustCondition(t, "disc(x1, x3, 1, -2, 1/2) && x1 < 1 || x1 < 1", Coordinates(4))
	if !slices.Equal(c.Discs(), []Disc{{0, 2, 1, -2, 0.5}}) || len(c.Atoms()) != 2 || !slices.Equal(c.Uses(), []int{0, 2}) {
		t.Errorf("discs %v, %d atoms, uses %v", c.Discs(), len(c.Atoms()), c.Uses())
	}
}

func TestErrorsPointAtThePlace(t *testing.T) {
	scope := Coordinates(2)
	scope.Definitions = map[string]string{"loop": "1 + loop"}
	for _, c := range []struct {
		text   string
		column int
		cause  string
	}{
		{"x1 + exq(x2)", 6, "did you mean exp?"}, {"x1^2 + y^2", 8, "did you mean x2?"}, {"π + X1", 5, "did you mean x1?"},
		{"2x1", 2, "write *"}, {"x1(2)", 1, "not a function"}, {"(x1 + 1", 1, "never closed"}, {"x1)", 3, "closes nothing"},
		{"x1 +", 5, "ends"}, {"x1 * / 2", 6, "value is missing"}, {"x1 /* 2", 5, "value is missing"}, {"x1 = 2", 4, "=="},
		{"sin(x1, 2)", 1, "takes 1"}, {"x1 + 1/0", 7, "not a finite"}, {"0,5*x1", 2, "point"}, {"1e999", 1, "too large"},
		{"1 + (x1 < 0)", 9, "number is needed"}, {"x1 < 0", 0, "number is needed"}, {" ", 0, "empty"}, {"sin", 1, "is a function"},
		{"loop", 5, "itself"}, {"x1 ? 1", 0, ""}, {"disc(x1, x2, 0, 0, -1)", 1, "radius"},
		{strings.Repeat("(", 300) + "1" + strings.Repeat(")", 300), 201, "limit"}, {strings.Repeat("1+", MaxLength) + "1", 0, "limit"},
	} {
		_, err := ParseExpression(c.text, scope)
		e, ok := errors.AsType[*Error](err)
		if !ok || c.cause != "" && (e.Column != c.column || !strings.Contains(e.Cause, c.cause)) {
			t.Errorf("%.30s: got %v, want column %d and %q", c.text, err, c.column, c.cause)
		}
	}
	_, err := ParseExpression("x1 + exq(x2)", scope)
	if want := "\n    x1 + exq(x2)\n         ^"; !strings.HasSuffix(err.Error(), want) {
		t.Errorf("the message is %q", err)
	}
}

func TestLongSumsAreWithinTheLimits(t *testing.T) {
	e := mustExpression(t, strings.Repeat("x1+", 30_000)+"x1", Coordinates(1))
	if got := e.Derivative(0).Eval([]float64{0}); got != 30_001 {
		t.Errorf("the slope is %g", got)
	}
}

func TestLeading(t *testing.T) {
	part, ok := mustExpression(t, "(x1*x2 + log(x3))/2 - x4^2 + 1", Coordinates(4)).Leading(2)
	if !ok || part.Eval([]float64{3, 4}) != 7 {
		t.Errorf("a separable sum was not split")
	}
	if _, ok := mustExpression(t, "x1^2 + (x2 - x3)^2", Coordinates(3)).Leading(2); ok {
		t.Errorf("a coupled sum was split")
	}
}
