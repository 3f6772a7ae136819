package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A formula computes chains of results from the slice arguments that it reads.
type formula func(read func(argument string) []vector) []vector

func (s isa) elementwiseKernels() {
	const unary, binary = "(dst, x []float64)", "(dst, x, y []float64)"
	s.elementwise("exp", unary, []string{"x"}, func(read func(string) []vector) []vector {
		return s.exp(s.clamp(read("x"), 1000), 1, wholeRange)
	})
	s.elementwise("tanh", unary, []string{"x"}, s.tanh)
	s.elementwise("logistic", unary, []string{"x"}, s.logistic)
	s.elementwise("combine", "(dst, x, y []float64, a, b float64)", []string{"x", "y"}, func(read func(string) []vector) []vector {
		a, b, y := s.broadcast(address("a")), s.broadcast(address("b")), read("y")
		return each(read("x"), func(i int, x vector) vector {
			// Not fused, so that a·x − a·x is exactly 0.
			return s.apply(VADDPD, s.apply(VMULPD, a, x), s.apply(VMULPD, b, y[i]))
		})
	})
	s.elementwise("mul", binary, []string{"x", "y"}, func(read func(string) []vector) []vector {
		y := read("y")
		return each(read("x"), func(i int, x vector) vector { return s.apply(VMULPD, y[i], x) })
	})
	s.elementwise("mulAdd", binary, []string{"x", "y"}, func(read func(string) []vector) []vector {
		x, y := read("x"), read("y")
		return each(read("dst"), func(i int, sum vector) vector {
			VFMADD231PD(x[i], y[i], sum)
			return sum
		})
	})
	s.elementwise("tanhBackward", binary, []string{"x", "y"}, func(read func(string) []vector) []vector {
		one, x := s.constant(1), read("x")
		return each(read("y"), func(i int, y vector) vector {
			VFNMADD213PD(one, y, y)
			return s.apply(VMULPD, x[i], y)
		})
	})
}

// elementwise emits the kernel that fills dst with a formula of its inputs.
func (s isa) elementwise(name, signature string, inputs []string, f formula) {
	s.begin(name, signature)
	bases := map[string]reg.Register{"dst": pointer("dst")}
	for _, input := range inputs {
		bases[input] = pointer(input)
	}
	count, offset := Load(Param("dst").Len(), GP64()), GP64()
	XORQ(offset, offset)
	step := func(chains int, mask reg.Register) {
		at := func(argument string, i int) Mem {
			return Mem{Base: bases[argument], Index: offset, Scale: 1, Disp: i * s.bytes()}
		}
		results := f(func(argument string) []vector {
			return each(make([]vector, chains), func(i int, _ vector) vector { return s.load(at(argument, i), mask) })
		})
		for i, result := range results {
			s.store(result, at("dst", i), mask)
		}
		ADDQ(U32(uint32(chains*s.bytes())), offset)
	}
	countDown("chains", count, s.chains*s.lanes, func() { step(s.chains, nil) })
	s.overValues("rest", count, func(mask reg.Register) { step(1, mask) })
	s.end()
}

// combineRows emits combine for each row of a matrix, with the row's own
// factors. Narrow rows would spend their time on a call each.
func (s isa) combineRows() {
	s.begin("combineRows", "(dst []float64, dstStride int, x []float64, xStride int, y []float64, yStride int, a, b []float64, cols int)")
	dst, x, y, cols := pointer("dst"), pointer("x"), pointer("y"), integer("cols")
	dstStride, xStride, yStride := stride("dstStride"), stride("xStride"), stride("yStride")
	row := GP64()
	XORQ(row, row)
	Label("row")
	a, b := s.broadcast(Mem{Base: pointer("a"), Index: row, Scale: 8}), s.broadcast(Mem{Base: pointer("b"), Index: row, Scale: 8})
	offset := GP64()
	XORQ(offset, offset)
	at := func(base reg.Register) Mem { return Mem{Base: base, Index: offset, Scale: 1} }
	s.overValues("cols", clone(cols), func(mask reg.Register) {
		first, second := s.apply(VMULPD, a, s.load(at(x), mask)), s.apply(VMULPD, b, s.load(at(y), mask))
		s.store(s.apply(VSUBPD, second, first), at(dst), mask)
		ADDQ(U8(uint8(s.bytes())), offset)
	})
	ADDQ(dstStride, dst)
	ADDQ(xStride, x)
	ADDQ(yStride, y)
	INCQ(row)
	CMPQ(row, Load(Param("a").Len(), GP64()))
	JL(LabelRef("row"))
	s.end()
}

// rotate emits a plane rotation of two vectors in place.
func (s isa) rotate() {
	s.begin("rotate", "(x, y []float64, c, s float64)")
	x, y, cos, sin := Mem{Base: pointer("x")}, Mem{Base: pointer("y")}, s.broadcast(address("c")), s.broadcast(address("s"))
	s.overValues("values", Load(Param("x").Len(), GP64()), func(mask reg.Register) {
		oldX, oldY := s.load(x, mask), s.load(y, mask)
		newX, newY := s.apply(VMULPD, cos, oldX), s.apply(VMULPD, cos, oldY)
		VFNMADD231PD(sin, oldY, newX)
		VFMADD231PD(sin, oldX, newY)
		s.store(newX, x, mask)
		s.store(newY, y, mask)
		ADDQ(U8(uint8(s.bytes())), x.Base)
		ADDQ(U8(uint8(s.bytes())), y.Base)
	})
	s.end()
}

// prefetch emits a hint for each cache line of a slice.
func prefetch() {
	TEXT("prefetch", NOSPLIT, "func(x []float64)")
	Pragma("noescape")
	at, end := pointer("x"), GP64()
	LEAQ(Mem{Base: at, Index: Load(Param("x").Len(), GP64()), Scale: 8}, end)
	ANDQ(I8(-64), at)
	Label("line")
	PREFETCHT1(Mem{Base: at})
	ADDQ(U8(64), at)
	CMPQ(at, end)
	JCS(LabelRef("line"))
	RET()
}

// atMost limits x in place. The order of the operands lets NaN through.
func (s isa) atMost(x []vector, limit float64) []vector {
	bound := s.constant(limit)
	for _, v := range x {
		VMINPD(v, bound, v)
	}
	return x
}

// clamp limits x to ±limit in place, and lets NaN through.
func (s isa) clamp(x []vector, limit float64) []vector {
	bound := s.constant(-limit)
	for _, v := range x {
		VMAXPD(v, bound, v)
	}
	return s.atMost(x, limit)
}

// tanh is 1 − 2/(exp(2x) + 1), which rounds to ±1 beyond ±20.
func (s isa) tanh(read func(string) []vector) []vector {
	growth := s.exp(s.clamp(read("x"), 20), 2, precise)
	one, two := s.constant(1), s.constant(2)
	inverses := each(growth, func(_ int, g vector) vector { return s.reciprocal(s.apply(VADDPD, one, g), one) })
	for _, v := range inverses {
		VFNMADD213PD(one, two, v)
	}
	return inverses
}

func (s isa) logistic(read func(string) []vector) []vector {
	decay := s.exp(s.clamp(read("x"), 1000), -1, wholeRange)
	one := s.constant(1)
	return each(decay, func(_ int, v vector) vector { return s.apply(VDIVPD, s.apply(VADDPD, one, v), one) })
}

// reciprocal returns 1/x for a finite x ≥ 1. On AVX-512 two Newton steps from
// the 14-bit estimate beat the divider.
func (s isa) reciprocal(x, one vector) vector {
	if s == avx2 {
		return s.apply(VDIVPD, x, one)
	}
	y := s.vector()
	VRCP14PD(x, y)
	for range 2 {
		residual := s.copy(x)
		VFNMADD213PD(one, y, residual)
		VFMADD231PD(residual, y, y)
	}
	return y
}
