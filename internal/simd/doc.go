// Package simd holds the arithmetic that grows with the number of pairs:
// matrix products, the symmetric rank-k update, radial kernels and elementwise
// functions. It runs on AVX-512, on AVX2 with FMA, or in portable Go,
// whichever is the best that the processor has.
//
// Every routine runs on one thread; callers spread blocks over the cores, with
// a [Workspace] each. Nothing allocates once a workspace has grown to size.
// Matrices are row-major and need no alignment. An output must not overlap an
// input, except that elementwise routines may work in place. Shapes that do
// not fit panic.
package simd

//go:generate go run -C _generate . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg simd
