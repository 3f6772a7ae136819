package formula

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/lanes"
)

// A twin is a formula's text with the same function written in Go.
type twin struct {
	text string
	eval func(x []float64) float64
}

// smoothFormula draws a formula in x1 to x3 that is smooth and of modest size everywhere.
func smoothFormula(t *rapid.T, depth int) twin {
	if depth == 0 {
		if i := rapid.IntRange(0, 3).Draw(t, "leaf"); i < 3 {
			return twin{fmt.Sprint("x", i+1), func(x []float64) float64 { return x[i] }}
		}
		c := float64(rapid.IntRange(-8, 8).Draw(t, "constant")) / 4
		return twin{fmt.Sprintf("(%g)", c), func([]float64) float64 { return c }}
	}
	forms := []struct {
		text string
		eval func(a, b float64) float64
	}{
		{"(%s + %s)", func(a, b float64) float64 { return a + b }},
		{"(%s - 2*%s + 1)", func(a, b float64) float64 { return a - 2*b + 1 }},
		{"(%s * %s / 2)", func(a, b float64) float64 { return a * b / 2 }},
		{"(%s / (1 + %s^2))", func(a, b float64) float64 { return a / (1 + b*b) }},
		{"(exp(-%s^2) * %s)", func(a, b float64) float64 { return math.Exp(-a*a) * b }},
		{"(sin(%s) - cos(%s))", func(a, b float64) float64 { return math.Sin(a) - math.Cos(b) }},
		{"(log(2 + %s^2) + sqrt(1 + %s^4))", func(a, b float64) float64 { return math.Log(2+a*a) + math.Sqrt(1+b*b*b*b) }},
		{"(tanh(%s)^3 + atan(%s))", func(a, b float64) float64 { return math.Pow(math.Tanh(a), 3) + math.Atan(b) }},
		{"((2 + sin(%s))^erf(%s))", func(a, b float64) float64 { return math.Pow(2+math.Sin(a), math.Erf(b)) }},
		{"(atan2(%s, 2 + cos(%s)))", func(a, b float64) float64 { return math.Atan2(a, 2+math.Cos(b)) }},
		{"(asin(sin(%s)/2) * acos(cos(%s)/2))", func(a, b float64) float64 { return math.Asin(math.Sin(a)/2) * math.Acos(math.Cos(b)/2) }},
		{"(tan(sin(%s)) + sinh(cos(%s)))", func(a, b float64) float64 { return math.Tan(math.Sin(a)) + math.Sinh(math.Cos(b)) }},
		{"(cosh(sin(%s)) * (1 + %s^2)^-1.5)", func(a, b float64) float64 { return math.Cosh(math.Sin(a)) * math.Pow(1+b*b, -1.5) }},
	}
	form := forms[rapid.IntRange(0, len(forms)-1).Draw(t, "form")]
	a, b := smoothFormula(t, depth-1), smoothFormula(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	return twin{fmt.Sprintf(form.text, a.text, b.text), func(x []float64) float64 { return form.eval(a.eval(x), b.eval(x)) }}
}

// evalBatch returns what the compiled program gives at x.
func evalBatch(e *Expression, x []float64) float64 {
	columns := make([][]float64, len(x))
	for i, v := range x {
		columns[i] = make([]float64, lanes.Group)
		columns[i][0] = v
	}
	batch := Compile(e).NewBatch(columns)
	batch.Run(1)
	return batch.Output(0)[0]
}

func TestRandomFormulasMatchGo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := smoothFormula(t, 3)
		x := rapid.SliceOfN(rapid.Float64Range(-1.5, 1.5), 3, 3).Draw(t, "x")
		e, err := ParseExpression(f.text, Coordinates(3))
		if err != nil {
			t.Fatal(err)
		}
		near := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance*(1+math.Abs(want))) {
				t.Fatalf("%s at %v: %s is %g, want %g", f.text, x, what, got, want)
			}
		}
		near("the value", e.Eval(x), f.eval(x), 1e-10)
		near("the batch's value", evalBatch(e, x), f.eval(x), 1e-10)
		gradient := make([]float64, 3)
		e.Gradient(gradient, x)
		for i := range x {
			const h = 1e-6
			up, down := append([]float64{}, x...), append([]float64{}, x...)
			up[i], down[i] = x[i]+h, x[i]-h
			near("a derivative", gradient[i], (f.eval(up)-f.eval(down))/(2*h), 1e-4)
			near("the batch's derivative", evalBatch(e.Derivative(i), x), gradient[i], 1e-9)
		}
		reach := rapid.Float64Range(0, 1).Draw(t, "reach")
		least, most := e.Bounds([]float64{x[0] - reach, x[1], x[2] - reach}, []float64{x[0], x[1] + reach, x[2] + reach})
		near("the value held to its bounds", min(max(f.eval(x), least), most), f.eval(x), 1e-10)
	})
}

func TestKinksHaveOneSidedSlopes(t *testing.T) {
	for text, want := range map[string]float64{
		"abs(x1 - 3)": -1, "max(x1^2, 3)": 4, "min(x1^2, 3)": 0, "x1 > 0 ? x1^3 : log(-x1)": 12,
		"floor(x1/3)*x1": 0, "mod(3*x1, 4)": 3, "step(x1 - 1)*(x1 - 1)^2": 2, "hypot(x1, 1.5)": 0.8,
	} {
		slope := mustExpression(t, text, Coordinates(1)).Derivative(0)
		if got, batched := slope.Eval([]float64{2}), evalBatch(slope, []float64{2}); !(math.Abs(got-want)+math.Abs(batched-want) < 1e-12) {
			t.Errorf("%s has the slope %g at 2, or %g in a batch; want %g", text, got, batched, want)
		}
	}
}

// FuzzParse checks that any text is refused with an [*Error], or gives a
// formula that can be used in every way and read back from its own text.
func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"(x1^2-1)^2 + 2*x2^2", "V < -3 && x1 < 0", "disc(x1, x2, -82*deg, 1, .1) or not 1 < x2 < 2", "x1 > 0 ? max(x1, 2) : x2 % 3",
		"`x1`**-1e3", "−x1 × π", "atan2(x2, x1)/sqrt(0)", "[1, 2]", "x1.a?.b", `"text"`, "((", "",
	} {
		f.Add(text)
	}
	plain := Scope{Names: []string{"x1", "x2"}, Periods: []float64{2 * math.Pi, 0}}
	scope := plain
	scope.Definitions = map[string]string{"V": "x1*x2 - 1"}
	x := []float64{0.3, -1.7}
	f.Fuzz(func(t *testing.T, text string) {
		e, expressionErr := ParseExpression(text, scope)
		c, conditionErr := ParseCondition(text, scope)
		for _, err := range []error{expressionErr, conditionErr} {
			if _, ok := errors.AsType[*Error](err); err != nil && (!ok || err.Error() == "") {
				t.Fatalf("the error is a %T: %v", err, err)
			}
		}
		if conditionErr == nil {
			if mustCondition(t, c.String(), plain).Contains(x) != c.Contains(x) {
				t.Fatalf("it changes when written out as %s", c)
			}
			evalBatch(c.Indicator(), x)
			e = c.Distance()
		} else if expressionErr != nil {
			return
		} else if want, got := e.Eval(x), mustExpression(t, e.String(), plain).Eval(x); got != want && !math.IsNaN(want) {
			t.Fatalf("it is %g, but %g when written out as %s", want, got, e)
		}
		evalBatch(e.Derivative(1), x)
		e.Bounds(x, []float64{1, 1})
	})
}
