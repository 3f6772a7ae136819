package simd

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/rng"
)

func gonumGemm(transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) {
	op := map[bool]blas.Transpose{false: blas.NoTrans, true: blas.Trans}
	blas64.Gemm(op[transA], op[transB], alpha, blas64.General(a), blas64.General(b), beta, blas64.General(c))
}

func fencedOperand(t *testing.T, random *rng.Rand, rows, cols int, transposed bool) Matrix {
	if transposed {
		rows, cols = cols, rows
	}
	return fenced(t, random, rows, cols)
}

func TestGemmMatchesGonumAndTwin(t *testing.T) {
	shapes := [][3]int{{256, 3, 200}, {256, 2, 200}, {9, 1, 16}, {1, 2, 33}, {17, 4, 64}, {30, 1, 700}, {20, 10, 1000}, {9, 250, 257}}
	for rows := 1; rows <= 9; rows++ {
		for cols := 1; cols <= 33; cols++ {
			shapes = append(shapes, [3]int{rows, cols, 1 + (rows+cols)%7})
		}
	}
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		w, twin := Workspace{set: set}, Workspace{set: portable()}
		for _, shape := range shapes {
			for variant := range 8 {
				transA, transB, beta := variant&1 != 0, variant&2 != 0, -0.5*float64(variant/4)
				a := fencedOperand(t, random, shape[0], shape[2], transA)
				b := fencedOperand(t, random, shape[2], shape[1], transB)
				got := fenced(t, random, shape[0], shape[1])
				want, twinned := got.Clone(), got.Clone()
				if beta == 0 {
					got.Data[0] = math.NaN() // must not be read
				}
				w.Gemm(transA, transB, 1.5, a, b, beta, got)
				twin.Gemm(transA, transB, 1.5, a, b, beta, twinned)
				gonumGemm(transA, transB, 1.5, a, b, beta, want)
				requireClose(t, "against gonum", got, want, 1e-12)
				requireClose(t, "against the twin", got, twinned, 1e-12)
			}
		}
	})
}

func TestGemmOfDepthZeroScales(t *testing.T) {
	c := asRow([]float64{1, 2})
	new(Workspace).Gemm(false, false, 1, NewMatrix(1, 0), NewMatrix(0, 2), 3, c)
	requireClose(t, "c", c, asRow([]float64{3, 6}), 0)
}

func TestRankUpdateMatchesGonum(t *testing.T) {
	shapes := [][2]int{{300, 61}, {5, 250}, {3, 490}}
	for cols := 1; cols <= 42; cols++ {
		shapes = append(shapes, [2]int{1 + cols%9, cols})
	}
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		w := Workspace{set: set}
		for _, shape := range shapes {
			r, got := fenced(t, random, shape[0], shape[1]), fenced(t, random, shape[1], shape[1])
			got.Symmetrize()
			want, gotPadded := got.Clone(), got.Clone()
			var padded Matrix
			padded.ResizePadded(r.Rows, r.Cols)
			floats.AddConst(math.NaN(), padded.Data)
			padded.CopyFrom(r)
			w.RankUpdate(gotPadded, padded)
			gotPadded.Symmetrize()
			w.RankUpdate(got, r)
			got.Symmetrize()
			gonumGemm(true, false, 1, r, r, 1, want)
			requireClose(t, "g", got, want, 1e-12)
			requireClose(t, "g from padded rows", gotPadded, got, 0)
		}
	})
}

func TestDotsMatchTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		for rows := 1; rows <= 17; rows++ {
			for cols := 1; cols <= 18; cols++ {
				a, x := fenced(t, random, rows, cols), fencedVector(t, random, cols)
				got, want := fencedVector(t, random, rows), make([]float64, rows)
				set.dots(got, a.Data, a.Stride, x)
				portableDots(want, a.Data, a.Stride, x)
				requireClose(t, "dots", asRow(got), asRow(want), 1e-14)
			}
		}
	})
}

func TestMatrixVectorProductsMatchGonum(t *testing.T) {
	random := rng.New(1)
	for cols := 1; cols <= 60; cols++ {
		rows := 1 + cols%11
		a, x, y := fenced(t, random, rows, cols), fencedVector(t, random, cols), fencedVector(t, random, rows)
		want := NewMatrix(1, rows)
		gonumGemm(false, true, 1, asRow(x), a, 0, want)
		MulVec(y, a, x)
		requireClose(t, "a·x", asRow(y), want, 1e-13)

		want = asRow(x).Clone()
		gonumGemm(false, false, 1, asRow(y), a, 1, want)
		AddMulTransVec(x, a, y)
		requireClose(t, "aᵀ·y", asRow(x), want, 1e-13)
	}
}

func TestShortStoragePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a matrix that reaches past its data was accepted")
		}
	}()
	short := Matrix{Rows: 4, Cols: 4, Data: make([]float64, 15), Stride: 4}
	new(Workspace).Mul(short, NewMatrix(4, 4), NewMatrix(4, 4))
}

func TestWarmWorkspaceDoesNotAllocate(t *testing.T) {
	var w Workspace
	z, gradients, phi, g := NewMatrix(50, 3), NewMatrix(50, 3), NewMatrix(50, 70), NewMatrix(70, 70)
	centers, coef, values := NewCenters(Matern32, NewMatrix(70, 3)), make([]float64, 70), make([]float64, 50)
	allocations := testing.AllocsPerRun(2, func() {
		w.Differences(phi, values, z, values, z, centers)
		w.RankUpdate(g, phi)
		w.Mul(gradients, phi, centers.Points())
		w.SumAndGradient(values, gradients, z, centers, coef)
		MulVec(values, phi, coef)
		AddMulTransVec(coef, phi, values)
		Exp(values, values)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
