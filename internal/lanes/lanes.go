// Package lanes holds the arithmetic of many walkers side by side, a lane each:
// the steps of a compiled formula, normal variates and the Euler step. It runs
// on AVX2 with FMA where package simd does, and otherwise in portable Go.
//
// The length of dst must be a multiple of [Group], and no input may be
// shorter. An output may be one of the inputs.
package lanes

import "math"

//go:generate go run -C ../simd/_generate ./lanes -out ../../lanes/kernels_amd64.s -stubs ../../lanes/kernels_amd64.go -pkg lanes

// Group is the number of lanes that the kernels take at a time.
const Group = 16

// RoundUp returns the least multiple of Group that is not below n.
func RoundUp(n int) int { return (n + Group - 1) / Group * Group }

type kernelSet struct {
	sum      func(dst, x, y []float64, a, b, c float64)
	product  func(dst, x, y []float64, a, b, c, d float64)
	quotient func(dst, x, y []float64, a, b, c, d float64)
	sqrt     func(dst, x []float64)
	step     func(x, gradient, noise []float64, dt, spread, lo, hi float64)
	normals  func(dst []float64, bits []uint64)
}

var (
	portable = kernelSet{sumGo, productGo, quotientGo, sqrtGo, stepGo, normalsGo}
	kernels  = fastest()
)

// whole returns the length of dst, which the kernels trust.
func whole(dst []float64) int {
	if len(dst)%Group != 0 {
		panic("lanes: length is not a multiple of Group")
	}
	return len(dst)
}

// Sum sets dst = a·x + b·y + c.
func Sum(dst []float64, a float64, x []float64, b float64, y []float64, c float64) {
	n := whole(dst)
	kernels.sum(dst, x[:n], y[:n], a, b, c)
}

// Product sets dst = (a·x + b)·(c·y + d).
func Product(dst []float64, a float64, x []float64, b, c float64, y []float64, d float64) {
	n := whole(dst)
	kernels.product(dst, x[:n], y[:n], a, b, c, d)
}

// Quotient sets dst = (a·x + b)/(c·y + d).
func Quotient(dst []float64, a float64, x []float64, b, c float64, y []float64, d float64) {
	n := whole(dst)
	kernels.quotient(dst, x[:n], y[:n], a, b, c, d)
}

// Sqrt sets dst = √x.
func Sqrt(dst, x []float64) { kernels.sqrt(dst, x[:whole(dst)]) }

// Step adds spread·noise − dt·gradient to x, and reflects the result once at
// each of the walls lo and hi, which may be infinite.
func Step(x, gradient, noise []float64, dt, spread, lo, hi float64) {
	n := whole(x)
	kernels.step(x, gradient[:n], noise[:n], dt, spread, lo, hi)
}

// Normals turns len(dst)/2 random words into standard normal variates, by the
// Box–Muller transform in single precision. They reach 6.6 deviations.
func Normals(dst []float64, bits []uint64) { kernels.normals(dst, bits[:whole(dst)/2]) }

func sumGo(dst, x, y []float64, a, b, c float64) {
	for i := range dst {
		dst[i] = a*x[i] + (b*y[i] + c)
	}
}

func productGo(dst, x, y []float64, a, b, c, d float64) {
	for i := range dst {
		dst[i] = (a*x[i] + b) * (c*y[i] + d)
	}
}

func quotientGo(dst, x, y []float64, a, b, c, d float64) {
	for i := range dst {
		dst[i] = (a*x[i] + b) / (c*y[i] + d)
	}
}

func sqrtGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Sqrt(x[i])
	}
}

func stepGo(x, gradient, noise []float64, dt, spread, lo, hi float64) {
	for i, v := range x {
		v += spread*noise[i] - dt*gradient[i]
		if v < lo {
			v = 2*lo - v
		}
		if v > hi {
			v = 2*hi - v
		}
		x[i] = v
	}
}

// normalsGo reads each group's eight words as sixteen halves: the first eight
// give radii and the last eight angles.
func normalsGo(dst []float64, bits []uint64) {
	const pairs = Group / 2
	for ; len(dst) > 0; dst, bits = dst[Group:], bits[pairs:] {
		half := func(i int) uint32 { return uint32(bits[i/2] >> (32 * (i % 2))) }
		for i := range pairs {
			uniform := (float32(half(i)>>1) + 0.5) * 0x1p-31
			radius := math.Sqrt(-2 * math.Log(float64(uniform)))
			sin, cos := math.Sincos(float64(int32(half(pairs+i))) * (math.Pi * 0x1p-31))
			dst[i], dst[pairs+i] = radius*cos, radius*sin
		}
	}
}
