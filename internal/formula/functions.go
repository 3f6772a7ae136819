package formula

import (
	"maps"
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"
)

// A function is one that formulas may call, other than disc.
type function struct {
	arguments int // or 0 for two or more
	build     func(g graph, args []*node) *node
}

var functions = map[string]function{
	"exp": direct(opExp, 1), "log": direct(opLog, 1), "ln": direct(opLog, 1), "sqrt": direct(opSqrt, 1),
	"sin": direct(opSin, 1), "cos": direct(opCos, 1), "tan": direct(opTan, 1),
	"asin": direct(opAsin, 1), "acos": direct(opAcos, 1), "atan": direct(opAtan, 1), "atan2": direct(opAtan2, 2),
	"sinh": direct(opSinh, 1), "cosh": direct(opCosh, 1), "tanh": direct(opTanh, 1), "erf": direct(opErf, 1),
	"abs": direct(opAbs, 1), "sign": direct(opSign, 1), "floor": direct(opFloor, 1), "round": direct(opRound, 1),
	"pow": direct(opPow, 2), "mod": direct(opMod, 2), "min": folded(opMin), "max": folded(opMax),
	"log2":  {1, func(g graph, x []*node) *node { return g.scale(1/math.Ln2, g.apply(opLog, x[0])) }},
	"log10": {1, func(g graph, x []*node) *node { return g.scale(1/math.Ln10, g.apply(opLog, x[0])) }},
	"ceil":  {1, func(g graph, x []*node) *node { return g.scale(-1, g.apply(opFloor, g.scale(-1, x[0]))) }},
	"step":  {1, func(g graph, x []*node) *node { return g.apply(opLessEqual, g.constant(0), x[0]) }},
	"hypot": {2, func(g graph, x []*node) *node { return g.hypot(x[0], x[1]) }},
}

func direct(o op, arguments int) function {
	return function{arguments, func(g graph, args []*node) *node { return g.apply(o, args...) }}
}

func folded(o op) function {
	return function{0, func(g graph, args []*node) *node {
		result := args[0]
		for _, arg := range args[1:] {
			result = g.apply(o, result, arg)
		}
		return result
	}}
}

func functionNames() []string { return append(slices.Sorted(maps.Keys(functions)), "disc") }

func (p *parser) buildCall(s *source, call *ast.CallNode) (value, error) {
	at := call.Callee.Location().From
	name := s.words[at].name
	f, ok := functions[name]
	if !ok && name != "disc" {
		if _, isConstant := constants[name]; isConstant || p.knows(name) {
			return value{}, s.errorAt(at, "%s is not a function: write * to multiply", name)
		}
		if nearest := Nearest(name, functionNames()); nearest != "" {
			return value{}, s.errorAt(at, "unknown function %q: did you mean %s?", name, nearest)
		}
		return value{}, s.errorAt(at, "unknown function %q: the functions are %v", name, functionNames())
	}
	args, err := p.numbers(s, call.Arguments...)
	switch {
	case err != nil:
		return value{}, err
	case name == "disc":
		return p.buildDisc(s, at, args)
	case f.arguments == 0 && len(args) < 2:
		return value{}, s.errorAt(at, "%s takes two or more arguments", name)
	case f.arguments != 0 && len(args) != f.arguments:
		return value{}, s.errorAt(at, "%s takes %d argument(s), not %d", name, f.arguments, len(args))
	}
	return finite(s, call.Callee, f.build(p.graph, args))
}

func (p *parser) buildDisc(s *source, at int, args []*node) (value, error) {
	if len(args) != 5 {
		return value{}, s.errorAt(at, "disc takes 5 arguments, not %d: disc(u, v, u0, v0, radius)", len(args))
	}
	u, v, u0, v0, radius := args[0], args[1], args[2], args[3], args[4]
	if radius.op == opConstant && radius.value <= 0 {
		return value{}, s.errorAt(at, "the disc's radius is %g, so it is empty: give a positive radius", radius.value)
	}
	if u.op == opVariable && v.op == opVariable && u0.op == opConstant && v0.op == opConstant && radius.op == opConstant {
		p.discs = append(p.discs, Disc{U: u.index, V: v.index, U0: u0.value, V0: v0.value, Radius: radius.value})
	}
	return p.compare(opLessEqual, p.hypot(p.offset(u, u0), p.offset(v, v0)), radius), nil
}

// offset returns u − u0, by the shorter way around if u is periodic.
func (p *parser) offset(u, u0 *node) *node {
	difference := p.apply(opSub, u, u0)
	if period := p.period(u); period > 0 {
		return p.apply(opWrap, difference, p.constant(period))
	}
	return difference
}

// period returns the period of a variable, also when it is shifted or scaled
// as in phi/deg. Anything else has none.
func (p *parser) period(n *node) float64 {
	a, b := n.args[0], n.args[1]
	if (n.op == opAdd || n.op == opSub || n.op == opMul) && a.op == opConstant {
		a, b = b, a
	}
	switch {
	case n.op == opVariable && n.index < len(p.scope.Periods):
		return p.scope.Periods[n.index]
	case b == nil || b.op != opConstant:
		return 0
	case n.op == opAdd || n.op == opSub:
		return p.period(a)
	case n.op == opMul:
		return p.period(a) * math.Abs(b.value)
	case n.op == opDiv:
		return p.period(a) / math.Abs(b.value)
	}
	return 0
}
