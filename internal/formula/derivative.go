package formula

import (
	"math"
	"slices"
)

// partialDerivatives differentiates root by each of dim variables. It works
// backward from the root, so that all of them together cost a small multiple
// of the formula itself.
func partialDerivatives(root *node, dim int) []*node {
	g := newGraph(root)
	zero := g.constant(0)
	partials := slices.Repeat([]*node{zero}, dim)
	adjoints := map[*node]*node{root: g.constant(1)}
	for _, n := range slices.Backward(inOrder(root)) {
		adjoint, ok := adjoints[n]
		if !ok {
			continue
		}
		if n.op == opVariable {
			partials[n.index] = adjoint
		}
		for i, arg := range n.args {
			if arg == nil || arg.op == opConstant {
				continue
			}
			share := g.pullBack(n, i, adjoint)
			if earlier, ok := adjoints[arg]; ok {
				share = g.apply(opAdd, earlier, share)
			}
			adjoints[arg] = share
		}
	}
	return partials
}

// pullBack returns adjoint · ∂n/∂(argument i).
func (g graph) pullBack(n *node, i int, adjoint *node) *node {
	zero := g.constant(0)
	switch n.op {
	case opMin, opMax:
		first := g.apply(opLessEqual, n.args[0], n.args[1])
		if (n.op == opMin) == (i == 0) {
			return g.choose(first, adjoint, zero)
		}
		return g.choose(first, zero, adjoint)
	case opChoose:
		return [...]*node{zero, g.choose(n.args[0], adjoint, zero), g.choose(n.args[0], zero, adjoint)}[i]
	}
	share := g.apply(opMul, adjoint, g.slope(n, i))
	if slopeCanDiverge(n) {
		// A branch that is not taken, as in x > 0 ? sqrt(x) : 0, must add 0, not 0·NaN.
		return g.choose(adjoint, share, zero)
	}
	return share
}

func slopeCanDiverge(n *node) bool {
	switch n.op {
	case opSqrt, opLog, opAsin, opAcos, opAtan2:
		return true
	case opDiv:
		return n.args[1].op != opConstant
	case opPow:
		return !isWhole(n.args[1]) || n.args[1].value < 0
	}
	return false
}

func isWhole(n *node) bool { return n.op == opConstant && n.value == math.Trunc(n.value) }

// slope returns ∂n/∂(argument i).
func (g graph) slope(n *node, i int) *node {
	a, b := n.args[0], n.args[1]
	one := g.constant(1)
	inverse := func(n *node) *node { return g.apply(opDiv, one, n) }
	switch {
	case n.op == opAdd, i == 0 && (n.op == opSub || n.op == opMod || n.op == opWrap):
		return one
	case n.op == opDiv && i == 0:
		return inverse(b)
	case n.op == opPow && i == 0:
		return g.apply(opMul, b, g.apply(opPow, a, g.apply(opSub, b, one)))
	case n.op == opAtan2 && i == 0:
		return g.apply(opDiv, b, g.apply(opAdd, g.square(a), g.square(b)))
	}
	switch n.op {
	case opSub:
		return g.constant(-1)
	case opMul:
		return n.args[1-i]
	case opDiv:
		return g.scale(-1, g.apply(opDiv, n, b))
	case opPow:
		return g.apply(opMul, n, g.apply(opLog, a))
	case opMod, opWrap:
		return g.apply(opDiv, g.apply(opSub, n, a), b)
	case opAtan2:
		return g.scale(-1, g.apply(opDiv, a, g.apply(opAdd, g.square(a), g.square(b))))
	case opExp:
		return n
	case opLog:
		return inverse(a)
	case opSqrt:
		// At the tip of a cone such as hypot(x1, x2), zero is the slope that symmetry picks.
		return g.choose(n, g.scale(0.5, inverse(n)), g.constant(0))
	case opSin:
		return g.apply(opCos, a)
	case opCos:
		return g.scale(-1, g.apply(opSin, a))
	case opTan:
		return g.apply(opAdd, one, g.square(n))
	case opAsin:
		return inverse(g.apply(opSqrt, g.apply(opSub, one, g.square(a))))
	case opAcos:
		return g.scale(-1, inverse(g.apply(opSqrt, g.apply(opSub, one, g.square(a)))))
	case opAtan:
		return inverse(g.apply(opAdd, one, g.square(a)))
	case opSinh:
		return g.apply(opCosh, a)
	case opCosh:
		return g.apply(opSinh, a)
	case opTanh:
		return g.apply(opSub, one, g.square(n))
	case opErf:
		return g.scale(2/math.SqrtPi, g.apply(opExp, g.scale(-1, g.square(a))))
	case opAbs:
		return g.apply(opSign, a)
	}
	return g.constant(0) // comparisons and roundings are flat between their jumps
}
