package study

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/testenv"
)

var tiny = Scale{Pairs: 1500, Sizes: 2, Pool: 4000, Points: 200, Rank: 20, Epochs: 3}

func tinyTripleWell(t *testing.T) Settings {
	return Settings{Name: TripleWell, Scale: tiny, Runs: 2, Folder: t.TempDir(), Program: "v1"}
}

// tinyAlanine has its own copy of the example.
func tinyAlanine(t *testing.T) Settings {
	s := Settings{Name: Alanine, Scale: tiny, Runs: 1, Folder: t.TempDir(), Data: t.TempDir()}
	must(t, os.CopyFS(s.Data, os.DirFS(filepath.Join(testenv.Root(t), "examples", "alanine"))))
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, settings Settings) *Study {
	t.Helper()
	s, err := Open(t.Context(), settings)
	must(t, err)
	return s
}

func complete(t *testing.T, s *Study) *Summary {
	t.Helper()
	must(t, s.MakeAll(t.Context(), s.Pending(), func(_, _ int) {}))
	summary, err := s.Finish(figure.SVG)
	must(t, err)
	return summary
}

func wantRefusal(t *testing.T, settings Settings, words string) {
	t.Helper()
	if _, err := Open(t.Context(), settings); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func untimed(summary *Summary) []Row {
	rows := slices.Concat(summary.Sizes, summary.Variants)
	for i := range rows {
		rows[i].Seconds, rows[i].CPUSeconds = Mean{}, Mean{}
	}
	return rows
}

func TestAnInterruptedStudyResumesToTheSameNumbers(t *testing.T) {
	whole := complete(t, open(t, tinyTripleWell(t)))

	settings := tinyTripleWell(t)
	s := open(t, settings)
	backwards := s.Plan()
	slices.Reverse(backwards)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	const before = 7
	err := s.MakeAll(ctx, backwards, func(_, _ int) {
		if s.store.has(backwards[before-1]) {
			interrupt()
		}
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("the interrupt gave %v", err)
	}
	if _, err := s.Finish(figure.SVG); err == nil {
		t.Error("an incomplete study was drawn")
	}
	saved, err := os.ReadFile(s.store.path(backwards[0]))
	must(t, err)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	s = open(t, settings)
	if got, want := len(s.Pending()), len(backwards)-before; got != want {
		t.Errorf("%d runs are pending, want %d", got, want)
	}
	must(t, s.Make(t.Context(), backwards[0]))
	resumed := complete(t, s)
	if again, _ := os.ReadFile(s.store.path(backwards[0])); !slices.Equal(saved, again) {
		t.Error("a saved run was made again")
	}
	if !reflect.DeepEqual(untimed(whole), untimed(resumed)) || !reflect.DeepEqual(whole.Subspaces, resumed.Subspaces) {
		t.Errorf("resumed:\n%+v\nwant:\n%+v", untimed(resumed), untimed(whole))
	}
	for _, row := range whole.Sizes {
		// The constant ½ has an error of 0.2.
		if row.Runs != 2 || row.MSE.StandardError == 0 || !row.Method.isNet() && row.MSE.Value > 0.08 {
			t.Errorf("%+v: want two different runs, from which the kernel methods learn", row)
		}
	}
	for _, subspace := range whole.Subspaces {
		if along := math.Abs(subspace.Leading[0][0]); along < 0.9 {
			t.Errorf("the first direction of %s has only %.2f along x1", subspace.Method, along)
		}
	}
}

func TestRunsFromOtherSettingsAreRefused(t *testing.T) {
	settings := tinyTripleWell(t)
	s := open(t, settings)
	run := s.Plan()[0]
	must(t, s.Make(t.Context(), run))
	for words, change := range map[string]func(*Settings){
		"another seed (0)":            func(s *Settings) { s.Seed = 1 },
		"another scale":               func(s *Settings) { s.Scale.Rank++ },
		"another version of fcm (v1)": func(s *Settings) { s.Program = "v2" },
		"the study triple-well":       func(s *Settings) { s.Name, s.Data = Alanine, tinyAlanine(t).Data },
	} {
		other := settings
		change(&other)
		wantRefusal(t, other, words)
	}

	settings.Runs++
	if more := open(t, settings); len(more.Pending()) != len(more.Plan())-1 {
		t.Error("asking for more runs loses the saved one")
	}
	must(t, os.Truncate(s.store.path(run), 300))
	wantRefusal(t, settings, "delete that file")
}

func TestReadsVersion1Run(t *testing.T) {
	saved, r, err := readRun(filepath.Join("testdata", "run_v1.npz"))
	must(t, err)
	if saved.Study != Alanine || saved.Scale.Pairs != 3000 || len(saved.Inputs) != 6 || r.Steps != 5 || len(r.predictions) != 500 || !(r.MSE > 0) {
		t.Errorf("read %+v, and %d steps, %d predictions, MSE %g", saved, r.Steps, len(r.predictions), r.MSE)
	}
}

func TestAlanine(t *testing.T) {
	settings := tinyAlanine(t)
	s := open(t, settings)
	summary := complete(t, s)
	for _, row := range summary.Variants {
		if isReference := row.Setup == s.referenceSetup(); isReference != (row.ReferenceMSE.Value == 0) {
			t.Errorf("%+v differs from the reference by %g", row.Setup, row.ReferenceMSE.Value)
		}
	}
	if share := summary.Subspaces[1].ByAngles.Any; share < 0.8 {
		t.Errorf("φ and ψ explain only %.2f of auto's committor", share)
	}
	if a, b := s.data.pools[startWeights], s.data.pools[geometricWeights]; a.Dim != 30 || !slices.Equal(a.Y, b.Y) || slices.Equal(a.W, b.W) {
		t.Error("the two weightings are not of the same pairs with 30 features")
	}

	counts := filepath.Join(settings.Data, shotCountsFile)
	must(t, os.WriteFile(counts, []byte("hits,shots\n1,2\n"), 0o666))
	wantRefusal(t, settings, "shots.csv has changed")
	settings.Folder = t.TempDir()
	wantRefusal(t, settings, "has 1 rows")
	must(t, os.WriteFile(counts, []byte("hits,shots\n1,2\n3,0\n"), 0o666))
	wantRefusal(t, settings, "row 2 has 3 hits of 0 shots")
	must(t, os.Remove(counts))
	wantRefusal(t, settings, "--data is a folder with")
}

// The effect of the paper's ridge depends on the weights' constant.
func TestTripleWellHasThePapersWeights(t *testing.T) {
	// An independent simulation, bench/peers/triple_well.py, gives exp(−V) a mean of 1.35.
	if mean := stat.Mean(open(t, tinyTripleWell(t)).data.pools[""].W, nil); !(mean > 1.1 && mean < 1.6) {
		t.Errorf("the mean weight is %g, want about 1.35", mean)
	}
}

func TestFullScaleHasThePapersSizes(t *testing.T) {
	want := []int{1000, 2154, 4642, 10_000, 21_544, 46_416, 100_000, 215_443, 464_159, 1_000_000}
	if got := Full.sizes(); !slices.Equal(got, want) {
		t.Errorf("sizes %v, want %v", got, want)
	}
}

func TestEveryRunHasItsOwnFile(t *testing.T) {
	for name, e := range experiments {
		s := &Study{Settings: Settings{Scale: Full, Runs: 10}, experiment: e}
		files := map[string]bool{}
		for _, run := range s.Plan() {
			files[run.String()] = true
		}
		if len(files) != len(s.Plan()) || len(files) < 400 {
			t.Errorf("%s has %d runs in %d files", name, len(s.Plan()), len(files))
		}
	}
}
