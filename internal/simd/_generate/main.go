// Command generate writes the assembly of package simd. Each kernel is written
// once, against an [isa], and emitted for AVX2 with FMA and for AVX-512. The
// portable twins in package simd define what the kernels do.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	ConstraintExpr("!purego")
	for _, s := range []isa{avx2, avx512} {
		for rows := 1; rows <= s.tileRows; rows++ {
			for width := 1; width <= tileVectors; width++ {
				s.tile(rows, width)
			}
		}
		s.spin()
		s.pack()
		s.dots()
		for _, shape := range shapes {
			s.radial(shape, false)
			s.radial(shape, true)
		}
		s.elementwiseKernels()
		s.combineRows()
		s.rotate()
	}
	prefetch()
	emitConstants()
	Generate()
}
