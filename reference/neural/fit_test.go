package neural

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

const (
	step = 0.1
	// edge is where the committor of free diffusion between x1 = ±1 would reach
	// 0 and 1: steps overshoot the states by −ζ(1/2)/√(2π) of their size.
	edge = 1 + 0.5826*step
)

// diffusionPairs has the committor (1 + x1/edge)/2.
func diffusionPairs(count, dim int, seed uint64) *pairs.Set {
	set, random := &pairs.Set{Dim: dim, Description: pairs.Description{A: "x1 < -1", B: "x1 > 1", Lag: step * step / 2}}, rng.New(seed)
	stateOf := func(x float64) pairs.State {
		return map[int]pairs.State{-1: pairs.A, 0: pairs.Between, 1: pairs.B}[int(x)]
	}
	for i := range count {
		for range dim {
			x := 2.8*random.Float64() - 1.4
			set.X, set.Y = append(set.X, x), append(set.Y, x+step*random.NormFloat64())
		}
		set.XState, set.YState = append(set.XState, stateOf(set.X[i*dim])), append(set.YState, stateOf(set.Y[i*dim]))
	}
	return set
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fit(t testing.TB, set *pairs.Set, s Settings) *Net {
	t.Helper()
	net, err := Fit(t.Context(), set, s)
	must(t, err)
	return net
}

func predict(t testing.TB, net *Net, set *pairs.Set) []float64 {
	t.Helper()
	q, err := net.Predict(nil, mat.NewDense(set.Len(), set.Dim, set.X))
	must(t, err)
	return q
}

func TestLearnsTheCommittorAndFluxOfFreeDiffusion(t *testing.T) {
	set := diffusionPairs(30_000, 2, 1)
	net := fit(t, set, Settings{Width: 12, Rate: 5e-3})
	squares := 0.0
	for i, q := range predict(t, net, set) {
		want := map[pairs.State]float64{pairs.Between: (1 + set.X[2*i]/edge) / 2, pairs.B: 1}[set.XState[i]]
		squares += (q - want) * (q - want)
	}
	if rmse := math.Sqrt(squares / float64(set.Len())); !(rmse < 0.02) {
		t.Errorf("RMSE = %.3g", rmse)
	}
	// The flux is the density over the distance between the states.
	summary, want := net.Summary(), 1/2.8/(2*edge)
	if low, high := summary.FluxInterval[0], summary.FluxInterval[1]; !(low < want && want < high && high < 1.2*low) || len(summary.Warnings) > 0 {
		t.Errorf("flux in %v with warnings %q, want %v", summary.FluxInterval, summary.Warnings, want)
	}
}

func TestKeepsTheBestEpochAndStopsOutOfPatience(t *testing.T) {
	var seen []*Net
	set := diffusionPairs(1000, 3, 1)
	net := fit(t, set, Settings{Rate: 0.02, OnEpoch: func(epoch int, n *Net) {
		if seen = append(seen, n); epoch != len(seen) {
			t.Errorf("call %d is for epoch %d", len(seen), epoch)
		}
	}})
	summary := net.Summary()
	if len(seen) != summary.BestEpoch+20 || summary.Epochs != len(seen) || len(summary.History) != len(seen) {
		t.Fatalf("%d calls for %d epochs, of which %d was best", len(seen), summary.Epochs, summary.BestEpoch)
	}
	if i := slices.IndexFunc(summary.History, func(e Epoch) bool { return e.HeldOutLoss < summary.Loss }); i >= 0 {
		t.Errorf("epoch %d was better than the one kept", i+1)
	}
	if !slices.Equal(predict(t, net, set), predict(t, seen[summary.BestEpoch-1], set)) {
		t.Error("the result is not the network of the best epoch")
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	set := diffusionPairs(1300, 3, 1)
	for _, width := range []int{10, 80} {
		var results [][]float64
		for _, threads := range []int{1, 5} {
			runtime.GOMAXPROCS(threads)
			results = append(results, predict(t, fit(t, set, Settings{Width: width, Epochs: 3}), set))
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("at width %d, 1 and 5 threads differ", width)
		}
	}
}

func TestUnitsOfFeaturesAndWeightsDoNotMatter(t *testing.T) {
	set := diffusionPairs(300, 2, 1)
	set.A, set.B = "", ""
	want := predict(t, fit(t, set, Settings{Epochs: 5}), set)
	rapid.Check(t, func(r *rapid.T) {
		power := func(label string) float64 { return math.Pow(10, rapid.Float64Range(-100, 100).Draw(r, label)) }
		units, shift := []float64{power("first"), power("second")}, rapid.Float64Range(-1e3, 1e3).Draw(r, "shift")
		other := *set
		other.X, other.Y, other.W = slices.Clone(set.X), slices.Clone(set.Y), slices.Repeat([]float64{power("weight")}, set.Len())
		for i := range other.X {
			other.X[i], other.Y[i] = units[i%2]*(set.X[i]+shift), units[i%2]*(set.Y[i]+shift)
		}
		if got := predict(t, fit(t, &other, Settings{Epochs: 5}), &other); !floats.EqualApprox(got, want, 1e-8) {
			r.Fatalf("q starts with %v, want %v", got[:3], want[:3])
		}
	})
}

func TestOddPairsWork(t *testing.T) {
	for name, change := range map[string]func(*pairs.Set){
		"constant features": func(s *pairs.Set) { clear(s.X); clear(s.Y) },
		"x equal to y":      func(s *pairs.Set) { s.Y, s.YState = s.X, s.XState },
		"no end between": func(s *pairs.Set) {
			for i := range s.XState {
				s.XState[i], s.YState[i] = pairs.A, pairs.B
			}
		},
	} {
		set := diffusionPairs(200, 2, 1)
		change(set)
		net := fit(t, set, Settings{Epochs: 30})
		if q := predict(t, net, set); floats.HasNaN(q) || floats.Min(q) < 0 || floats.Max(q) > 1 || math.IsNaN(net.Summary().Loss) {
			t.Errorf("%s: q is from %v to %v, with loss %v", name, floats.Min(q), floats.Max(q), net.Summary().Loss)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, change := range map[string]func(*pairs.Set, *Settings){
		"at least 5 pairs":   func(p *pairs.Set, _ *Settings) { *p = *diffusionPairs(4, 2, 1) },
		"holds NaN":          func(p *pairs.Set, _ *Settings) { p.Y[7] = math.NaN() },
		"variance overflows": func(p *pairs.Set, _ *Settings) { p.X[7] = 1e300 },
		"add up to 0":        func(p *pairs.Set, _ *Settings) { p.W = make([]float64, p.Len()) },
		"touches state A":    func(p *pairs.Set, _ *Settings) { clear(p.XState); clear(p.YState) },
		"cannot be held out": func(p *pairs.Set, _ *Settings) {
			p.W, p.XState[0], p.YState[0] = make([]float64, p.Len()), pairs.A, pairs.B
			p.W[0] = 1
		},
		"learning rate": func(_ *pairs.Set, s *Settings) { s.Rate = math.NaN() },
		"GB of memory":  func(_ *pairs.Set, s *Settings) { s.Layers, s.Width = maxLayers, maxWidth },
	} {
		set, settings := diffusionPairs(200, 2, 1), Settings{}
		change(set, &settings)
		if _, err := Fit(t.Context(), set, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestCancelStopsTraining(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Fit(ctx, diffusionPairs(200, 2, 1), Settings{OnEpoch: func(int, *Net) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

func TestSaveAndLoad(t *testing.T) {
	set, path := diffusionPairs(200, 3, 1), filepath.Join(t.TempDir(), "net.npz")
	net := fit(t, set, Settings{Layers: 3, Width: 8, Epochs: 4})
	must(t, net.Save(path))
	loaded, err := Load(path)
	must(t, err)
	if !slices.Equal(predict(t, loaded, set), predict(t, net, set)) || !reflect.DeepEqual(loaded.Summary(), net.Summary()) || !loaded.KnowsStates() {
		t.Error("the loaded network differs")
	}

	net.summary.Width = 1 << 40
	must(t, net.Save(path))
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "weights_1") {
		t.Errorf("a summary that contradicts the arrays gave the error %v", err)
	}
	must(t, arrays.Save(path, "model", func(*arrays.Writer) {}))
	if _, err := Load(path); err == nil {
		t.Error("a file of another kind was loaded")
	}
}

func TestOpensVersion1(t *testing.T) {
	net, err := Load("testdata/version1.npz")
	must(t, err)
	got, err := net.Predict(nil, mat.NewDense(3, 2, []float64{-1.2, 0, -0.5, 0.3, 0.5, -1}))
	must(t, err)
	// The values between the states are NumPy's, from the arrays in the file.
	if want := []float64{0, 0.2545081878331836, 0.7540696077419852}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("q = %v, want %v", got, want)
	}
}
