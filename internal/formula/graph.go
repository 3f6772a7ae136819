package formula

import "slices"

// A node is one operation on earlier nodes. It never changes.
type node struct {
	op    op
	args  [3]*node
	value float64 // of a constant
	index int     // of a variable
}

func (n *node) is(constant float64) bool { return n.op == opConstant && n.value == constant }

// A graph makes nodes, and hands out the same one for the same operation on
// the same arguments.
type graph map[node]*node

// newGraph returns a graph that holds the given nodes and all below them.
func newGraph(roots ...*node) graph {
	g := graph{}
	for _, n := range inOrder(roots...) {
		g[*n] = n
	}
	return g
}

func (g graph) intern(n node) *node {
	if known, ok := g[n]; ok {
		return known
	}
	g[n] = &n
	return &n
}

func (g graph) constant(c float64) *node       { return g.intern(node{op: opConstant, value: c}) }
func (g graph) variable(i int) *node           { return g.intern(node{op: opVariable, index: i}) }
func (g graph) scale(c float64, n *node) *node { return g.apply(opMul, g.constant(c), n) }
func (g graph) square(n *node) *node           { return g.apply(opPow, n, g.constant(2)) }

func (g graph) hypot(a, b *node) *node {
	return g.apply(opSqrt, g.apply(opAdd, g.square(a), g.square(b)))
}

func (g graph) choose(test, yes, no *node) *node { return g.apply(opChoose, test, yes, no) }

// apply returns the node of an operation, with constants folded and neutral
// operands dropped.
func (g graph) apply(o op, args ...*node) *node {
	n := node{op: o}
	copy(n.args[:], args)
	if !slices.ContainsFunc(args, func(arg *node) bool { return arg.op != opConstant }) {
		var values [3]float64
		for i, arg := range args {
			values[i] = arg.value
		}
		return g.constant(o.eval(values[0], values[1], values[2]))
	}
	a, b := n.args[0], n.args[1]
	switch {
	case o == opAdd && a.is(0), o == opMul && (a.is(1) || b.is(0)), o == opChoose && b == n.args[2]:
		return b
	case (o == opAdd || o == opSub) && b.is(0), (o == opMul || o == opDiv || o == opPow) && b.is(1), o == opMul && a.is(0):
		return a
	case o == opPow && b.is(0):
		return g.constant(1)
	}
	return g.intern(n)
}

// inOrder lists the roots and all nodes below them, each after its arguments.
func inOrder(roots ...*node) []*node {
	var order []*node
	seen := map[*node]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if n == nil || seen[n] {
			return
		}
		seen[n] = true
		for _, arg := range n.args {
			visit(arg)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

func variablesOf(root *node) []int {
	var used []int
	for _, n := range inOrder(root) {
		if n.op == opVariable {
			used = append(used, n.index)
		}
	}
	slices.Sort(used)
	return used
}

// leadingTerms drops the terms of a sum that use only variables from dim on.
func (g graph) leadingTerms(root *node, dim int) (*node, bool) {
	leading, trailing := map[*node]bool{}, map[*node]bool{}
	kept := map[*node]*node{} // nil where a node mixes both kinds
	for _, n := range inOrder(root) {
		a, b, c := n.args[0], n.args[1], n.args[2]
		leading[n] = n.op == opVariable && n.index < dim || leading[a] || leading[b] || leading[c]
		trailing[n] = n.op == opVariable && n.index >= dim || trailing[a] || trailing[b] || trailing[c]
		switch {
		case !trailing[n]:
			kept[n] = n
		case !leading[n]:
			kept[n] = g.constant(0)
		case isLinear(n) && kept[a] != nil && kept[b] != nil:
			kept[n] = g.apply(n.op, kept[a], kept[b])
		}
	}
	return kept[root], kept[root] != nil
}

// isLinear reports whether n is a sum, a difference or a constant multiple.
func isLinear(n *node) bool {
	switch n.op {
	case opAdd, opSub:
		return true
	case opMul:
		return n.args[0].op == opConstant || n.args[1].op == opConstant
	case opDiv:
		return n.args[1].op == opConstant
	}
	return false
}
