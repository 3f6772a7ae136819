package formula

import "math"

// largestUnrolledPower is the largest whole exponent done by multiplying.
const largestUnrolledPower = 64

// A Program evaluates several expressions of one scope over columns of points.
// It regroups constant factors and terms, so its results can differ from
// [Expression.Eval] by rounding.
type Program struct {
	dim, scratch int
	code         []instruction
	outputs      []int
}

// A term is scale·column + offset. Carrying the two constants along, into the
// kernel that next reads the column, saves most passes over the lanes.
type term struct {
	column        int
	scale, offset float64
}

func plain(column int) term { return term{column: column, scale: 1} }

func (t term) isConstant() bool { return t.scale == 0 }

func (t term) times(c float64) term { return term{t.column, c * t.scale, c * t.offset} }

func (t term) plus(c float64) term { return term{t.column, t.scale, t.offset + c} }

// An instruction fills a column. Only sums, products and quotients take terms
// that are not plain.
type instruction struct {
	op   op
	args [3]term
	dst  int
}

// A compiler gives each distinct instruction a new column after the inputs.
type compiler struct {
	dim     int
	code    []instruction
	emitted map[instruction]int
}

// Compile returns the program of one or more expressions, which share their
// common parts.
func Compile(expressions ...*Expression) *Program {
	c := &compiler{dim: expressions[0].dim, emitted: map[instruction]int{}}
	var roots []*node
	for _, e := range expressions {
		roots = append(roots, e.root)
	}
	terms := c.lowerAll(roots...)
	p := &Program{dim: c.dim}
	for _, root := range roots {
		result := terms[root]
		if result.column < c.dim && !result.isConstant() {
			result = c.emit(opAdd, result, term{column: result.column}) // an output must outlast changes to the input
		}
		p.outputs = append(p.outputs, c.store(result).column)
	}
	p.code = c.code
	p.reuseColumns()
	return p
}

func (c *compiler) lowerAll(roots ...*node) map[*node]term {
	terms := map[*node]term{}
	for _, n := range inOrder(roots...) {
		terms[n] = c.lower(n, terms[n.args[0]], terms[n.args[1]], terms[n.args[2]])
	}
	return terms
}

func (c *compiler) emit(o op, args ...term) term {
	in := instruction{op: o}
	copy(in.args[:], args)
	column, ok := c.emitted[in]
	if !ok {
		column = c.dim + len(c.code)
		c.emitted[in] = column
		in.dst = column
		c.code = append(c.code, in)
	}
	return plain(column)
}

// store returns t as a plain column.
func (c *compiler) store(t term) term {
	switch {
	case t.isConstant():
		return c.emit(opConstant, term{offset: t.offset})
	case t == plain(t.column):
		return t
	}
	return c.emit(opAdd, t, term{column: t.column})
}

func (c *compiler) lower(n *node, a, b, third term) term {
	switch {
	case n.op == opConstant:
		return term{offset: n.value}
	case n.op == opVariable:
		return plain(n.index)
	case n.op == opAdd:
		return c.add(a, b)
	case n.op == opSub:
		return c.add(a, b.times(-1))
	case n.op == opMul:
		return c.multiply(a, b)
	case n.op == opDiv:
		return c.divide(a, b)
	case n.op == opPow && b.isConstant() && 2*b.offset == math.Trunc(2*b.offset) && math.Abs(b.offset) <= largestUnrolledPower:
		return c.power(a, b.offset)
	case n.args[1] == nil:
		return c.emit(n.op, c.store(a))
	case n.args[2] == nil:
		return c.emit(n.op, c.store(a), c.store(b))
	}
	return c.emit(n.op, c.store(a), c.store(b), c.store(third))
}

func (c *compiler) add(a, b term) term {
	switch {
	case a.isConstant():
		return b.plus(a.offset)
	case b.isConstant():
		return a.plus(b.offset)
	case a.column == b.column:
		return term{a.column, a.scale + b.scale, a.offset + b.offset}
	}
	return c.emit(opAdd, a, b)
}

func (c *compiler) multiply(a, b term) term {
	switch {
	case a.isConstant():
		return b.times(a.offset)
	case b.isConstant():
		return a.times(b.offset)
	}
	return c.emit(opMul, a, b)
}

func (c *compiler) divide(a, b term) term {
	switch {
	case b.isConstant():
		return a.times(1 / b.offset)
	case a.isConstant():
		a = c.store(a)
	}
	return c.emit(opDiv, a, b)
}

// power raises a to a multiple of one half.
func (c *compiler) power(a term, exponent float64) term {
	switch {
	case exponent < 0:
		return c.divide(term{offset: 1}, c.power(a, -exponent))
	case exponent == 0:
		return term{offset: 1}
	case exponent != math.Trunc(exponent):
		return c.multiply(c.power(a, exponent-0.5), c.emit(opSqrt, c.store(a)))
	case math.Mod(exponent, 2) == 1:
		return c.multiply(c.power(a, exponent-1), a)
	}
	root := c.power(a, exponent/2)
	return c.multiply(root, root)
}

// reuseColumns lets instructions overwrite columns that are no longer read, so
// that the scratch space stays in the fastest cache.
func (p *Program) reuseColumns() {
	lastRead := make([]int, p.dim+len(p.code))
	for i, in := range p.code {
		for _, arg := range in.args {
			lastRead[arg.column] = i
		}
	}
	for _, column := range p.outputs {
		lastRead[column] = len(p.code)
	}
	moved := make([]int, len(lastRead))
	var free []int
	for i := range p.code {
		in := &p.code[i]
		for j, arg := range in.args {
			if arg.column < p.dim {
				continue
			}
			in.args[j].column = moved[arg.column]
			if lastRead[arg.column] == i {
				free = append(free, moved[arg.column])
				lastRead[arg.column] = -1 // freed once, even if read twice here
			}
		}
		if len(free) == 0 {
			free = append(free, p.dim+p.scratch)
			p.scratch++
		}
		moved[in.dst], free = free[len(free)-1], free[:len(free)-1]
		in.dst = moved[in.dst]
	}
	for i, column := range p.outputs {
		p.outputs[i] = moved[column]
	}
}
