package eigen

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// requireDecomposes checks that the vectors are orthonormal and rebuild a, and
// returns the values.
func requireDecomposes(t rapid.TB, a *mat.Dense) []float64 {
	n, _ := a.Dims()
	upper := simd.Matrix(a.RawMatrix()).Clone()
	for i := range n {
		floats.AddConst(math.NaN(), upper.Row(i)[:i])
	}
	values, rows, ok := Symmetric(upper)
	if !ok {
		t.Fatal("the decomposition failed")
	}
	if !slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) }) {
		t.Fatalf("the values %v are out of order", values)
	}
	var overlap, rebuilt mat.Dense
	vectors := mat.NewDense(n, n, rows.Data)
	overlap.Mul(vectors, vectors.T())
	if !mat.EqualApprox(&overlap, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-13) {
		t.Fatal("the vectors are not orthonormal")
	}
	rebuilt.Product(vectors.T(), mat.NewDiagDense(n, values), vectors)
	rebuilt.Sub(&rebuilt, a)
	if residual, size := mat.Norm(&rebuilt, 1), mat.Norm(a, 1); !(residual <= 1e-13*size) {
		t.Fatalf("a matrix of norm %g is off by %g", size, residual)
	}
	return values
}

func TestDecomposesSparseGradedAndSingularMatrices(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n, random := rapid.IntRange(1, 50).Draw(r, "order"), rng.New(rapid.Uint64().Draw(r, "seed"))
		rank, density := rapid.IntRange(1, 2*n).Draw(r, "rank"), rapid.SampledFrom([]float64{1, 0.1, 0.02}).Draw(r, "density")
		grade, unit := rapid.SampledFrom([]float64{1, 0.5, 1e-4}).Draw(r, "grade"), rapid.SampledFrom([]float64{1, -1e200, 1e-200}).Draw(r, "unit")
		factor, signs, order := mat.NewDense(n, rank, nil), mat.NewDiagDense(rank, nil), random.Perm(n)
		factor.Apply(func(i, j int, _ float64) float64 {
			signs.SetDiag(j, math.Copysign(1, random.Float64()-0.2))
			return math.Floor(random.Float64()+density) * math.Round(2*random.NormFloat64()) * math.Pow(grade, float64(order[i]))
		}, factor)
		var a mat.Dense
		a.Product(factor, signs, factor.T())
		if size := mat.Norm(&a, 1); size > 0 {
			a.Apply(func(_, _ int, v float64) float64 { return v / size * unit }, &a)
		} else {
			a.Zero()
		}
		requireDecomposes(r, &a)
	})
}

func TestSecondDifferencesHaveTheirKnownSpectrum(t *testing.T) {
	const n = 260
	a := mat.NewDense(n, n, nil)
	a.Apply(func(i, j int, _ float64) float64 { return map[int]float64{-1: -1, 0: 2, 1: -1}[i-j] }, a)
	for k, got := range requireDecomposes(t, a) {
		if want := 2 + 2*math.Cos(math.Pi*float64(k+1)/(n+1)); !(math.Abs(got-want) < 1e-13) {
			t.Fatalf("value %d is %v, want %v", k, got, want)
		}
	}
}

func TestRefusesWhatIsNotFinite(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		if _, _, ok := Symmetric(simd.View([]float64{1, bad, 0, 1}, 2, 2)); ok {
			t.Errorf("a matrix with %v was decomposed", bad)
		}
	}
}

func BenchmarkOrder1000(b *testing.B) {
	const n = 1000
	a, random := simd.NewMatrix(n, n), rng.New(1)
	for i := range a.Data {
		a.Data[i] = random.NormFloat64()
	}
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			Symmetric(a)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			new(mat.EigenSym).Factorize(mat.NewSymDense(n, a.Data), true)
		}
	})
}
