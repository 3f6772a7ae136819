package export

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/formula"
)

// A dialect spells formulas in one language.
type dialect struct {
	// operations have $a, $b and $c for the arguments. One that is not listed
	// is called by its own name, after the prefix.
	operations map[string]string
	prefix     string
	index      string // an array and a place in it
	assign     string // a new temporary and its value
	end        string // of a statement
	// chain multiplies a derivative by a partial one. The result is 0 with the
	// first, even where the second is infinite.
	chain string
}

func withArithmetic(operations map[string]string) map[string]string {
	maps.Copy(operations, map[string]string{"add": "($a + $b)", "sub": "($a - $b)", "mul": "($a * $b)", "div": "($a / $b)"})
	return operations
}

var numpyDialect = &dialect{
	operations: withArithmetic(map[string]string{
		"pow": "np.power($a, $b)", "wrap": "($a - $b * np.rint($a / $b))", "min": "np.minimum($a, $b)", "max": "np.maximum($a, $b)",
		"less": "(1.0 * ($a < $b))", "lessEqual": "(1.0 * ($a <= $b))", "choose": "np.where($a != 0, $b, $c)",
		"asin": "np.arcsin($a)", "acos": "np.arccos($a)", "atan": "np.arctan($a)", "atan2": "np.arctan2($a, $b)",
		"erf": "np.vectorize(math.erf)($a)", "round": "np.copysign(np.floor(np.abs($a) + 0.5), $a)",
	}),
	prefix: "np.", index: "%s[:, %d]", assign: "%s = %s", chain: "np.where(%[1]s != 0, %[1]s * %s, 0.0)",
}

var cDialect = &dialect{
	operations: withArithmetic(map[string]string{
		"mod": "($a - $b * floor($a / $b))", "wrap": "($a - $b * round($a / $b))", "min": "fmin($a, $b)", "max": "fmax($a, $b)",
		"less": "($a < $b ? 1.0 : 0.0)", "lessEqual": "($a <= $b ? 1.0 : 0.0)", "choose": "($a != 0 ? $b : $c)",
		"abs": "fabs($a)", "sign": "($a > 0 ? 1.0 : $a < 0 ? -1.0 : 0.0)",
	}),
	index: "%s[%d]", assign: "const double %s = %s", end: ";", chain: "%[1]s != 0 ? %[1]s * %s : 0.0",
}

// leptonDialect is that of the parser in OpenMM and PLUMED.
var leptonDialect = &dialect{
	operations: withArithmetic(map[string]string{
		"pow": "($a^$b)", "mod": "($a - $b * floor($a / $b))", "wrap": "($a - $b * floor($a / $b + 0.5))",
		"less": "(1 - step($a - $b))", "lessEqual": "step($b - $a)", "choose": "select($a, $b, $c)",
		"sign": "(step($a) - step(-$a))", "round": "((2 * step($a) - 1) * floor(abs($a) + 0.5))",
	}),
	index: "%s%d", assign: "%s=%s",
}

func (d *dialect) element(array string, i int) string { return fmt.Sprintf(d.index, array, i) }

func (d *dialect) apply(operation string, args []string) string {
	form, listed := d.operations[operation]
	if !listed {
		return d.prefix + operation + "(" + strings.Join(args, ", ") + ")"
	}
	args = append(args, "", "")
	return strings.NewReplacer("$a", args[0], "$b", args[1], "$c", args[2]).Replace(form)
}

// A listingWriter turns formulas over the array v into statements.
type listingWriter struct {
	*dialect
	lines []string
}

// longestInline keeps lines readable, and nesting within what parsers take.
const longestInline = 60

// write adds the statements that the expressions need, and returns their values.
func (w *listingWriter) write(places []int, expressions ...*formula.Expression) []string {
	steps, results := formula.Listing(expressions...)
	uses := make([]int, len(steps))
	for _, step := range steps {
		for _, arg := range step.Args {
			uses[arg]++
		}
	}
	texts := make([]string, len(steps))
	pick := func(indices []int) (picked []string) {
		for _, i := range indices {
			picked = append(picked, texts[i])
		}
		return picked
	}
	for i, step := range steps {
		switch step.Op {
		case "constant":
			texts[i] = operand(step.Value)
		case "variable":
			texts[i] = w.element("v", places[step.Variable])
		default:
			if texts[i] = w.apply(step.Op, pick(step.Args)); uses[i] > 1 || len(texts[i]) > longestInline {
				name := fmt.Sprintf("t%d", len(w.lines))
				w.statement(w.assign, name, texts[i])
				texts[i] = name
			}
		}
	}
	return pick(results)
}

func (w *listingWriter) statement(format string, args ...any) {
	w.lines = append(w.lines, fmt.Sprintf(format, args...)+w.end)
}

// Lepton returns the formula over v0, v1, … as one word, in which each
// temporary is defined after its use.
func (e *expression) Lepton() string {
	w := &listingWriter{dialect: leptonDialect}
	value := w.write(e.places, e.Expression)
	slices.Reverse(w.lines)
	return strings.ReplaceAll(strings.Join(append(value, w.lines...), ";"), " ", "")
}
