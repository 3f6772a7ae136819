package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileVectors = 3

// tile emits the product kernel whose rows×width vectors of sums stay in
// registers, in a loop over tiles that lie one below the other.
func (s isa) tile(rows, width int) {
	s.begin(fmt.Sprintf("tile%dx%d", rows, width),
		"(c []float64, cStride, rows, cols int, a []float64, aRow, aStep int, b []float64, bPanel, bStep, depth int, alpha, beta float64)")
	row := GP64()
	XORQ(row, row)
	Label("tile")
	c, cStride := rowStart("c", "cStride", row), stride("cStride")
	sums := make([][]vector, rows)
	for i := range sums {
		for v := range width {
			sums[i] = append(sums[i], s.zero())
			if v*s.bytes()%64 == 0 {
				PREFETCHT0(Mem{Base: c, Disp: v * s.bytes()})
			}
		}
		ADDQ(cStride, c)
	}

	a, aStep := newStrided(rowStart("a", "aRow", row), stride("aRow"), rows), stride("aStep")
	b, bStep := newStrided(pointer("b"), stride("bPanel"), width), stride("bStep")
	step := func() {
		var right []vector
		for v := range width {
			right = append(right, s.copy(b.row(v)))
		}
		for i := range rows {
			left := s.broadcast(a.row(i))
			for v := range width {
				VFMADD231PD(right[v], left, sums[i][v])
			}
		}
		ADDQ(aStep, a.base)
		ADDQ(bStep, b.base)
	}
	depth := integer("depth")
	countDown("twoSteps", depth, 2, func() { step(); step() })
	countDown("lastStep", depth, 1, step)

	s.storeTile(sums, row)
	ADDQ(U8(uint8(rows)), row)
	CMPQ(row, address("rows"))
	JL(LabelRef("tile"))
	s.end()
}

// storeTile emits c = alpha·sums + beta·c. Whole tiles avoid masks, which are
// slow on some processors.
func (s isa) storeTile(sums [][]vector, row reg.Register) {
	last := len(sums[0]) - 1
	one := GP64()
	MOVQ(U64(math.Float64bits(1)), one)
	CMPQ(one, address("alpha"))
	JE(LabelRef("scaled"))
	alpha := s.broadcast(address("alpha"))
	for _, row := range sums {
		for _, sum := range row {
			VMULPD(alpha, sum, sum)
		}
	}
	Label("scaled")
	c, cStride, lastCols, betaBits := rowStart("c", "cStride", row), stride("cStride"), integer("cols"), GP64()
	MOVQ(address("beta"), betaBits)
	write := func(mask reg.Register, beta vector) {
		for _, row := range sums {
			for v, sum := range row {
				at, lanes := Mem{Base: c, Disp: v * s.bytes()}, mask
				if v < last {
					lanes = nil
				}
				if beta != nil {
					VFMADD231PD(s.load(at, lanes), beta, sum)
				}
				s.store(sum, at, lanes)
			}
			ADDQ(cStride, c)
		}
		JMP(LabelRef("stored"))
	}
	overwriteOrAdd := func(label string, mask reg.Register) {
		ADDQ(betaBits, betaBits) // drops the sign
		JZ(LabelRef(label))
		write(mask, s.broadcast(address("beta")))
		Label(label)
		write(mask, nil)
	}
	SUBQ(U8(uint8(last*s.lanes)), lastCols)
	CMPQ(lastCols, U8(uint8(s.lanes)))
	JL(LabelRef("partial"))
	overwriteOrAdd("overwrite", nil)
	Label("partial")
	overwriteOrAdd("overwritePartial", s.mask(lastCols))
	Label("stored")
}

// spin emits a loop of multiply-adds that wait for nothing.
func (s isa) spin() {
	const sumCount = 12
	s.begin("spin", "(steps int)")
	factor, steps := s.constant(math.Pi/4), integer("steps")
	sums := each(make([]vector, sumCount), func(int, vector) vector { return s.zero() })
	countDown("step", steps, 1, func() {
		for _, sum := range sums {
			VFMADD231PD(factor, factor, sum)
		}
	})
	s.end()
}

// pack emits the copy of a matrix to panels one vector wide.
func (s isa) pack() {
	s.begin("pack", "(dst, src []float64, stride, rows, cols int)")
	dst, src, srcStride, rows := pointer("dst"), pointer("src"), stride("stride"), integer("rows")
	panelBytes := GP64()
	IMUL3Q(U8(uint8(s.bytes())), rows, panelBytes)
	// Several rows at a time make longer runs of writes to each panel.
	for _, height := range []int{4, 1} {
		label := fmt.Sprintf("rows%d", height)
		countDown(label, rows, height, func() {
			from, to := newStrided(clone(src), srcStride, height), clone(dst)
			s.overValues(label+"Cols", integer("cols"), func(mask reg.Register) {
				for i := range height {
					VMOVUPD(s.load(from.row(i), mask), Mem{Base: to, Disp: i * s.bytes()})
				}
				ADDQ(U8(uint8(s.bytes())), from.base)
				ADDQ(panelBytes, to)
			})
			LEAQ(Mem{Base: src, Index: srcStride, Scale: uint8(height)}, src)
			ADDQ(U32(uint32(height*s.bytes())), dst)
		})
	}
	s.end()
}

// dots emits the dot products of the rows of a matrix with one vector.
func (s isa) dots() {
	s.begin("dots", "(dst, a []float64, stride int, x []float64)")
	dst, a, aStride := pointer("dst"), pointer("a"), stride("stride")
	rows := Load(Param("dst").Len(), GP64())
	for _, height := range []int{8, 1} {
		label := fmt.Sprintf("rows%d", height)
		countDown(label, rows, height, func() {
			sums := make([]vector, height)
			for i := range sums {
				sums[i] = s.zero()
			}
			from, x := newStrided(clone(a), aStride, height), pointer("x")
			s.overValues(label+"Cols", Load(Param("x").Len(), GP64()), func(mask reg.Register) {
				factor := s.load(Mem{Base: x}, mask)
				for i, sum := range sums {
					VFMADD231PD(s.load(from.row(i), mask), factor, sum)
				}
				ADDQ(U8(uint8(s.bytes())), from.base)
				ADDQ(U8(uint8(s.bytes())), x)
			})
			for i, sum := range sums {
				s.storeTotal(sum, Mem{Base: dst, Disp: 8 * i})
			}
			LEAQ(Mem{Base: a, Index: aStride, Scale: uint8(height)}, a)
			ADDQ(U8(uint8(8*height)), dst)
		})
	}
	s.end()
}

// storeTotal stores the sum of the lanes of v, which it destroys.
func (s isa) storeTotal(v vector, dst Mem) {
	upper := s.vector()
	if s == avx512 {
		VEXTRACTF64X4(U8(1), v, upper.AsY())
		VADDPD(upper.AsY(), v.AsY(), v.AsY())
	}
	VEXTRACTF128(U8(1), v.AsY(), upper.AsX())
	VADDPD(upper.AsX(), v.AsX(), v.AsX())
	VUNPCKHPD(v.AsX(), v.AsX(), upper.AsX())
	VADDSD(upper.AsX(), v.AsX(), v.AsX())
	VMOVSD(v.AsX(), dst)
}
