package sampling

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

func systemOf(t *testing.T, spec potentials.Spec) *potentials.System {
	t.Helper()
	system, err := potentials.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return system
}

// A tiltedWell is V = (x1² − 1)² + x1/4 at an inverse temperature, with the
// states |x1| ≥ edge. Its committor and flux have closed forms.
type tiltedWell struct{ beta, edge float64 }

func (w tiltedWell) spec(dim int) potentials.Spec {
	return potentials.Spec{Potential: "(x1^2 - 1)^2 + x1/4", A: fmt.Sprint("x1 <= -", w.edge), B: fmt.Sprint("x1 >= ", w.edge), Beta: w.beta, Dim: dim}
}

// integral returns ∫ exp(sign·βV).
func (w tiltedWell) integral(sign, from, to float64) float64 {
	return quad.Fixed(func(x float64) float64 { return math.Exp(sign * w.beta * ((x*x-1)*(x*x-1) + x/4)) }, from, to, 80, nil, 0)
}

func (w tiltedWell) flux() float64 {
	return 1 / (w.beta * w.integral(-1, -2.5, 2.5) * w.integral(1, -w.edge, w.edge))
}

// committor interpolates a table of the closed form.
func (w tiltedWell) committor() committorOfX1 {
	const cells = 400
	var table [cells + 2]float64
	for i := range cells + 1 {
		table[i] = w.integral(1, -w.edge, w.edge*(2*float64(i)/cells-1)) / w.integral(1, -w.edge, w.edge)
	}
	return func(x float64) float64 {
		i, fraction := math.Modf(min(max((x/w.edge+1)/2, 0), 1) * cells)
		return (1-fraction)*table[int(i)] + fraction*table[int(i)+1]
	}
}

type committorOfX1 func(x1 float64) float64

func (q committorOfX1) Predict(_ []float64, x mat.Matrix) ([]float64, error) {
	values := mat.Col(nil, 0, x)
	for i, x1 := range values {
		values[i] = q(x1)
	}
	return values, nil
}

// fluxOf returns the loss of q over twice the lag.
func fluxOf(set *pairs.Set, q committorOfX1) float64 {
	var loss, weight float64
	for i, w := range set.W {
		loss += w * math.Pow(q(set.X[i*set.Dim])-q(set.Y[i*set.Dim]), 2)
		if set.Continues == nil || !set.Continues[i] {
			weight += w
		}
	}
	return loss / weight / (2 * set.Lag)
}

func mustSimulate(t *testing.T, spec potentials.Spec, s Simulation) (*pairs.Set, SimulationSummary) {
	t.Helper()
	set, summary, err := Simulate(t.Context(), systemOf(t, spec), s)
	if err != nil {
		t.Fatal(err)
	}
	return set, summary
}

func TestWeightedPairsGiveTheTrueEquilibriumAndFlux(t *testing.T) {
	well := tiltedWell{6, 0.9}
	set, summary := mustSimulate(t, well.spec(2), Simulation{Pairs: 300_000})
	if summary.SampleBeta >= well.beta || len(summary.Warnings) > 0 || summary.Pairs != 300_000 {
		t.Errorf("got %+v", summary)
	}
	inB, x2 := make([]float64, set.Len()), make([]float64, set.Len())
	for i, state := range set.XState {
		if x2[i] = set.X[2*i+1]; state == pairs.B {
			inB[i] = 1
		}
	}
	for _, c := range []struct {
		what                 string
		got, want, tolerance float64
	}{
		{"weight of B", stat.Mean(inB, set.W), well.integral(-1, 0.9, 2.5) / well.integral(-1, -2.5, 2.5), 0.08},
		{"variance of x2", stat.Moment(2, x2, set.W), 1 / (4 * well.beta), 0.02},
		{"flux", fluxOf(set, well.committor()), well.flux(), 0.08},
	} {
		if !(math.Abs(c.got/c.want-1) < c.tolerance) {
			t.Errorf("the %s is %g, want %g", c.what, c.got, c.want)
		}
	}
}

func TestWeightsAreThePapersUnlessTheyWouldOverflow(t *testing.T) {
	for offset, base := range map[float64]float64{-4: 0, -4000: -4000} {
		spec := potentials.Spec{Potential: fmt.Sprint("(x1^2 - 1)^2 + ", offset), A: "x1 < -0.9", B: "x1 > 0.9", Beta: 2}
		set, _ := mustSimulate(t, spec, Simulation{Pairs: 1, SampleBeta: 1})
		if want := math.Exp(base - offset - math.Pow(set.X[0]*set.X[0]-1, 2)); math.Abs(set.W[0]/want-1) > 1e-6 {
			t.Errorf("offset %g: the weight is %g, want %g", offset, set.W[0], want)
		}
	}
}

func TestSplittingKeepsALongLagUnbiased(t *testing.T) {
	well := tiltedWell{1, 0.5}
	ratio := func(split bool) float64 {
		set, summary := mustSimulate(t, well.spec(1), Simulation{Pairs: 30_000, Lag: 0.5, TimeStep: 0.001, Split: split})
		if (summary.Pairs > summary.Windows) != split || (len(summary.Warnings) == 0) != split {
			t.Errorf("with split %v: %+v", split, summary)
		}
		return fluxOf(set, well.committor()) / well.flux()
	}
	if split, whole := ratio(true), ratio(false); math.Abs(split-1) > 0.07 || whole > 0.7 {
		t.Errorf("the flux is %.2f of the true one when split, and %.2f when not", split, whole)
	}
}

func TestPairsDependOnNeitherThreadsNorShares(t *testing.T) {
	spec, s := tiltedWell{3, 0.9}.spec(2), Simulation{Pairs: 700, Seed: 3, Split: true, Lag: 0.3}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	want, wantSummary := mustSimulate(t, spec, s)
	runtime.GOMAXPROCS(1)
	s.Parts = 8 // more than there are chunks
	dir, files, summaries := t.TempDir(), make([]string, s.Parts), make([]SimulationSummary, s.Parts)
	var err error
	for s.Part = range s.Parts {
		files[s.Part] = filepath.Join(dir, fmt.Sprint(s.Part, ".npz"))
		if summaries[s.Part], err = SimulateFile(t.Context(), files[s.Part], systemOf(t, spec), s); err != nil {
			t.Fatal(err)
		}
	}
	summary, err := JoinShares(t.Context(), filepath.Join(dir, "all.npz"), files, summaries)
	summary.ForceEvaluations = wantSummary.ForceEvaluations // each share warms up for itself
	if err != nil || !reflect.DeepEqual(summary, wantSummary) {
		t.Fatalf("got %+v, %v; want %+v", summary, err, wantSummary)
	}
	got := &pairs.Set{Dim: want.Dim}
	err = eachBlockOf(t.Context(), filepath.Join(dir, "all.npz"), func(block *pairs.Set) error {
		appendPairs(got, block)
		got.Description = block.Description
		return nil
	})
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the joined shares differ from the whole: %v", err)
	}
}

func TestSimulationWarnings(t *testing.T) {
	for want, c := range map[string]struct {
		spec potentials.Spec
		s    Simulation
	}{
		"collapsed":   {potentials.Spec{Name: "triple-well", Dim: 100}, Simulation{Pairs: 2000}},
		"seldom pass": {tiltedWell{25, 0.9}.spec(1), Simulation{Pairs: 100, SampleBeta: 25}},
		"coarse":      {tiltedWell{4, 0.9}.spec(1), Simulation{Pairs: 100, TimeStep: 0.03}},
	} {
		if _, summary := mustSimulate(t, c.spec, c.s); !strings.Contains(strings.Join(summary.Warnings, "\n"), want) {
			t.Errorf("got %q, want %q", summary.Warnings, want)
		}
	}
}

func TestUnstableStepIsRefused(t *testing.T) {
	for _, dt := range []float64{0.15, 1} { // the first is stable at the bottom of the wells
		if _, _, err := Simulate(t.Context(), systemOf(t, tiltedWell{1, 0.9}.spec(1)), Simulation{Pairs: 100, TimeStep: dt}); !errors.Is(err, sde.ErrBlowUp) {
			t.Errorf("dt %g: got %v", dt, err)
		}
	}
}

func TestSurfacePointsAreAtEquilibrium(t *testing.T) {
	well := tiltedWell{12, 0.9}
	q := well.committor()
	x, warnings, err := SurfacePoints(t.Context(), systemOf(t, well.spec(2)), q, 500, 1)
	if err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	for _, x1 := range mat.Col(nil, 0, x) {
		if math.Abs(q(x1)-0.5) > 0.02 {
			t.Fatalf("q is %g at a point", q(x1))
		}
	}
	if got, want := stat.Variance(mat.Col(nil, 1, x), nil), 1/(4*well.beta); math.Abs(got/want-1) > 0.2 {
		t.Errorf("x2 has the variance %g, want %g", got, want)
	}
}
