package formula

import "slices"

// A Line is the function Slope·x + Intercept of one variable.
type Line struct{ Slope, Intercept float64 }

// Line reports whether e is an affine function of variable i alone.
func (e *Expression) Line(i int) (Line, bool) {
	if !slices.Equal(e.Uses(), []int{i}) {
		return Line{}, false
	}
	c := &compiler{dim: e.dim, emitted: map[instruction]int{}}
	t := c.lowerAll(e.root)[e.root]
	return Line{t.scale, t.offset}, len(c.code) == 0
}

// Distance returns the level with each atom divided by the length of its
// gradient. Near the edge of the set, that is the signed distance to it.
func (c *Condition) Distance() *Expression {
	g := newGraph(c.level.root)
	distances := map[*node]*node{}
	for _, atom := range c.atoms {
		squares := g.constant(0)
		for _, partial := range atom.partials() {
			squares = g.apply(opAdd, squares, g.square(partial))
		}
		distances[atom.root] = g.apply(opDiv, atom.root, g.apply(opSqrt, squares))
	}
	// Above the atoms there are only the maxima, minima and negations of the logic.
	var distance func(n *node) *node
	distance = func(n *node) *node {
		if _, done := distances[n]; !done && n.args[1] != nil {
			distances[n] = g.apply(n.op, distance(n.args[0]), distance(n.args[1]))
		} else if !done {
			distances[n] = n
		}
		return distances[n]
	}
	return newExpression("", c.level.dim, distance(c.level.root))
}

// Intersection returns the set where both c and other hold.
func (c *Condition) Intersection(other *Condition) *Condition {
	g, dim := newGraph(), c.level.dim
	return &Condition{
		text:  "(" + c.text + ") && (" + other.text + ")",
		truth: newExpression("", dim, g.apply(opMin, c.truth.root, other.truth.root)),
		level: newExpression("", dim, g.apply(opMax, c.level.root, other.level.root)),
		atoms: slices.Concat(c.atoms, other.atoms),
		discs: slices.Concat(c.discs, other.discs),
	}
}
