// Command lanes writes the AVX2 assembly of package lanes, whose portable
// twins define what the kernels do.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	group  = 16 // lanes per turn of a loop
	vector = 4  // doubles per register
)

func main() {
	ConstraintExpr("!purego")
	sum()
	combineAffine("product", VMULPD)
	combineAffine("quotient", VDIVPD)
	sqrt()
	step()
	normals()
	Generate()
}

func begin(name, signature string) {
	TEXT(name+"AVX2", NOSPLIT, signature)
	Doc(name + "AVX2 is the twin of " + name + "Go.")
	Pragma("noescape")
}

// eachGroup runs body with the index of each group's first lane in the named slice.
func eachGroup(slice string, body func(lane Register)) {
	n, lane := Load(Param(slice).Len(), GP64()), GP64()
	XORQ(lane, lane)
	JMP(LabelRef("test"))
	Label("loop")
	body(lane)
	ADDQ(Imm(group), lane)
	Label("test")
	CMPQ(lane, n)
	JL(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

// eachVector runs body for each register's worth of the named slice.
func eachVector(slice string, body func(at func(base Register) Mem)) {
	eachGroup(slice, func(lane Register) {
		for offset := 0; offset < group; offset += vector {
			body(func(base Register) Mem { return Mem{Base: base, Index: lane, Scale: 8, Disp: 8 * offset} })
		}
	})
}

func base(slice string) Register { return Load(Param(slice).Base(), GP64()) }

func broadcast(name string) VecVirtual {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSD(parameter.Addr, v)
	return v
}

func load(from Op) VecVirtual {
	v := YMM()
	VMOVUPD(from, v)
	return v
}

// affine returns a·x + b.
func affine(a VecVirtual, x Mem, b VecVirtual) VecVirtual {
	v := load(x)
	VFMADD213PD(b, a, v)
	return v
}

func sum() {
	begin("sum", "func(dst, x, y []float64, a, b, c float64)")
	dst, x, y := base("dst"), base("x"), base("y")
	a, b, c := broadcast("a"), broadcast("b"), broadcast("c")
	eachVector("dst", func(at func(Register) Mem) {
		v := affine(b, at(y), c)
		VFMADD231PD(at(x), a, v)
		VMOVUPD(v, at(dst))
	})
}

func combineAffine(name string, combine func(...Op)) {
	begin(name, "func(dst, x, y []float64, a, b, c, d float64)")
	dst, x, y := base("dst"), base("x"), base("y")
	a, b, c, d := broadcast("a"), broadcast("b"), broadcast("c"), broadcast("d")
	eachVector("dst", func(at func(Register) Mem) {
		v := affine(a, at(x), b)
		combine(affine(c, at(y), d), v, v)
		VMOVUPD(v, at(dst))
	})
}

func sqrt() {
	begin("sqrt", "func(dst, x []float64)")
	dst, x := base("dst"), base("x")
	eachVector("dst", func(at func(Register) Mem) {
		v := YMM()
		VSQRTPD(at(x), v)
		VMOVUPD(v, at(dst))
	})
}

func step() {
	begin("step", "func(x, gradient, noise []float64, dt, spread, lo, hi float64)")
	x, gradient, noise := base("x"), base("gradient"), base("noise")
	dt, spread, twiceLo, twiceHi := broadcast("dt"), broadcast("spread"), broadcast("lo"), broadcast("hi")
	VADDPD(twiceLo, twiceLo, twiceLo)
	VADDPD(twiceHi, twiceHi, twiceHi)
	eachVector("x", func(at func(Register) Mem) {
		v, mirrored := load(at(x)), YMM()
		VFMADD231PD(at(noise), spread, v)
		VFNMADD231PD(at(gradient), dt, v)
		// With a NaN, VMAXPD and VMINPD give their first operand, so v keeps it.
		VSUBPD(v, twiceLo, mirrored)
		VMAXPD(v, mirrored, v)
		VSUBPD(v, twiceHi, mirrored)
		VMINPD(v, mirrored, v)
		VMOVUPD(v, at(x))
	})
}
