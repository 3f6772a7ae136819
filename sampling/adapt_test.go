package sampling

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/potentials"
)

func mustAdapt(t *testing.T, spec potentials.Spec, a Adaptation) *Adapted {
	t.Helper()
	adapted, err := Adapt(t.Context(), systemOf(t, spec), a)
	if err != nil {
		t.Fatal(err)
	}
	return adapted
}

// alongX1 returns a model's values on a line across the barrier, and the points.
func alongX1(t *testing.T, adapted *Adapted) (x1, q []float64) {
	t.Helper()
	x := mat.NewDense(21, adapted.Model.Dim(), nil)
	for i := range 21 {
		x.Set(i, 0, float64(i-10)/20)
	}
	q, err := adapted.Model.Predict(nil, x)
	if err != nil {
		t.Fatal(err)
	}
	return mat.Col(nil, 0, x), q
}

// One plain transition would take some 1e8 steps.
func TestAdaptMatchesTheClosedForm(t *testing.T) {
	well := tiltedWell{10, 0.9}
	adapted := mustAdapt(t, well.spec(2), Adaptation{Budget: 4e7, Tolerance: 0.03})
	summary := adapted.Model.Summary()
	if !adapted.Converged || len(summary.Warnings) > 0 || adapted.ForceEvaluations > 4e7 {
		t.Errorf("converged %v after %d evaluations, with the warnings %q", adapted.Converged, adapted.ForceEvaluations, summary.Warnings)
	}
	if math.Abs(summary.Flux/well.flux()-1) > 0.15 {
		t.Errorf("the flux is %g, want %g", summary.Flux, well.flux())
	}
	exact := well.committor()
	x1, q := alongX1(t, adapted)
	for i := range x1 {
		if math.Abs(q[i]-exact(x1[i])) > 0.015 {
			t.Errorf("q(%g) = %g, want %g", x1[i], q[i], exact(x1[i]))
		}
	}
}

func TestAdaptKeepsToASmallBudgetAndSaysSo(t *testing.T) {
	for _, budget := range []float64{1e5, 3e5, 3e6} {
		adapted := mustAdapt(t, tiltedWell{10, 0.9}.spec(2), Adaptation{Budget: budget})
		warnings := adapted.Model.Summary().Warnings
		if spent := float64(adapted.ForceEvaluations); spent > budget || spent < budget/2 || adapted.Converged || !strings.HasPrefix(warnings[0], "not converged") {
			t.Errorf("%g of %g spent, with the warnings %q", spent, budget, warnings)
		}
	}
}

func TestInterruptedAdaptationEndsLikeAnUnbrokenOne(t *testing.T) {
	spec, settings := tiltedWell{3, 0.9}.spec(2), Adaptation{Budget: 1.2e7, Seed: 2}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	want := mustAdapt(t, spec, settings)
	runtime.GOMAXPROCS(1)
	settings.Checkpoint = filepath.Join(t.TempDir(), "checkpoint.npz")
	for _, stop := range []int{1, len(want.Rounds) - 1} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		settings.OnRound = func(r Round) {
			if r.Number == stop {
				cancel()
			}
		}
		if _, err := Adapt(ctx, systemOf(t, spec), settings); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
	}
	reported := 0
	settings.OnRound = func(Round) { reported++ }
	got := mustAdapt(t, spec, settings)
	_, gotQ := alongX1(t, got)
	if _, wantQ := alongX1(t, want); reported != 2 || want.Rounds[len(want.Rounds)-1].Change == 0 || !reflect.DeepEqual(got.Rounds, want.Rounds) || !reflect.DeepEqual(gotQ, wantQ) {
		t.Errorf("after %d more rounds: %+v, want %+v", reported, got.Rounds, want.Rounds)
	}
}

func TestCheckpointOfVersion1(t *testing.T) {
	old, err := os.ReadFile("testdata/checkpoint_v1.npz")
	if err != nil {
		t.Fatal(err)
	}
	resume := func(content []byte, change func(*potentials.Spec, *Adaptation)) (first int, err error) {
		spec := potentials.Spec{Name: "double-well", Dim: 1}
		settings := Adaptation{Budget: 3e5, Checkpoint: filepath.Join(t.TempDir(), "checkpoint.npz")}
		settings.OnRound = func(r Round) {
			if first == 0 {
				first = r.Number
			}
		}
		change(&spec, &settings)
		if err := os.WriteFile(settings.Checkpoint, content, 0o666); err != nil {
			t.Fatal(err)
		}
		_, err = Adapt(t.Context(), systemOf(t, spec), settings)
		return first, err
	}
	same := func(*potentials.Spec, *Adaptation) {}
	if first, err := resume(old, same); err != nil || first != 2 {
		t.Errorf("resumed at round %d: %v", first, err)
	}
	if _, err := resume(old[:len(old)/2], same); err == nil || !strings.Contains(err.Error(), "remove that file") {
		t.Errorf("a cut file gives %v", err)
	}
	for want, change := range map[string]func(*potentials.Spec, *Adaptation){
		"another seed":           func(_ *potentials.Spec, a *Adaptation) { a.Seed = 1 },
		"another beta":           func(s *potentials.Spec, _ *Adaptation) { s.Beta = 5 },
		"another pair of states": func(s *potentials.Spec, _ *Adaptation) { s.B = "x1 > 0.8" },
		"another potential": func(s *potentials.Spec, _ *Adaptation) {
			*s = potentials.Spec{Potential: "(x1^2 - 1)^2 + x1/100", A: "x1 <= -0.9", B: "x1 >= 0.9", Beta: 4, Box: []float64{-2, 2}}
		},
	} {
		if _, err := resume(old, change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
