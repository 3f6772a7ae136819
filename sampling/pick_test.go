package sampling

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

func TestDrawKeepsTheTotalWeight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var frames []candidate
		var want, got weightSum
		for i, logWeight := range rapid.SliceOfN(rapid.Float64Range(-2000, 2000), 1, 40).Draw(t, "log weights") {
			frames = append(frames, candidate{frame: i, logWeight: logWeight})
			want.add(logWeight)
		}
		count, seen := rapid.IntRange(1, len(frames)).Draw(t, "count"), map[int]bool{}
		for _, c := range draw(frames, count, rng.New(rapid.Uint64().Draw(t, "seed"))) {
			seen[c.frame] = true
			got.add(c.logWeight)
		}
		if ratio := math.Exp(got.largest-want.largest) * got.sum / want.sum; len(seen) != count || got.count != count || math.Abs(ratio-1) > 1e-8 {
			t.Fatalf("%d picks of %d frames with %g of the weight, want %d with all", got.count, len(seen), ratio, count)
		}
	})
}

func TestDrawIsUnbiased(t *testing.T) {
	const trials = 20000
	want := []float64{1, 30, 2, 0.5, 4, 1, 3}
	var frames []candidate
	for i, weight := range want {
		frames = append(frames, candidate{frame: i, logWeight: math.Log(weight)})
	}
	got, random := make([]float64, len(want)), rng.New(1)
	for range trials {
		for _, c := range draw(frames, 3, random) {
			got[c.frame] += math.Exp(c.logWeight) / trials
		}
	}
	if floats.Distance(got, want, math.Inf(1)) > 0.08 {
		t.Errorf("the mean weights are %v, want %v", got, want)
	}
}

// ramp is the committor that equals the first feature.
type ramp struct{}

func (ramp) Predict(_ []float64, x mat.Matrix) ([]float64, error) { return mat.Col(nil, 0, x), nil }

// Rounds of different sizes and schemes, from a run with a huge bias, must join
// into a sample of the run's own density, here proportional to exp(−5x).
func TestRoundsJoinWithTheWeightsOfEquilibrium(t *testing.T) {
	const frames = 20000
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	x, bias, random := make([]float64, frames), make([]float64, frames), rng.New(1)
	for i := range x {
		x[i] = random.Float64()
		bias[i] = 900 - 5*x[i]
	}
	check(arrays.SaveNPY(path("x.npy"), x, frames, 1))
	check(arrays.SaveNPY(path("bias.npy"), bias, frames))
	run := RunSettings{Runs: []string{path("x.npy")}, Bias: []string{path("bias.npy")}, BiasUnit: "kT"}
	description := pairs.Description{A: "x1 < 0.01", B: "x1 > 0.99"}

	first := ImportSettings{RunSettings: run, Ends: run.Runs}
	first.Features.A, first.Features.B, first.Stride = description.A, description.B, 10
	files := []string{path("0.npz"), path("1.npz"), path("2.npz")}
	_, err := Import(t.Context(), files[0], first)
	check(err)
	for round, s := range []PickSettings{{Frames: 1000}, {Frames: 3000, Near: 0.5, Spread: 0.2}} {
		s.RunSettings = run
		_, err := Pick(t.Context(), ramp{}, description, path("starts.npy"), s)
		check(err)
		starts := readArray(t, path("starts.npy"))
		near := len(slices.DeleteFunc(slices.Clone(starts), func(q float64) bool { return q <= 0.4 || q > 0.6 }))
		if want := []int{200, 2400}[round]; len(starts) != s.Frames || near != want {
			t.Errorf("round %d has %d frames with %d near ½, want %d with %d", round+1, len(starts), near, s.Frames, want)
		}
		check(arrays.SaveNPY(path("ends.npy"), starts, len(starts), 1))
		_, err = Import(t.Context(), files[round+1], ImportSettings{RunSettings: RunSettings{Runs: []string{path("starts.npy")}}, Ends: []string{path("ends.npy")}})
		check(err)
	}

	source, err := pairs.Open(t.Context(), files, pairs.Options{})
	check(err)
	defer source.Close()
	all, err := source.Read(new(pairs.Set), 0, 6000)
	check(err)
	total := floats.Sum(all.W)
	if shares := []float64{floats.Sum(all.W[:2000]) / total, floats.Sum(all.W[2000:3000]) / total}; !floats.EqualApprox(shares, []float64{1.0 / 3, 1.0 / 6}, 1e-9) {
		t.Errorf("the first rounds have the shares %v, want those of their pairs", shares)
	}
	var mass [5]float64
	for i, x := range all.X {
		mass[int(5*x)] += all.W[i] / total
	}
	for k, got := range mass {
		if want := math.Exp(-float64(k)) * math.Expm1(-1) / math.Expm1(-5); math.Abs(got/want-1) > 0.05 {
			t.Errorf("fifth %d of the range has the weight %.4f, want %.4f", k+1, got, want)
		}
	}
}
