package simd

import (
	"math"
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
)

// forEachSet runs a test on every kernel set that this processor has.
func forEachSet(t *testing.T, test func(t *testing.T, set *kernelSet, random *rng.Rand)) {
	for _, set := range supported() {
		t.Run(set.name, func(t *testing.T) { test(t, set, rng.New(1)) })
	}
}

// fenceBits is a NaN, so that a stray read spoils the result, with a payload
// that no arithmetic makes, so that a stray write shows.
const fenceBits = 0x7ff0_0000_dead_beef

// fenced returns a random, unaligned matrix with fences before, after and
// between its rows, which are checked when the test ends.
func fenced(t *testing.T, random *rng.Rand, rows, cols int) Matrix {
	const margin = 2*cacheLine + 1
	stride := cols + random.Intn(3)
	all := make([]float64, 2*margin+rows*stride)
	inside := func(at int) bool {
		at -= margin
		return at >= 0 && at < rows*stride && at%stride < cols
	}
	for at := range all {
		all[at] = math.Float64frombits(fenceBits)
		if inside(at) {
			all[at] = 2*random.Float64() - 1
		}
	}
	t.Cleanup(func() {
		for at, v := range all {
			if !inside(at) && math.Float64bits(v) != fenceBits {
				t.Errorf("a %d×%d matrix of stride %d was overrun at %d", rows, cols, stride, at-margin)
				return
			}
		}
	})
	return Matrix{Rows: rows, Cols: cols, Data: all[margin : margin+rows*stride], Stride: stride}
}

func fencedVector(t *testing.T, random *rng.Rand, n int) []float64 {
	return fenced(t, random, 1, n).Row(0)
}

// requireClose compares to a tolerance that is absolute below 1 and relative above.
func requireClose(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	for i := range want.Rows {
		for j, w := range want.Row(i) {
			if g := got.Row(i)[j]; !(math.Abs(g-w) <= tolerance*max(1, math.Abs(w))) {
				t.Fatalf("%s: entry (%d, %d) of %d×%d is %v, want %v", what, i, j, want.Rows, want.Cols, g, w)
			}
		}
	}
}

func asRow(values []float64) Matrix { return View(values, 1, len(values)) }
