package fcm

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

func TestAutoFindsCommittorDirectionAndFluxAtAnyBarrier(t *testing.T) {
	for _, barrier := range []float64{3, 10, 25} {
		s := wells{barrier: barrier, dim: 6}
		m := fitted(t, s.pairs(50_000, 1), Settings{})
		if rmse := s.rmse(t, m); !(rmse < 0.015) {
			t.Errorf("barrier %g: RMSE = %.3g", barrier, rmse)
		}
		if first := m.Directions()[0]; !(first.Loadings[0] > 0.98) {
			t.Errorf("barrier %g: the first direction is %+v, want x1", barrier, first)
		}
		summary := m.Summary()
		if ratio := summary.Flux / s.flux(); !(math.Abs(ratio-1) < 0.1) || len(summary.Warnings) > 0 || summary.Method != Auto {
			t.Errorf("barrier %g: %s gives %.3g of the flux, with warnings %q", barrier, summary.Method, ratio, summary.Warnings)
		}
	}
}

func TestAutoIgnoresWeightScaleUnitsOffsetsAndRotations(t *testing.T) {
	s := wells{barrier: 6, dim: 4}
	plain := fitted(t, s.pairs(10_000, 2), Settings{})
	for name, change := range map[string]func(row []float64){
		"weights": func([]float64) {},
		"units":   func(row []float64) { floats.Mul(row, []float64{1e-4, 1e5, 1, 57}) },
		"offsets": func(row []float64) { floats.Add(row, []float64{1e6, -1e4, 0, 300}) },
		"mixing": func(row []float64) {
			a, b, c, d := row[0], row[1], row[2], row[3]
			copy(row, []float64{a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d})
		},
	} {
		set := s.pairs(10_000, 2)
		x, _ := s.truth()
		want := predicted(t, plain, x)
		eachPoint(change, s.dim, set.X, set.Y, x.RawMatrix().Data)
		floats.Scale(1e-120, set.W)
		if difference := rms(predicted(t, fitted(t, set, Settings{}), x), want); !(difference < 1e-4) {
			t.Errorf("%s: the committor changes by %.3g", name, difference)
		}
	}
}

func TestAutoObeysSettings(t *testing.T) {
	s := wells{barrier: 4, dim: 5}
	set := s.pairs(5000, 3)
	for kernel := range radials {
		var seen []int
		m := fitted(t, set, Settings{
			Kernel: kernel, Rank: 23, Bandwidth: 1.7, Ridge: 1e-9, Directions: 3, Iterations: 4,
			OnIteration: func(i int, _ *Model) { seen = append(seen, i) },
		})
		got, e := m.Summary(), m.Expansion()
		if _, k := e.Map.Dims(); k != 3 || e.Kernel != kernel || len(e.Coefficients) > 23 || len(e.Coefficients) < 20 ||
			got.Bandwidth != 1.7 || got.Ridge != 1e-9 || !slices.Equal(seen, []int{1, 2, 3, 4}) {
			t.Errorf("%s: %d directions, iterations %v, summary %+v", kernel, k, seen, got)
		}
		if rmse := s.rmse(t, m); !(rmse < 0.08) {
			t.Errorf("%s: RMSE = %.3g", kernel, rmse)
		}
	}
	x, _ := s.truth()
	if q := predicted(t, fitted(t, set, Settings{Ridge: 1e3}), x); !(floats.Max(q)-floats.Min(q) < 0.01) {
		t.Errorf("a huge ridge leaves q between %g and %g", floats.Min(q), floats.Max(q))
	}
}

func TestAutoOnOddPairs(t *testing.T) {
	for _, test := range []struct {
		name       string
		count, dim int
		settings   Settings
		change     func(row []float64)
		maxError   float64
	}{
		{"one dimension", 5000, 1, Settings{}, nil, 0.04},
		{"one iteration", 5000, 3, Settings{Iterations: 1}, nil, 0.06},
		{"more directions than features", 5000, 2, Settings{Directions: 9}, nil, 0.05},
		{"fewer pairs than the rank", 400, 1, Settings{Rank: 500}, nil, 0.15},
		{"more features than are kept", 8000, 80, Settings{}, nil, 0.06},
		{"a constant column", 5000, 3, Settings{}, func(row []float64) { row[1] = 1e9 }, 0.05},
		{"a repeated column", 5000, 3, Settings{}, func(row []float64) { row[1] = row[0] }, 0.05},
	} {
		s := wells{barrier: 3, dim: test.dim}
		set := s.pairs(test.count, 4)
		x, q := s.truth()
		if test.change != nil {
			eachPoint(test.change, s.dim, set.X, set.Y, x.RawMatrix().Data)
		}
		if rmse := rms(predicted(t, fitted(t, set, test.settings), x), q); !(rmse < test.maxError) {
			t.Errorf("%s: RMSE = %.3g", test.name, rmse)
		}
	}
}

func TestAutoIgnoresPairsWithoutWeight(t *testing.T) {
	s := wells{barrier: 3, dim: 2}
	set := s.pairs(10_000, 4)
	for i := 0; i < set.Len(); i += 2 {
		set.W[i], set.X[2*i+1], set.Y[2*i] = 0, 1e8, -1e8
	}
	if rmse := s.rmse(t, fitted(t, set, Settings{})); !(rmse < 0.04) {
		t.Errorf("RMSE = %.3g", rmse)
	}
}

func TestAutoGivesProbabilitiesForAnySmallInput(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		count, dim := rapid.IntRange(2, 30).Draw(r, "count"), rapid.IntRange(1, 4).Draw(r, "dim")
		points := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, -1, 0.3, 1e-9, 1e7}), count*dim, count*dim)
		states := rapid.SliceOfN(rapid.SampledFrom([]pairs.State{pairs.Between, pairs.A, pairs.B}), count, count)
		set := &pairs.Set{
			Dim: dim, X: points.Draw(r, "x"), Y: points.Draw(r, "y"), XState: states.Draw(r, "from"), YState: states.Draw(r, "to"),
			W: rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 1e-200, 1e100}), count, count).Draw(r, "w"),
		}
		set.XState[0], set.XState[1], set.W[0], set.W[1] = pairs.A, pairs.B, 1, 1
		if rapid.Bool().Draw(r, "at rest") {
			set.Y, set.YState = set.X, set.XState
		}
		m, err := Fit(context.Background(), set, Settings{})
		if err != nil {
			r.Fatal(err)
		}
		x := mat.NewDense(count, dim, set.X)
		errors, err := m.StandardError(nil, x)
		if err != nil {
			r.Fatal(err)
		}
		summary := m.Summary()
		for _, v := range slices.Concat(predicted(t, m, x), errors, []float64{summary.Loss / (1 + summary.Loss)}) {
			if !(v >= 0 && v <= 1) || !(summary.FluxInterval[0] <= summary.FluxInterval[1]) {
				r.Fatalf("got %v, with %+v", v, summary)
			}
		}
	})
}

func TestAutoDependsOnTheSeedButNotOnThreads(t *testing.T) {
	s := wells{barrier: 5, dim: 3}
	set := s.pairs(40_000, 6)
	x, _ := s.truth()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := predicted(t, fitted(t, set, Settings{Seed: 1}), x)
	runtime.GOMAXPROCS(5)
	if !slices.Equal(alone, predicted(t, fitted(t, set, Settings{Seed: 1}), x)) {
		t.Error("five threads give other numbers than one")
	}
	if slices.Equal(alone, predicted(t, fitted(t, set, Settings{Seed: 2}), x)) {
		t.Error("another seed gives the same numbers")
	}
}

func TestAutoInPartsMatchesOneMachine(t *testing.T) {
	s := wells{barrier: 5, dim: 4, heat: 1}
	set := s.pairs(40_000, 7)
	for i := range set.Len() {
		set.Group = append(set.Group, int64(i%100))
	}
	passes := 0
	inParts := Settings{Parts: 7, Distribute: func(ctx context.Context, job []byte, parts int) ([][]byte, error) {
		passes++
		results := make([][]byte, parts)
		for part := range results {
			var err error
			if results[part], err = ComputePart(ctx, set, job, part, parts); err != nil {
				return nil, err
			}
		}
		if _, err := ComputePart(ctx, s.pairs(10, 1), job, 0, parts); err == nil {
			t.Error("a job ran on other pairs")
		}
		return results, nil
	}}
	x, _ := s.truth()
	if !slices.Equal(predicted(t, fitted(t, set, inParts), x), predicted(t, fitted(t, set, Settings{}), x)) || passes < 4 {
		t.Errorf("the models differ, after %d passes", passes)
	}
}

func TestAutoGradientMatchesFiniteDifferences(t *testing.T) {
	m, random := fitted(t, wells{barrier: 3, dim: 3}.pairs(3000, 8), Settings{}), rng.New(1)
	for range 20 {
		x := []float64{random.Float64() - 0.5, random.NormFloat64(), random.NormFloat64()}
		got, err := m.Gradient(nil, mat.NewDense(1, 3, x))
		must(t, err)
		want := finiteDifferences(func(x []float64) float64 { return predicted(t, m, mat.NewDense(1, 3, x))[0] }, x)
		if !floats.EqualApprox(got.RawRowView(0), want, 1e-6) {
			t.Fatalf("the gradient at %v is %v, want %v", x, got.RawRowView(0), want)
		}
	}
}

func TestAutoRefusesBadPairsAndCanBeCanceled(t *testing.T) {
	s := wells{barrier: 3, dim: 2}
	for want, change := range map[string]func(set *pairs.Set){
		"NaN":      func(set *pairs.Set) { set.Y[701] = math.NaN() },
		"negative": func(set *pairs.Set) { set.W[400] = -1 },
		"add up":   func(set *pairs.Set) { clear(set.W) },
		"touches":  func(set *pairs.Set) { clear(set.XState); clear(set.YState) },
		"overflow": func(set *pairs.Set) { set.X[3] = 1e200 },
		"W has":    func(set *pairs.Set) { set.W = set.W[:10] },
	} {
		set := s.pairs(1000, 9)
		change(set)
		if _, err := Fit(t.Context(), set, Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Fit(ctx, s.pairs(1000, 9), Settings{Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a canceled fit gives %v", err)
	}
}
