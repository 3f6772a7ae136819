package study

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

func TestSubsetKeepsPairsWholeAndInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 40).Draw(t, "size")
		n := rapid.IntRange(1, size).Draw(t, "n")
		pool := &pairs.Set{Dim: 2}
		for i := range size {
			v := float64(i)
			pool.X, pool.Y, pool.W = append(pool.X, v, -v), append(pool.Y, 2*v, 3*v), append(pool.W, v)
			pool.XState, pool.YState, pool.Group = append(pool.XState, pairs.State(i%3)), append(pool.YState, pairs.State(i%2)), append(pool.Group, int64(i))
		}
		got := subset(pool, n, rng.New(rapid.Uint64().Draw(t, "seed")))
		if got.Len() != n || got.Check(0) != nil {
			t.Fatalf("%d pairs, error %v", got.Len(), got.Check(0))
		}
		for k, v := range got.W {
			i := int(v)
			whole := slices.Equal(got.X[2*k:2*k+2], []float64{v, -v}) && slices.Equal(got.Y[2*k:2*k+2], []float64{2 * v, 3 * v}) &&
				got.XState[k] == pool.XState[i] && got.YState[k] == pool.YState[i] && got.Group[k] == int64(i)
			if !whole || k > 0 && v <= got.W[k-1] {
				t.Fatalf("pair %d of %+v is torn, repeated or out of order", k, got)
			}
		}
	})
}

func TestExplainedVarianceAgainstClosedForms(t *testing.T) {
	const n = 20_000
	for name, test := range map[string]struct {
		q           func(u, v, hidden float64) float64 // all uniform on [−1, 1]
		linear, any float64
	}{
		"plane":       {func(u, v, _ float64) float64 { return 5 + u - 2*v }, 1, 1},
		"saddle":      {func(u, v, _ float64) float64 { return u * v }, 0, 1},
		"step":        {func(u, _, _ float64) float64 { return math.Copysign(1, u) }, 0.75, 0.97},
		"half hidden": {func(u, _, hidden float64) float64 { return u + hidden }, 0.5, 0.5},
		"noise":       {func(_, _, hidden float64) float64 { return hidden }, 0, -0.02},
		"constant":    {func(_, _, _ float64) float64 { return 1 }, 0, 0},
	} {
		random := rng.New(1)
		draw := func() float64 { return 2*random.Float64() - 1 }
		points, q := mat.NewDense(n, 2, nil), make([]float64, n)
		for i := range q {
			points.SetRow(i, []float64{draw(), draw()})
			q[i] = test.q(points.At(i, 0), points.At(i, 1), draw())
		}
		if got := explainedBy(points, q); !(math.Abs(got.Linear-test.linear) < 0.02 && math.Abs(got.Any-test.any) < 0.03) {
			t.Errorf("%s: explained %+v, want %g and %g", name, *got, test.linear, test.any)
		}
	}
}

func TestMeanAndStandardError(t *testing.T) {
	got := meanOf([]*result{{MSE: 1}, {MSE: 2}, {MSE: 6}}, errorOf)
	if got.Value != 3 || math.Abs(got.StandardError-math.Sqrt(7.0/3)) > 1e-14 {
		t.Errorf("got %+v", got)
	}
}
