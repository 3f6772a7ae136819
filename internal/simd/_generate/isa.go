package main

import (
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set, with the sizes that suit its registers.
type isa struct {
	name  string
	lanes int
	// tileRows is the height of the largest tile of a product.
	tileRows int
	// chains is how many vectors go through a long formula side by side, to
	// hide the latency of each step.
	chains int
}

var (
	avx2   = isa{name: "AVX2", lanes: 4, tileRows: 4, chains: 3}
	avx512 = isa{name: "AVX512", lanes: 8, tileRows: 8, chains: 4}
)

type vector = reg.VecVirtual

func (s isa) bytes() int { return 8 * s.lanes }

func (s isa) begin(name, signature string) {
	TEXT(name+s.name, NOSPLIT, "func"+signature)
	Pragma("noescape")
}

func (s isa) end() {
	VZEROUPPER()
	RET()
}

func (s isa) vector() vector {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

func (s isa) zero() vector {
	v := s.vector()
	VXORPD(v, v, v)
	return v
}

func (s isa) copy(src Op) vector {
	v := s.vector()
	VMOVUPD(src, v)
	return v
}

func (s isa) broadcast(m Mem) vector {
	v := s.vector()
	VBROADCASTSD(m, v)
	return v
}

func (s isa) constant(x float64) vector { return s.broadcast(pooled(x)) }

// apply returns a new vector set by a three-operand instruction.
func (s isa) apply(instruction func(...Op), second, first Op) vector {
	v := s.vector()
	instruction(second, first, v)
	return v
}

// each maps f over chains of vectors, so that their steps interleave.
func each(chains []vector, f func(i int, v vector) vector) []vector {
	results := make([]vector, len(chains))
	for i, v := range chains {
		results[i] = f(i, v)
	}
	return results
}

// mask returns a mask of the first count lanes, for 0 ≤ count ≤ lanes.
func (s isa) mask(count reg.Register) reg.Register {
	ramp := append(slices.Repeat([]uint64{math.MaxUint64}, avx512.lanes), make([]uint64, avx512.lanes)...)
	table, back := GP64(), GP64()
	LEAQ(pooledBits(ramp...).Offset(avx512.bytes()), table)
	MOVQ(count, back)
	NEGQ(back)
	bits := s.copy(Mem{Base: table, Index: back, Scale: 8})
	if s == avx2 {
		return bits
	}
	k := K()
	VPMOVQ2M(bits, k)
	return k
}

// load reads the lanes of mask and zeroes the rest. A nil mask means all lanes.
func (s isa) load(m Mem, mask reg.Register) vector {
	v := s.vector()
	switch {
	case mask == nil:
		VMOVUPD(m, v)
	case s == avx2:
		VMASKMOVPD(m, mask, v)
	default:
		VMOVUPD_Z(m, mask, v)
	}
	return v
}

// store writes the lanes of mask. A nil mask means all lanes.
func (s isa) store(v vector, m Mem, mask reg.Register) {
	switch {
	case mask == nil:
		VMOVUPD(v, m)
	case s == avx2:
		VMASKMOVPD(v, mask, m)
	default:
		VMOVUPD(v, mask, m)
	}
}

// pointer loads the start of a slice argument.
func pointer(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// stride loads an argument that counts values, and returns it in bytes.
func stride(name string) reg.Register {
	r := integer(name)
	SHLQ(U8(3), r)
	return r
}

// rowStart returns the start of a row of a matrix argument.
func rowStart(matrix, strideName string, row reg.Register) reg.Register {
	offset := stride(strideName)
	IMULQ(row, offset)
	ADDQ(pointer(matrix), offset)
	return offset
}

// address returns where a scalar argument lies.
func address(name string) Mem {
	argument, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return argument.Addr
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// countDown emits a loop that runs body, and takes step from count, for as
// long as count is at least step.
func countDown(label string, count reg.Register, step int, body func()) {
	CMPQ(count, U8(uint8(step)))
	JL(LabelRef(label + "Done"))
	Label(label)
	body()
	SUBQ(U8(uint8(step)), count)
	CMPQ(count, U8(uint8(step)))
	JGE(LabelRef(label))
	Label(label + "Done")
}

// overValues emits a loop over count values, which it uses up. The body gets
// whole vectors with a nil mask, and then a masked one if values remain.
func (s isa) overValues(label string, count reg.Register, body func(mask reg.Register)) {
	countDown(label, count, s.lanes, func() { body(nil) })
	TESTQ(count, count)
	JZ(LabelRef(label + "End"))
	body(s.mask(count))
	Label(label + "End")
}

// strided addresses up to eight rows through one moving base.
type strided struct {
	base      reg.Register
	multiples map[int]reg.Register
}

func newStrided(base, stride reg.Register, rows int) strided {
	multiples := map[int]reg.Register{1: stride}
	for odd := 3; odd < rows; odd += 2 {
		multiples[odd] = GP64()
		LEAQ(Mem{Base: multiples[odd-2], Index: stride, Scale: 2}, multiples[odd])
	}
	return strided{base, multiples}
}

func (r strided) row(i int) Mem {
	if i == 0 {
		return Mem{Base: r.base}
	}
	scale := i & -i
	return Mem{Base: r.base, Index: r.multiples[i/scale], Scale: uint8(scale)}
}
