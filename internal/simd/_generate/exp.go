package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// An accuracy says how much work an exponential takes.
type accuracy int

const (
	// fast is good to 1e-13 for exponents within ±100.
	fast accuracy = iota
	// precise is good to rounding for exponents within ±700.
	precise
	// wholeRange is precise, and also underflows and overflows properly, for
	// exponents within ±1000.
	wholeRange
)

// The high part of ln 2 has so few bits that its multiples are exact.
const (
	ln2High = 0x1.62e42fp-1
	ln2Low  = math.Ln2 - ln2High
)

// tableSize is the number of powers 2^(j/16) that two AVX-512 registers hold.
const tableSize = 16

// exp returns exp(rate·x), for a rate that is ± a power of two. It writes
// rate·x = n·ln 2 + r, where n is a whole number, or a whole number of
// sixteenths on AVX-512, and multiplies 2ⁿ by a polynomial in r.
func (s isa) exp(x []vector, rate float64, want accuracy) []vector {
	// Adding the shifter rounds, and leaves n in the low bits.
	shifter, radius, degree := 0x1.8p52+1023, math.Ln2/2, 9
	if s == avx512 {
		shifter, radius, degree = 0x1.8p52/tableSize, radius/tableSize, 5
	}
	if want != fast {
		degree += degree / 4
	}

	log2e, shift := s.constant(rate*math.Log2E), s.constant(shifter)
	shifted := each(x, func(_ int, x vector) vector {
		t := s.copy(x)
		VFMADD213PD(shift, log2e, t)
		return t
	})
	n := each(shifted, func(_ int, t vector) vector { return s.apply(VSUBPD, shift, t) })

	r, parts := each(x, func(_ int, x vector) vector { return s.copy(x) }), []float64{ln2High, ln2Low}
	if want == fast {
		parts = []float64{math.Ln2}
	}
	for _, part := range parts {
		ln2 := s.constant(part / rate)
		for i := range r {
			VFNMADD231PD(ln2, n[i], r[i])
		}
	}

	coef := expPolynomial(degree, radius)
	for k := range coef {
		coef[k] *= math.Pow(rate, float64(k))
	}
	p := s.polynomial(r, coef)
	switch {
	case s == avx512:
		s.scaleByTable(p, shifted, n)
	case want == wholeRange:
		s.scaleInHalves(p, n, shifter)
	default:
		for i := range p {
			scaleByLowBits(p[i], shifted[i])
		}
	}
	return p
}

// scaleByTable multiplies p by 2ⁿ, looking up the fraction of n.
func (s isa) scaleByTable(p, shifted, n []vector) {
	var table [tableSize]float64
	for j := range table {
		table[j] = math.Exp2(float64(j) / tableSize)
	}
	low, high := s.copy(pooled(table[:8]...)), s.copy(pooled(table[8:]...))
	for i := range p {
		VPERMI2PD(high, low, shifted[i])
		VMULPD(shifted[i], p[i], p[i])
		VSCALEFPD(n[i], p[i], p[i])
	}
}

// scaleByLowBits multiplies p by the power of two whose biased exponent is in
// the low bits of shifted.
func scaleByLowBits(p, shifted vector) {
	VPSLLQ(U8(52), shifted, shifted)
	VMULPD(shifted, p, p)
}

// scaleInHalves multiplies p by 2ⁿ in two steps, as 2ⁿ itself may not be a
// normal number.
func (s isa) scaleInHalves(p, n []vector, shifter float64) {
	half, shift := s.constant(0.5), s.constant(shifter)
	for i := range p {
		first := s.copy(n[i])
		VFMADD213PD(shift, half, first)
		second := s.apply(VSUBPD, s.apply(VSUBPD, shift, first), n[i])
		VADDPD(shift, second, second)
		scaleByLowBits(p[i], first)
		scaleByLowBits(p[i], second)
	}
}

// polynomial returns Σ coef[k]·xᵏ by Horner's rule.
func (s isa) polynomial(x []vector, coef []float64) []vector {
	degree := len(coef) - 1
	p := each(x, func(int, vector) vector { return s.constant(coef[degree]) })
	for k := degree - 1; k >= 0; k-- {
		c := s.constant(coef[k])
		for i := range p {
			VFMADD213PD(c, x[i], p[i])
		}
	}
	return p
}

// expPolynomial returns a near-minimax polynomial for exp on |r| ≤ radius that
// is exactly 1 at 0. It starts from a longer Taylor series of (exp(r) − 1)/r,
// and removes each highest term with a multiple of a Chebyshev polynomial.
func expPolynomial(degree int, radius float64) []float64 {
	series := []float64{1}
	for k := 1; k < degree+3; k++ {
		series = append(series, series[k-1]/float64(k+1))
	}
	for top := len(series) - 1; top >= degree; top-- {
		// term runs through the coefficients of the scaled Chebyshev polynomial.
		term := series[top]
		for j, k := 1, top-2; k >= 0; j, k = j+1, k-2 {
			term *= -radius * radius * float64((k+2)*(k+1)) / float64(4*j*(top-j))
			series[k] -= float64(term) // the conversion forbids fusing, which would vary by machine
		}
	}
	return append([]float64{1}, series[:degree]...)
}
