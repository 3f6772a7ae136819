package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	exprparser "github.com/expr-lang/expr/parser"
)

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "deg": math.Pi / 180}

// A value is a number, or a condition, whose number is 0 or 1.
type value struct {
	number *node
	level  *node // nil for a number
}

func (v value) isCondition() bool { return v.level != nil }

// A definition is the outcome of parsing one. Its value is empty while that
// is under way.
type definition struct {
	value
	expanded string
}

// A parser builds one formula, with the definitions that it uses, into a graph.
type parser struct {
	graph
	scope       Scope
	variables   map[string]int
	longestName int
	defined     map[string]definition
	atoms       []*node
	discs       []Disc
}

func newParser(scope Scope) *parser {
	p := &parser{graph: newGraph(), scope: scope, variables: map[string]int{}, defined: map[string]definition{}}
	for i, name := range slices.Backward(scope.Names) {
		p.variables[name] = i
	}
	for _, name := range p.names() {
		p.longestName = max(p.longestName, utf8.RuneCountInString(name))
	}
	return p
}

func (p *parser) names() []string {
	return slices.Concat(p.scope.Names, slices.Sorted(maps.Keys(p.scope.Definitions)))
}

func (p *parser) knows(name string) bool {
	_, isVariable := p.variables[name]
	_, isDefined := p.scope.Definitions[name]
	return isVariable || isDefined
}

// parse returns the value of text, and the text with definitions written out.
func (p *parser) parse(text string) (value, string, error) {
	s, err := p.scan(text)
	if err != nil {
		return value{}, "", err
	}
	tree, err := exprparser.ParseWithConfig(string(s.masked), &conf.Config{}) // no limit on nodes but ours
	if err != nil {
		at := 0
		if place, ok := errors.AsType[*file.Error](err); ok {
			at = place.From
		}
		return value{}, "", s.errorAt(at, "this does not belong here")
	}
	v, err := p.build(s, tree.Node)
	if err != nil {
		return value{}, "", err
	}
	expanded, err := p.expand(s)
	return v, expanded, err
}

func (p *parser) expand(s *source) (string, error) {
	var out strings.Builder
	length := len(s.text)
	for at := 0; at < len(s.text); at++ {
		w := s.words[at]
		d, ok := p.defined[w.name]
		if !ok || d.number == nil {
			out.WriteRune(s.text[at])
			continue
		}
		if length += len(d.expanded) + 2; length > MaxLength {
			return "", s.errorAt(at, "with its definitions written out, the formula passes the limit of %d characters", MaxLength)
		}
		out.WriteString("(" + d.expanded + ")")
		at = w.end - 1
	}
	return strings.TrimSpace(out.String()), nil
}

func (p *parser) build(s *source, tree ast.Node) (value, error) {
	switch tree := tree.(type) {
	case *ast.IdentifierNode:
		return p.buildWord(s, tree.Location().From)
	case *ast.UnaryNode:
		return p.buildUnary(s, tree)
	case *ast.BinaryNode:
		if tree.Operator == "&&" || tree.Operator == "||" {
			return p.buildLogic(s, tree)
		}
		return p.buildBinary(s, tree)
	case *ast.CallNode:
		return p.buildCall(s, tree)
	case *ast.ConditionalNode:
		test, err := p.condition(s, tree.Cond)
		if err != nil {
			return value{}, err
		}
		branches, err := p.numbers(s, tree.Exp1, tree.Exp2)
		if err != nil {
			return value{}, err
		}
		return value{number: p.choose(test.number, branches[0], branches[1])}, nil
	}
	return value{}, s.errorAt(tree.Location().From, "this does not belong here")
}

func (p *parser) numbers(s *source, trees ...ast.Node) ([]*node, error) {
	nodes := make([]*node, len(trees))
	for i, tree := range trees {
		v, err := p.build(s, tree)
		if err != nil {
			return nil, err
		}
		if v.isCondition() {
			return nil, s.errorAt(tree.Location().From, "a number is needed here, not a condition: write (condition ? 1 : 0)")
		}
		nodes[i] = v.number
	}
	return nodes, nil
}

func (p *parser) condition(s *source, tree ast.Node) (value, error) {
	v, err := p.build(s, tree)
	if err == nil && !v.isCondition() {
		err = s.errorAt(tree.Location().From, "a condition is needed here, not a number: compare it, in parentheses after !")
	}
	return v, err
}

func (p *parser) buildWord(s *source, at int) (value, error) {
	w := s.words[at]
	if w.name == "" {
		return value{number: p.constant(w.number)}, nil
	}
	if _, ok := p.scope.Definitions[w.name]; ok {
		return p.buildDefinition(s, at, w.name)
	}
	if i, ok := p.variables[w.name]; ok {
		return value{number: p.variable(i)}, nil
	}
	if c, ok := constants[w.name]; ok {
		return value{number: p.constant(c)}, nil
	}
	if slices.Contains(functionNames(), w.name) {
		return value{}, s.errorAt(at, "%s is a function: write %s(…)", w.name, w.name)
	}
	known := append(p.names(), "pi", "deg")
	if nearest := p.suggest(w.name, known); nearest != "" {
		return value{}, s.errorAt(at, "unknown name %q: did you mean %s? The names are %s", w.name, nearest, listNames(known))
	}
	return value{}, s.errorAt(at, "unknown name %q: the names are %s", w.name, listNames(known))
}

func (p *parser) suggest(name string, known []string) string {
	habits := map[string]string{"x": "x1", "y": "x2", "z": "x3"}
	if meant := habits[name]; meant != "" && p.knows("x1") && !p.knows("x4") || p.knows(meant) {
		return meant
	}
	if name == "e" {
		return "exp(1)"
	}
	return Nearest(name, known)
}

func (p *parser) buildDefinition(s *source, at int, name string) (value, error) {
	if d, ok := p.defined[name]; ok {
		if d.number == nil {
			return value{}, s.errorAt(at, "%s is defined in terms of itself", name)
		}
		return d.value, nil
	}
	p.defined[name] = definition{}
	v, expanded, err := p.parse(p.scope.Definitions[name])
	if err != nil {
		return value{}, fmt.Errorf("in the definition of %s: %w", name, err)
	}
	p.defined[name] = definition{v, expanded}
	return v, nil
}

func (p *parser) buildUnary(s *source, tree *ast.UnaryNode) (value, error) {
	if tree.Operator == "!" {
		v, err := p.condition(s, tree.Node)
		if err != nil {
			return value{}, err
		}
		return p.not(v), nil
	}
	operand, err := p.numbers(s, tree.Node)
	if err != nil {
		return value{}, err
	}
	if tree.Operator == "-" {
		return value{number: p.scale(-1, operand[0])}, nil
	}
	return value{number: operand[0]}, nil
}

func (p *parser) not(v value) value {
	return value{p.apply(opSub, p.constant(1), v.number), p.scale(-1, v.level)}
}

func (p *parser) buildLogic(s *source, tree *ast.BinaryNode) (value, error) {
	a, err := p.condition(s, tree.Left)
	if err != nil {
		return value{}, err
	}
	b, err := p.condition(s, tree.Right)
	if err != nil {
		return value{}, err
	}
	if tree.Operator == "&&" {
		return value{p.apply(opMin, a.number, b.number), p.apply(opMax, a.level, b.level)}, nil
	}
	return value{p.apply(opMax, a.number, b.number), p.apply(opMin, a.level, b.level)}, nil
}

var arithmetic = map[string]op{"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "^": opPow, "%": opMod}

func (p *parser) buildBinary(s *source, tree *ast.BinaryNode) (value, error) {
	operands, err := p.numbers(s, tree.Left, tree.Right)
	if err != nil {
		return value{}, err
	}
	a, b := operands[0], operands[1]
	if o, ok := arithmetic[tree.Operator]; ok {
		return finite(s, tree, p.apply(o, a, b))
	}
	switch tree.Operator {
	case "<":
		return p.compare(opLess, a, b), nil
	case "<=":
		return p.compare(opLessEqual, a, b), nil
	case ">":
		return p.compare(opLess, b, a), nil
	case ">=":
		return p.compare(opLessEqual, b, a), nil
	case "==", "!=":
		equal := p.compare(opLessEqual, p.apply(opAbs, p.apply(opSub, a, b)), p.constant(0))
		if tree.Operator == "!=" {
			return p.not(equal), nil
		}
		return equal, nil
	}
	return value{}, s.errorAt(tree.Location().From, "this does not belong here")
}

// finite refuses a constant part such as 1/0.
func finite(s *source, tree ast.Node, n *node) (value, error) {
	if n.op == opConstant && (math.IsNaN(n.value) || math.IsInf(n.value, 0)) {
		return value{}, s.errorAt(tree.Location().From, "this gives %v, not a finite number", n.value)
	}
	return value{number: n}, nil
}

func (p *parser) compare(o op, a, b *node) value {
	level := p.apply(opSub, a, b)
	if !slices.Contains(p.atoms, level) {
		p.atoms = append(p.atoms, level)
	}
	return value{p.apply(o, a, b), level}
}
