package reference

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/potentials"
)

func shootAt(t *testing.T, spec potentials.Spec, x *mat.Dense, s Shooting) *Shots {
	t.Helper()
	system, err := potentials.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	shots, err := Shoot(t.Context(), system, x, s)
	if err != nil {
		t.Fatal(err)
	}
	return shots
}

func wantWithinNoise(t *testing.T, shots *Shots, exact func(point int) float64) {
	t.Helper()
	for i, hits := range shots.Hits {
		q, n := exact(i), float64(shots.Decided[i])
		if !(math.Abs(float64(hits)/n-q) <= 3.5*math.Sqrt(q*(1-q)/n)) {
			t.Errorf("point %d: %d hits of %g, want %.4f of them", i, hits, n, q)
		}
	}
}

func TestShotsMatchTheDoubleWell(t *testing.T) {
	x := mat.NewDense(6, 3, []float64{-1, 0, 0, -0.4, 1, 0, -0.1, 0, 2, 0, 0, 0, 0.25, -1, 1, 0.95, 0, 0})
	resistance := func(to float64) float64 {
		return quad.Fixed(func(x float64) float64 { return math.Exp(4 * math.Pow(x*x-1, 2)) }, -0.9, min(max(to, -0.9), 0.9), 60, nil, 0)
	}
	shots := shootAt(t, potentials.Spec{Name: "double-well", Dim: 3}, x, Shooting{Shots: 4000})
	wantWithinNoise(t, shots, func(i int) float64 { return resistance(x.At(i, 0)) / resistance(1) })
}

// With so long a step, shots that missed their visits to the small disc would be far off.
func TestShotsMatchDiffusionBetweenCircles(t *testing.T) {
	x := mat.NewDense(2, 2, []float64{0.6, 0, 0, -1.2})
	spec := potentials.Spec{Potential: "0", A: "disc(x1, x2, 0, 0, 0.5)", B: "x1^2 + x2^2 > 4", Beta: 1}
	shots := shootAt(t, spec, x, Shooting{Shots: 10_000, TimeStep: 0.002})
	wantWithinNoise(t, shots, func(i int) float64 { return math.Log(math.Hypot(x.At(i, 0), x.At(i, 1))/0.5) / math.Log(4) })
}

func TestShotsDependOnNeitherThreadsNorShares(t *testing.T) {
	spec, x, s := potentials.Spec{Name: "double-well"}, mat.NewDense(2, 2, []float64{0, 0, 0.1, 0}), Shooting{Shots: 300, Seed: 5}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	whole := shootAt(t, spec, x, s)
	runtime.GOMAXPROCS(1)
	s.Parts = 7
	sum := shootAt(t, spec, x, s)
	for s.Part = 1; s.Part < s.Parts; s.Part++ {
		sum.Add(shootAt(t, spec, x, s))
	}
	if !reflect.DeepEqual(sum, whole) {
		t.Errorf("the shares give %+v, and the whole %+v", sum, whole)
	}
}

func TestUndecidedShotsAreCountedApart(t *testing.T) {
	shots := shootAt(t, potentials.Spec{Name: "double-well"}, mat.NewDense(1, 2, nil), Shooting{MaxTime: 0.4})
	_, decided, undecided := shots.Totals()
	if decided == 0 || undecided == 0 || decided+undecided != 100 || !strings.Contains(strings.Join(shots.Warnings(), ""), "--max-time") {
		t.Errorf("%d decided and %d undecided, with the warnings %q", decided, undecided, shots.Warnings())
	}
}

func TestShootingHeedsAnInterrupt(t *testing.T) {
	system, _ := potentials.Named("double-well", 0)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Shoot(ctx, system, mat.NewDense(1, 2, nil), Shooting{Shots: 1e9, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// binomialShots draws 50 shots from each of 4000 points with the given committor.
func binomialShots(q func(point int) float64) *Shots {
	random, s := rng.New(1), &Shots{Hits: make([]int, 4000), Decided: make([]int, 4000)}
	for i := range s.Hits {
		for ; s.Decided[i] < 50; s.Decided[i]++ {
			if random.Float64() < q(i) {
				s.Hits[i]++
			}
		}
	}
	return s
}

func TestHistogramSeparatesSpreadFromNoise(t *testing.T) {
	for _, spread := range []float64{0, 0.2} {
		h := binomialShots(func(i int) float64 { return 0.5 + spread*float64(2*(i%2)-1) }).Histogram()
		if math.Abs(h.Mean-0.5) > 0.005 || math.Abs(h.Excess-spread) > 0.02 || (h.Warnings() != nil) != (spread > 0) {
			t.Errorf("a spread of %g gives %+v and %q", spread, h, h.Warnings())
		}
	}
}

func TestShotScoreSeparatesErrorFromNoise(t *testing.T) {
	exact := func(i int) float64 { return 0.2 + 0.2*float64(i%3) }
	s := binomialShots(exact)
	var predicted, hits, shots []float64
	for i := range s.Hits {
		predicted, hits, shots = append(predicted, exact(i)+0.05), append(hits, float64(s.Hits[i])), append(shots, 50)
	}
	score, err := CompareShots(append(predicted, 0.9), append(hits, 0), append(shots, 0))
	wantNoise := math.Sqrt((0.16 + 0.24 + 0.24) / 3 / 50)
	if err != nil || math.Abs(score.Noise-wantNoise) > 0.001 || math.Abs(score.Excess-0.05) > 0.004 || score.Skipped != 1 || len(score.Calibration) != 3 {
		t.Fatalf("got %+v, %v", score, err)
	}
	for _, bin := range score.Calibration {
		if math.Abs(bin.Predicted-0.05-bin.Observed) > 3.5*bin.StandardError {
			t.Errorf("the bin %+v is off", bin)
		}
	}
}
