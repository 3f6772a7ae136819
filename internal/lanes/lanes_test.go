package lanes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fastcommittor/committor/internal/rng"
)

func randomWords(n int) []uint64 {
	r, bits := rng.New(1), make([]uint64, n)
	for i := range bits {
		bits[i] = r.Uint64()
	}
	return bits
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	const longest = 5 * Group
	r, x, y := rng.New(2), make([]float64, longest), make([]float64, longest)
	for i := range x {
		x[i], y[i] = 2*r.NormFloat64(), r.NormFloat64()
	}
	x[3], x[4] = math.NaN(), math.Inf(1)
	bits := randomWords(longest / 2)
	bits[0], bits[1], bits[4] = 0, math.MaxUint64, 1<<31 // the ends of the ranges
	for name, call := range map[string]func(k kernelSet, dst []float64){
		"sum":      func(k kernelSet, dst []float64) { k.sum(dst, x, y, 2, -3, 5) },
		"product":  func(k kernelSet, dst []float64) { k.product(dst, x, y, 2, -3, 5, 7) },
		"quotient": func(k kernelSet, dst []float64) { k.quotient(dst, x, y, 2, -3, 5, 7) },
		"sqrt":     func(k kernelSet, dst []float64) { k.sqrt(dst, x) },
		"step":     func(k kernelSet, dst []float64) { k.step(dst, x, y, 0.3, 0.7, -1, 2) },
		"free":     func(k kernelSet, dst []float64) { k.step(dst, x, y, 0.3, 0.7, math.Inf(-1), math.Inf(1)) },
		"normals":  func(k kernelSet, dst []float64) { k.normals(dst, bits) },
	} {
		tolerance := 1e-13
		if name == "normals" {
			tolerance = 5e-6
		}
		for n := 0; n < longest; n += Group {
			got, want := slices.Clone(y), slices.Clone(y) // what lies past n must stay
			call(kernels, got[:n])
			call(portable, want[:n])
			for i := range got {
				same := got[i] == want[i] || math.IsNaN(got[i]) && math.IsNaN(want[i])
				if !same && !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
					t.Fatalf("%s, length %d: lane %d is %g, and %g in the twin", name, n, i, got[i], want[i])
				}
			}
		}
	}
}

func TestNormalsAreNormalAndIndependent(t *testing.T) {
	const n = 1 << 18
	v := make([]float64, n)
	Normals(v, randomWords(n/2))
	for _, lag := range []int{1, Group / 2} {
		if c := stat.Correlation(v[lag:], v[:n-lag], nil); !(math.Abs(c) < 4/math.Sqrt(n)) {
			t.Errorf("lanes %d apart have the correlation %g", lag, c)
		}
	}
	slices.Sort(v)
	worst := 0.0
	for i, x := range v {
		worst = max(worst, math.Abs(distuv.UnitNormal.CDF(x)-float64(i)/n))
	}
	if !(worst < 1.95/math.Sqrt(n)) { // Kolmogorov's bound at the level 0.001
		t.Errorf("the distribution is off by %g", worst)
	}
}
