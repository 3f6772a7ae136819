package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These limits are explained in package simd.
const (
	largestExponent = 100
	cuspRadius      = 1e-9
)

// tinySquare starts each sum of squares, so that 1/√0 never arises.
const tinySquare = 1e-200

// A shape turns squared distances into values, and into slopes if asked.
type shape struct {
	name    string
	formula func(s isa, squares []vector, withSlopes bool) (phi, slope []vector)
}

var shapes = []shape{
	{"exponential", isa.exponential},
	{"matern32", isa.matern32},
	{"matern52", isa.matern52},
	{"squareExponential", isa.squareExponential},
}

// radial emits the fused distance, square root and exponential. It takes
// several points at a time through all the panels of centers.
func (s isa) radial(shape shape, withSlopes bool) {
	name, outputs := shape.name, []string{"phi"}
	if withSlopes {
		name, outputs = name+"Slopes", append(outputs, "slope")
	}
	s.begin(name, "(phi []float64, phiStride int, slope []float64, slopeStride int, points []float64, pointStride, rows int, panels []float64, cols, dim int)")
	rows, row := integer("rows"), GP64()
	XORQ(row, row)
	for _, height := range []int{s.chains, 1} {
		label := fmt.Sprintf("rows%d", height)
		countDown(label, rows, height, func() {
			points := newStrided(rowStart("points", "pointStride", row), stride("pointStride"), height)
			var targets []reg.Register
			for _, output := range outputs {
				targets = append(targets, rowStart(output, output+"Stride", row))
			}
			panel := pointer("panels")
			s.overValues(label+"Cols", integer("cols"), func(mask reg.Register) {
				squares := s.squaredDistances(fmt.Sprintf("%sMasked%t", label, mask != nil), points, height, panel)
				phi, slope := shape.formula(s, squares, withSlopes)
				for k, results := range [][]vector{phi, slope}[:len(outputs)] {
					to := newStrided(targets[k], stride(outputs[k]+"Stride"), height)
					for i, result := range results {
						s.store(result, to.row(i), mask)
					}
					ADDQ(U8(uint8(s.bytes())), targets[k])
				}
			})
			ADDQ(U8(uint8(height)), row)
		})
	}
	s.end()
}

// squaredDistances goes from height points to the centers of one panel, and
// moves on to the next panel. Summing squares of differences, unlike
// expanding the square, stays accurate for points that nearly coincide.
func (s isa) squaredDistances(label string, points strided, height int, panel reg.Register) []vector {
	sums := each(make([]vector, height), func(int, vector) vector { return s.constant(tinySquare) })
	points.base = clone(points.base)
	dim := integer("dim")
	Label(label)
	centers := s.copy(Mem{Base: panel})
	for i, sum := range sums {
		difference := s.apply(VSUBPD, centers, s.broadcast(points.row(i)))
		VFMADD231PD(difference, difference, sum)
	}
	ADDQ(U8(8), points.base)
	ADDQ(U8(uint8(s.bytes())), panel)
	DECQ(dim)
	JNZ(LabelRef(label))
	return sums
}

// distances returns the capped square roots, and their inverses if asked.
//
// AVX-512 refines the 14-bit estimate y of 1/√s in one step of fourth order:
// with e = 1 − s·y², 1/√s = y·(1 + e/2 + 3e²/8 + 5e³/16 + …). AVX2 has no such
// estimate, but its divider works alongside the polynomial that follows.
func (s isa) distances(squares []vector, withInverses bool) (d, inverses []vector) {
	squares = s.atMost(squares, largestExponent*largestExponent)
	if s == avx2 {
		for _, v := range squares {
			VSQRTPD(v, v)
		}
		return squares, nil
	}
	inverses = each(squares, func(_ int, square vector) vector {
		y := s.vector()
		VRSQRT14PD(square, y)
		return y
	})
	d = each(squares, func(i int, square vector) vector { return s.apply(VMULPD, inverses[i], square) })
	one := s.constant(1)
	e := each(d, func(i int, d vector) vector {
		e := s.copy(d)
		VFNMADD213PD(one, inverses[i], e)
		return e
	})
	for i, correction := range s.polynomial(e, []float64{1.0 / 2, 3.0 / 8, 5.0 / 16}) {
		VMULPD(e[i], correction, correction)
		VFMADD231PD(correction, d[i], d[i])
		if withInverses {
			VFMADD231PD(correction, inverses[i], inverses[i])
		}
	}
	return d, inverses
}

func (s isa) exponential(squares []vector, withSlopes bool) (phi, slope []vector) {
	d, inverses := s.distances(squares, withSlopes)
	phi = s.exp(d, -1, fast)
	if !withSlopes {
		return phi, nil
	}
	const notLess = 5
	cusp := s.constant(cuspRadius)
	return phi, each(phi, func(i int, phi vector) vector {
		if s == avx2 {
			slope := s.apply(VSUBPD, s.apply(VDIVPD, d[i], phi), s.zero())
			VCMPPD(U8(notLess), cusp, d[i], d[i])
			return s.apply(VANDPD, d[i], slope)
		}
		smooth, slope := K(), s.zero()
		VCMPPD(U8(notLess), cusp, d[i], smooth)
		VFNMADD231PD(inverses[i], phi, smooth, slope)
		return slope
	})
}

func (s isa) matern32(squares []vector, withSlopes bool) (phi, slope []vector) {
	d, _ := s.distances(squares, false)
	decay := s.exp(d, -1, fast)
	for i := range d {
		VFMADD213PD(decay[i], decay[i], d[i])
	}
	if withSlopes {
		slope = s.times(decay, -1)
	}
	return d, slope
}

func (s isa) matern52(squares []vector, withSlopes bool) (phi, slope []vector) {
	d, _ := s.distances(squares, false)
	decay := s.exp(d, -1, fast)
	phi = each(s.polynomial(d, []float64{1, 1, 1.0 / 3}), func(i int, p vector) vector {
		return s.apply(VMULPD, decay[i], p)
	})
	if withSlopes {
		for i := range d {
			VFMADD213PD(decay[i], decay[i], d[i])
		}
		slope = s.times(d, -1.0/3)
	}
	return phi, slope
}

func (s isa) squareExponential(squares []vector, withSlopes bool) (phi, slope []vector) {
	phi = s.exp(s.atMost(squares, largestExponent), -1, fast)
	if withSlopes {
		slope = s.times(phi, -2)
	}
	return phi, slope
}

func (s isa) times(x []vector, factor float64) []vector {
	c := s.constant(factor)
	return each(x, func(_ int, v vector) vector { return s.apply(VMULPD, c, v) })
}
