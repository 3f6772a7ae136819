package simd

import (
	"math"
	"slices"
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
)

func elementwiseKernels(set *kernelSet) map[string]func(dst, x, y []float64) {
	return map[string]func(dst, x, y []float64){
		"exp":          func(dst, x, _ []float64) { set.exp(dst, x) },
		"tanh":         func(dst, x, _ []float64) { set.tanh(dst, x) },
		"logistic":     func(dst, x, _ []float64) { set.logistic(dst, x) },
		"combine":      func(dst, x, y []float64) { set.combine(dst, x, y, 2, -3) },
		"mul":          set.mul,
		"mulAdd":       set.mulAdd,
		"tanhBackward": set.tanhBackward,
	}
}

func TestElementwiseMatchesTwinAtEveryLength(t *testing.T) {
	twins := elementwiseKernels(portable())
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		for name, kernel := range elementwiseKernels(set) {
			for n := range 75 {
				got, x, y := fencedVector(t, random, n), fencedVector(t, random, n), fencedVector(t, random, n)
				if n%2 == 0 {
					x = got // in place
				}
				want := slices.Clone(got)
				twins[name](want, x, y)
				kernel(got, x, y)
				requireClose(t, name, asRow(got), asRow(want), 1e-15)
			}
		}
	})
}

func TestCombineRowsMatchesPlainLoops(t *testing.T) {
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		for cols := 1; cols <= 25; cols++ {
			rows := 1 + cols%4
			got, x, y := fenced(t, random, rows, cols), fenced(t, random, rows, cols), fenced(t, random, rows, cols)
			a, b, want := fencedVector(t, random, rows), fencedVector(t, random, rows), NewMatrix(rows, cols)
			for i := range rows {
				for j := range cols {
					want.Row(i)[j] = float64(a[i]*x.Row(i)[j]) - float64(b[i]*y.Row(i)[j])
				}
			}
			set.combineRows(got.Data, got.Stride, x.Data, x.Stride, y.Data, y.Stride, a, b, cols)
			requireClose(t, "a·x − b·y", got, want, 0)
		}
	})
}

func TestRotateMatchesTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		for n := range 26 {
			got := fenced(t, random, 2, n+1).ColRange(0, n)
			want := got.Clone()
			set.rotate(got.Row(0), got.Row(1), 0.6, -0.8)
			portableRotate(want.Row(0), want.Row(1), 0.6, -0.8)
			requireClose(t, "rotated rows", got, want, 1e-15)
		}
	})
}

func TestExponentialsOverTheWholeRange(t *testing.T) {
	x := []float64{0, 1e-300, -1e-300, 709.4, 710, -745, -746, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	for v := -760.0; v < 709; v += 0.0731 {
		x = append(x, v, v/30)
	}
	twins := elementwiseKernels(portable())
	forEachSet(t, func(t *testing.T, set *kernelSet, _ *rng.Rand) {
		// The floor is the error allowed near zero.
		for name, floor := range map[string]float64{"exp": 1e-323, "logistic": 1e-308, "tanh": 1e-15} {
			got, want := make([]float64, len(x)), make([]float64, len(x))
			elementwiseKernels(set)[name](got, x, nil)
			twins[name](want, x, nil)
			for i, w := range want {
				same := got[i] == w || math.IsNaN(w) && math.IsNaN(got[i])
				if !same && (math.IsInf(w, 0) || !(math.Abs(got[i]-w) <= max(floor, 1e-15*math.Abs(w)))) {
					t.Fatalf("%s(%v) = %v, want %v", name, x[i], got[i], w)
				}
			}
		}
	})
}
