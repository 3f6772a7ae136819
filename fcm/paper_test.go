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

// paperPairs are steps of free diffusion from uniform starts in [−1.4, 1.4],
// with A below x1 = −1, B above x1 = 1, and weights that mean nothing.
func paperPairs(count, dim int, step float64) *pairs.Set {
	set, random := &pairs.Set{Dim: dim, Description: pairs.Description{Lag: step * step / 2}}, rng.New(1)
	stateOf := func(x float64) pairs.State { return pairs.State(indicator(x < -1) + 2*indicator(x > 1)) }
	for i := range count {
		for range dim {
			x := 2.8*random.Float64() - 1.4
			set.X, set.Y = append(set.X, x), append(set.Y, x+step*random.NormFloat64())
		}
		set.XState, set.YState = append(set.XState, stateOf(set.X[i*dim])), append(set.YState, stateOf(set.Y[i*dim]))
		set.W = append(set.W, 2+random.Float64())
	}
	return set
}

// paperLine returns the committor of paperPairs at x1 between the states. Steps
// overshoot a state's edge by −ζ(1/2)/√(2π) of their size.
func paperLine(x1, step float64) float64 { return (1 + x1/(1+0.5826*step)) / 2 }

func paperFit(t testing.TB, set *pairs.Set, s Settings) *Model {
	t.Helper()
	s.Method = Paper
	model, err := Fit(t.Context(), set, s)
	must(t, err)
	return model
}

func paperPredict(t testing.TB, model *Model, set *pairs.Set) []float64 {
	t.Helper()
	q, err := model.Predict(nil, mat.NewDense(set.Len(), set.Dim, set.X))
	must(t, err)
	return q
}

// paperError returns the RMS distance from paperLine over the starts between the states.
func paperError(t testing.TB, model *Model, set *pairs.Set, step float64) float64 {
	squares, count := 0.0, 0.0
	for i, q := range paperPredict(t, model, set) {
		if set.XState[i] == pairs.Between {
			squares, count = squares+math.Pow(q-paperLine(set.X[i*set.Dim], step), 2), count+1
		}
	}
	return math.Sqrt(squares / count)
}

func TestPaperFindsTheCommittorItsDirectionAndTheFlux(t *testing.T) {
	const step = 0.1
	set := paperPairs(30_000, 5, step)
	model := paperFit(t, set, Settings{Rank: 150})
	if rmse := paperError(t, model, set, step); !(rmse < 0.02) {
		t.Errorf("RMSE = %.3g", rmse)
	}
	if first := model.Directions()[0]; !(first.Share > 0.99 && first.Vector[0] > 0.99) {
		t.Errorf("the first direction is %+v, want x1 alone", first)
	}
	// The flux is the density times the slope.
	summary, want := model.Summary(), (paperLine(1, step)-0.5)/2.8
	if !(math.Abs(summary.Flux/want-1) < 0.05) || len(summary.Warnings) > 0 {
		t.Errorf("flux = %v with warnings %q, want %v", summary.Flux, summary.Warnings, want)
	}
	// Squared normal steps of the 5 in 7 pairs between the states have a mean that is good to 2.1%.
	if margin := summary.FluxInterval[1]/summary.Flux - 1; !(0.013 < margin && margin < 0.03) {
		t.Errorf("the flux has a margin of %.3f", margin)
	}
}

func TestPaperGradientMatchesFiniteDifferences(t *testing.T) {
	set, random := paperPairs(1000, 3, 0.3), rng.New(2)
	for kernel := range radials {
		model := paperFit(t, set, Settings{Kernel: kernel, Rank: 40, Iterations: 2, Ridge: 1e-4})
		value := func(x []float64) float64 {
			q, err := model.Predict(nil, mat.NewDense(1, 3, x))
			must(t, err)
			return q[0]
		}
		for range 20 {
			x := []float64{random.Float64() - 0.5, random.Float64(), -random.Float64()}
			got, err := model.Gradient(nil, mat.NewDense(1, 3, x))
			must(t, err)
			if want := finiteDifferences(value, x); !floats.EqualApprox(got.RawRowView(0), want, 1e-6) || want[0] == 0 {
				t.Fatalf("%s: the gradient at %v is %v, want %v", kernel, x, got.RawRowView(0), want)
			}
		}
	}
}

func TestPaperOnOddPairs(t *testing.T) {
	const step = 0.2
	setColumn := func(set *pairs.Set, j int, f func(row []float64) float64) {
		for _, ends := range [][]float64{set.X, set.Y} {
			for row := range slices.Chunk(ends, set.Dim) {
				row[j] = f(row)
			}
		}
	}
	for _, test := range []struct {
		name             string
		count, dim, rank int
		change           func(set *pairs.Set)
		maxError         float64
	}{
		{"one dimension", 3000, 1, 50, nil, 0.05},
		{"a rank that is no multiple of 10", 3000, 2, 37, nil, 0.05},
		{"fewer pairs than the rank", 300, 1, 1000, nil, 0.15},
		{"a constant column", 3000, 3, 50, func(set *pairs.Set) { setColumn(set, 1, func([]float64) float64 { return 1e9 }) }, 0.05},
		{"a repeated column", 3000, 2, 50, func(set *pairs.Set) { setColumn(set, 1, func(row []float64) float64 { return row[0] }) }, 0.05},
		{"each pair ten times", 300, 1, 200, func(set *pairs.Set) {
			set.X, set.Y, set.W = slices.Repeat(set.X, 10), slices.Repeat(set.Y, 10), slices.Repeat(set.W, 10)
			set.XState, set.YState = slices.Repeat(set.XState, 10), slices.Repeat(set.YState, 10)
		}, 0.15},
		{"x equal to y in half the pairs", 6000, 2, 50, func(set *pairs.Set) {
			copy(set.Y, set.X[:len(set.X)/2])
			copy(set.YState, set.XState[:set.Len()/2])
		}, 0.05},
		{"half the weights zero", 6000, 2, 50, func(set *pairs.Set) { clear(set.W[:3000]) }, 0.05},
		{"no weights", 3000, 2, 50, func(set *pairs.Set) { set.W = nil }, 0.05},
	} {
		t.Run(test.name, func(t *testing.T) {
			set := paperPairs(test.count, test.dim, step)
			if test.change != nil {
				test.change(set)
			}
			model := paperFit(t, set, Settings{Rank: test.rank})
			if rmse := paperError(t, model, set, step); !(rmse < test.maxError) {
				t.Errorf("RMSE = %.3g", rmse)
			}
			if rank := model.Summary().Rank; rank > min(test.rank, set.Len()) || rank < min(test.rank, test.count)*2/3 {
				t.Errorf("%d landmarks", rank)
			}
		})
	}
}

func TestPaperWarnsWhenThePairsSayNothing(t *testing.T) {
	still, faint := paperPairs(200, 2, 0), paperPairs(200, 2, 0.3)
	floats.Scale(1e-12, faint.W)
	for want, set := range map[string]*pairs.Set{"enters or leaves": still, "outweighs the pairs": faint} {
		model := paperFit(t, set, Settings{Rank: 20})
		if warnings := strings.Join(model.Summary().Warnings, "\n"); !strings.Contains(warnings, want) {
			t.Errorf("the warnings %q do not say %q", warnings, want)
		}
		if q := paperPredict(t, model, set); floats.HasNaN(q) || floats.Max(q) > 1e-3 {
			t.Errorf("%s: q reaches %v, want 0", want, floats.Max(q))
		}
	}
}

// Points on a coarse lattice give duplicates, constant columns and x equal to y at once.
func TestPaperGivesProbabilitiesForAnySmallInput(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		count, dim := rapid.IntRange(1, 25).Draw(r, "count"), rapid.IntRange(1, 3).Draw(r, "dim")
		unit := rapid.SampledFrom([]float64{1, 1e-100, 1e100}).Draw(r, "unit")
		points := rapid.SliceOfN(rapid.SampledFrom([]float64{0, unit, 3 * unit}), count*dim, count*dim)
		states := rapid.SliceOfN(rapid.SampledFrom([]pairs.State{pairs.Between, pairs.A, pairs.B}), count, count)
		set := &pairs.Set{
			Dim: dim, X: points.Draw(r, "x"), Y: points.Draw(r, "y"), XState: states.Draw(r, "from"), YState: states.Draw(r, "to"),
			W: rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0, 1e-300, 1e-20, 1e20}), count, count).Draw(r, "w"),
		}
		set.XState[0], set.YState[count-1], set.W[0], set.W[count-1] = pairs.A, pairs.B, 1, 1
		model, err := Fit(t.Context(), set, Settings{Method: Paper, Rank: rapid.IntRange(1, 40).Draw(r, "rank")})
		if err != nil {
			r.Fatal(err)
		}
		if q := paperPredict(t, model, set); floats.HasNaN(q) || floats.Min(q) < 0 || floats.Max(q) > 1 || !(model.Summary().Loss <= 1+1e-12) {
			r.Fatalf("q = %v, with loss %v", q, model.Summary().Loss)
		}
	})
}

func TestPaperDependsOnTheSeedButNotOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	set := paperPairs(5000, 3, 0.2)
	predict := func(threads int, seed uint64) []float64 {
		runtime.GOMAXPROCS(threads)
		return paperPredict(t, paperFit(t, set, Settings{Rank: 60, Iterations: 3, Seed: seed}), set)
	}
	alone := predict(1, 1)
	if !slices.Equal(alone, predict(2, 1)) || !slices.Equal(alone, predict(7, 1)) {
		t.Error("the number of threads changes the result")
	}
	if slices.Equal(alone, predict(1, 2)) {
		t.Error("the seed does not change the result")
	}
}

func TestPaperRefusesWhatCannotFitInMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1000)) // each thread needs a Gram matrix of 3.2 GB
	_, err := Fit(t.Context(), paperPairs(maxRank, 1, 0.2), Settings{Method: Paper, Rank: maxRank})
	if err == nil || !strings.Contains(err.Error(), "GB of memory") {
		t.Errorf("got the error %v", err)
	}
}

func TestPaperReportsProgressAndCanBeCanceled(t *testing.T) {
	set, calls, last := paperPairs(2000, 2, 0.2), 0, 0
	paperFit(t, set, Settings{Rank: 20, Progress: func(done, total int) { calls, last = done, total }})
	if calls == 0 || calls != last {
		t.Errorf("progress ended at %d of %d", calls, last)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Fit(ctx, set, Settings{Method: Paper, Rank: 20, Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
