package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const mantissaBits = 23

var words = map[uint32]Mem{}

// word returns eight copies of w in memory.
func word(w uint32) Mem {
	if _, ok := words[w]; !ok {
		words[w] = GLOBL(fmt.Sprintf("word%08x", w), RODATA|NOPTR)
		for i := range 4 {
			DATA(8*i, U64(uint64(w)<<32|uint64(w)))
		}
	}
	return words[w]
}

func single(v float32) Mem { return word(math.Float32bits(v)) }

// series returns Σ coefficients[k]·x^(2k).
func series(x VecVirtual, coefficients ...float32) VecVirtual {
	square, last := YMM(), len(coefficients)-1
	VMULPS(x, x, square)
	sum := load(single(coefficients[last]))
	for k := last - 1; k >= 0; k-- {
		VFMADD213PS(single(coefficients[k]), square, sum)
	}
	return sum
}

// radii returns √(−2 log u) for eight uniform u. With u = 2^e·m and m near 1,
// log u = e log 2 + 2 artanh((m−1)/(m+1)).
func radii(bits Mem) VecVirtual {
	u, exponent, m, s := load(bits), YMM(), YMM(), YMM()
	VPSRLD(Imm(1), u, u)
	VCVTDQ2PS(u, u)
	VADDPS(single(0.5), u, u)
	VMULPS(single(0x1p-31), u, u)

	VPSUBD(single(math.Sqrt2/2), u, exponent)
	VPSRAD(Imm(mantissaBits), exponent, exponent)
	VPSLLD(Imm(mantissaBits), exponent, m)
	VPSUBD(m, u, m)
	VCVTDQ2PS(exponent, exponent)

	VSUBPS(single(1), m, s)
	VADDPS(single(1), m, m)
	VDIVPS(m, s, s)
	radius := series(s, -4, -4.0/3, -4.0/5, -4.0/7, -4.0/9)
	VMULPS(s, radius, radius)
	VFMADD231PS(single(-2*math.Ln2), exponent, radius)
	VSQRTPS(radius, radius)
	return radius
}

// directions returns eight points on the unit circle, by Taylor series at half
// the angle.
func directions(bits Mem) (cos, sin VecVirtual) {
	half := YMM()
	VCVTDQ2PS(bits, half)
	VMULPS(single(math.Pi*0x1p-32), half, half)
	s := series(half, 1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880, -1.0/39916800)
	VMULPS(half, s, s)
	c := series(half, 1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320, -1.0/3628800, 1.0/479001600)
	cos, sin = YMM(), YMM()
	VMULPS(c, c, cos)
	VFNMADD231PS(s, s, cos)
	VADDPS(s, s, sin)
	VMULPS(c, sin, sin)
	return cos, sin
}

func normals() {
	begin("normals", "func(dst []float64, bits []uint64)")
	dst, bits := base("dst"), base("bits")
	eachGroup("dst", func(lane Register) {
		in, out := Mem{Base: bits, Index: lane, Scale: 4}, Mem{Base: dst, Index: lane, Scale: 8}
		radius := radii(in)
		cos, sin := directions(in.Offset(32))
		for i, v := range []VecVirtual{cos, sin} {
			upper, wide := XMM(), YMM()
			VMULPS(radius, v, v)
			VEXTRACTF128(Imm(1), v, upper)
			VCVTPS2PD(v.AsX(), wide)
			VMOVUPD(wide, out.Offset(64*i))
			VCVTPS2PD(upper, wide)
			VMOVUPD(wide, out.Offset(64*i+32))
		}
	})
}
