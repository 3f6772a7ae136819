// Package formula reads the expressions and conditions that users type, and
// evaluates them at points, over batches and over boxes, with exact derivatives.
//
// Text becomes a graph in which equal subexpressions are one node (scan.go,
// parse.go, graph.go). A graph is compiled to a tape for single points
// (tape.go) or to a program over many points at once (compile.go, batch.go). Expressions
// and conditions never change, and are safe for concurrent use.
package formula

import (
	"fmt"
	"regexp"
	"strconv"
	"sync"
)

// Limits on a formula.
const (
	MaxLength = 100_000 // characters, with definitions written out
	MaxDepth  = 200     // nested parentheses
)

// A Scope says which names a formula may use.
type Scope struct {
	// Names are the variables, in the order of a point's values. They may
	// hold dots and dashes; any other name can be typed between backquotes.
	Names []string
	// Periods is optional. It gives each variable's period, or 0 for none.
	Periods []float64
	// Definitions are further names, each standing for a formula in this
	// scope. They win over variables of the same name.
	Definitions map[string]string
}

// Coordinates returns the scope of x1, x2, … up to dim.
func Coordinates(dim int) Scope {
	names := make([]string, dim)
	for i := range names {
		names[i] = "x" + strconv.Itoa(i+1)
	}
	return Scope{Names: names}
}

var coordinateName = regexp.MustCompile(`\bx([1-9][0-9]{0,8})\b`)

// HighestCoordinate returns the largest n for which a text mentions xn, or 0.
func HighestCoordinate(texts ...string) int {
	highest := 0
	for _, text := range texts {
		for _, match := range coordinateName.FindAllStringSubmatch(text, -1) {
			n, _ := strconv.Atoi(match[1]) // nine digits always fit
			highest = max(highest, n)
		}
	}
	return highest
}

// An Expression is a real function of a point.
type Expression struct {
	text     string
	dim      int
	root     *node
	value    func() *tape
	partials func() []*node
	gradient func() *tape
}

// ParseExpression reads a formula whose value is a number. A mistake in the
// text is reported as an [*Error].
func ParseExpression(text string, scope Scope) (*Expression, error) {
	v, expanded, err := newParser(scope).parse(text)
	if err != nil {
		return nil, err
	}
	if v.isCondition() {
		return nil, &Error{Text: text, Cause: "this is a condition, but a number is needed"}
	}
	return newExpression(expanded, len(scope.Names), v.number), nil
}

func newExpression(text string, dim int, root *node) *Expression {
	e := &Expression{text: text, dim: dim, root: root}
	e.value = sync.OnceValue(func() *tape { return newTape(root) })
	e.partials = sync.OnceValue(func() []*node { return partialDerivatives(root, dim) })
	e.gradient = sync.OnceValue(func() *tape { return newTape(e.partials()...) })
	return e
}

// String returns the text with its definitions written out. It is empty for
// an expression that was derived from another.
func (e *Expression) String() string { return e.text }

// Dim returns the number of variables in the scope.
func (e *Expression) Dim() int { return e.dim }

// Uses lists the variables that the value depends on, in increasing order.
func (e *Expression) Uses() []int { return variablesOf(e.root) }

// Eval returns the value at x, which needs to reach only as far as the last
// variable used.
func (e *Expression) Eval(x []float64) float64 { return e.value().first(x) }

// Gradient stores the Dim partial derivatives at x in dst.
func (e *Expression) Gradient(dst, x []float64) { e.gradient().run(dst, x) }

// Derivative returns the partial derivative by variable i.
func (e *Expression) Derivative(i int) *Expression {
	return newExpression("", e.dim, e.partials()[i])
}

// Bounds returns an interval that holds every value, up to rounding, over the
// box lo[i] ≤ x[i] ≤ hi[i]. It tightens as the box shrinks.
func (e *Expression) Bounds(lo, hi []float64) (least, most float64) {
	r := e.value().bounds(lo, hi)
	return r.lo, r.hi
}

// Leading returns the sum of those terms that use no variable past the first
// n, as a function of n variables. It fails if a term mixes both kinds.
func (e *Expression) Leading(n int) (part *Expression, ok bool) {
	root, ok := newGraph(e.root).leadingTerms(e.root, n)
	if !ok {
		return nil, false
	}
	return newExpression("", n, root), true
}

// PlusSquares returns e plus k·x² for each of the given variables, as a
// function of dim variables.
func (e *Expression) PlusSquares(k float64, variables []int, dim int) *Expression {
	g, root, text := newGraph(e.root), e.root, []byte(e.text)
	for _, i := range variables {
		root = g.apply(opAdd, root, g.scale(k, g.square(g.variable(i))))
		text = fmt.Appendf(text, " + %g*x%d^2", k, i+1)
	}
	return newExpression(string(text), dim, root)
}

// A Condition is a set of points.
type Condition struct {
	text         string
	truth, level *Expression
	atoms        []*Expression
	discs        []Disc
}

// A Disc is a call of disc on two plain variables with a fixed center and
// radius: a hint of where the edge of a set may lie.
type Disc struct {
	U, V           int // the variables
	U0, V0, Radius float64
}

// ParseCondition reads a formula that is true or false. A mistake in the text
// is reported as an [*Error].
func ParseCondition(text string, scope Scope) (*Condition, error) {
	p := newParser(scope)
	v, expanded, err := p.parse(text)
	if err != nil {
		return nil, err
	}
	if !v.isCondition() {
		return nil, &Error{Text: text, Cause: "this is a number, but a condition is needed: compare it with < or >"}
	}
	dim := len(scope.Names)
	c := &Condition{
		text:  expanded,
		truth: newExpression("", dim, v.number),
		level: newExpression("", dim, v.level),
		discs: p.discs,
	}
	for _, atom := range p.atoms {
		c.atoms = append(c.atoms, newExpression("", dim, atom))
	}
	return c, nil
}

// String returns the text with its definitions written out.
func (c *Condition) String() string { return c.text }

// Uses lists the variables that the condition depends on, in increasing order.
func (c *Condition) Uses() []int { return c.truth.Uses() }

// Contains reports whether the condition holds at x, which needs to reach
// only as far as the last variable used.
func (c *Condition) Contains(x []float64) bool { return c.truth.Eval(x) != 0 }

// Indicator returns the function that is 1 inside the set and 0 outside. Its
// Bounds tell whether a box is certainly inside or outside.
func (c *Condition) Indicator() *Expression { return c.truth }

// Level returns a function that is negative inside the set and positive
// outside: a − b for a < b, the signed distance for a disc, the maximum for &&
// and the minimum for ||.
func (c *Condition) Level() *Expression { return c.level }

// Atoms returns the level of each distinct comparison and disc. The edge of
// the set lies within their zeros.
func (c *Condition) Atoms() []*Expression { return c.atoms }

// Discs returns the plain discs that the condition mentions.
func (c *Condition) Discs() []Disc { return c.discs }
