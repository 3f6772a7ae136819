package pairs

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/par"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error = %v, want one with %q", err, part)
		}
	}
}

// sample returns n pairs with every optional array, all told apart by their index.
func sample(n int) *Set {
	s := &Set{Dim: 2, Description: Description{
		Features: []string{"φ", "d"}, Periods: []float64{2 * math.Pi, 0}, A: "d < 1", B: "d > 2",
		Variables: []string{"v"}, Lag: 0.5, TimeUnit: "ps", Overdamped: true,
	}}
	for i := range n {
		v := float64(i)
		s.X, s.Y = append(s.X, v, v+0.25), append(s.Y, -v, v+0.5)
		s.W, s.Values = append(s.W, 1+float64(i%7)), append(s.Values, 2*v)
		s.XState, s.YState = append(s.XState, State(i%3)), append(s.YState, State(i/3%3))
		s.Group, s.Continues = append(s.Group, int64(i/4)), append(s.Continues, i%5 == 4)
	}
	return s
}

func saveAll(t *testing.T, sets ...*Set) (paths []string) {
	dir := t.TempDir()
	for i, s := range sets {
		paths = append(paths, filepath.Join(dir, fmt.Sprint(i, ".npz")))
		check(t, Save(paths[i], s))
	}
	return paths
}

func readAll(t *testing.T, options Options, paths ...string) (Set, []string) {
	t.Helper()
	fs, err := Open(t.Context(), paths, options)
	check(t, err)
	defer fs.Close()
	all, err := fs.Read(new(Set), 0, fs.count)
	check(t, err)
	return all, fs.Warnings()
}

func TestVersion1FileAndRoundTrip(t *testing.T) {
	for _, path := range append(saveAll(t, sample(12)), filepath.Join("testdata", "v1.npz")) {
		if got, _ := readAll(t, Options{}, path); !reflect.DeepEqual(&got, sample(12)) {
			t.Errorf("%s holds %+v", path, got)
		}
	}
}

func TestStreamedBlocksOfManyFilesMatchTheWhole(t *testing.T) {
	const files, each = 50, 700
	want := sample(files * each)
	var parts []*Set
	for i := range files {
		part := want.slice(i*each, (i+1)*each)
		parts = append(parts, &part)
	}
	fs, err := Open(t.Context(), saveAll(t, parts...), Options{})
	check(t, err)
	defer fs.Close()
	fs.whole = nil // as for data too large to keep
	for i := range want.Group {
		want.Group[i] += int64(i/each) << 40
	}
	readRun := func(scratch *Set, lo, size, blocks int) error {
		for ; blocks > 0; lo, blocks = min(lo+size, want.Len()), blocks-1 {
			hi := min(lo+size, want.Len())
			got, err := fs.Read(scratch, lo, hi)
			if err != nil || got.Len() != hi-lo || hi > lo && !reflect.DeepEqual(got, want.slice(lo, hi)) {
				return fmt.Errorf("pairs %d to %d differ: %v", lo, hi, err)
			}
		}
		return nil
	}
	check(t, par.For(t.Context(), 7, func(_, i int) error { return readRun(new(Set), 5000*i, 250, 20) }))
	var scratch Set
	rapid.Check(t, func(r *rapid.T) {
		if err := readRun(&scratch, rapid.IntRange(0, want.Len()).Draw(r, "lo"), rapid.IntRange(0, 1500).Draw(r, "size"), 3); err != nil {
			r.Fatal(err)
		}
	})
}

func TestStreamingFindsDamageWithinOnePass(t *testing.T) {
	path := saveAll(t, sample(3000))[0]
	content, err := os.ReadFile(path)
	check(t, err)
	fs, err := Open(t.Context(), []string{path}, Options{})
	check(t, err)
	fs.Close()
	content[strings.Index(string(content), "\x00\x01\x02\x00\x01\x02")+1500] = byte(B) // still a valid state
	check(t, os.WriteFile(path, content, 0o666))

	f, err := openFile(path)
	check(t, err)
	defer f.Close()
	fs = &Files{files: []*file{f}, count: f.count, layout: fs.layout, description: fs.description}
	for lo := f.count - 10; lo >= 0 && err == nil; lo -= 10 {
		_, err = fs.Read(new(Set), lo, lo+10)
	}
	wantError(t, err, "array x_state", "damaged")
}

func weighted(ensemble string, w ...float64) *Set {
	s := sample(len(w))
	s.W, s.Ensemble, s.Continues = w, ensemble, nil
	return s
}

func TestWeightsAcrossFiles(t *testing.T) {
	unweighted := weighted("", 0, 0)
	unweighted.W = nil
	split := weighted("split", 2, 2, 6)
	split.Continues = []bool{false, true, false}
	for _, c := range []struct {
		name  string
		sets  []*Set
		scale WeightScale
		want  []float64
	}{
		{"one ensemble", []*Set{weighted("", 1, 3), weighted("", 20, 40)}, ByEnsemble, []float64{1, 3, 20, 40}},
		{"by file", []*Set{weighted("", 1, 3), weighted("", 2e300, 6e300)}, ByFile, []float64{0.5, 1.5, 0.5, 1.5}},
		{"two ensembles", []*Set{weighted("a", 1), weighted("b", 5e-310), weighted("a", 3)}, ByEnsemble, []float64{0.5, 1, 1.5}},
		{"shared", []*Set{weighted("a", 1), weighted("b", 5)}, Shared, []float64{1, 5}},
		{"one without weights", []*Set{weighted("", 10, 30), unweighted}, ByEnsemble, []float64{0.5, 1.5, 1, 1}},
		{"a window counts once", []*Set{split, weighted("", 9)}, ByEnsemble, []float64{0.5, 0.5, 1.5, 1}},
	} {
		if got, _ := readAll(t, Options{Weights: c.scale}, saveAll(t, c.sets...)...); !floats.EqualApprox(got.W, c.want, 1e-9) {
			t.Errorf("%s: the weights are %v, want %v", c.name, got.W, c.want)
		}
	}
}

func TestLogarithmsKeepOneScaleWithoutOverflow(t *testing.T) {
	var paths []string
	for i, logs := range [][]float64{{5000, math.Inf(-1)}, {5000 + math.Log(3), 5000 + math.Log(4)}} {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprint(i, ".npz")))
		w, err := Create(paths[i])
		check(t, err)
		check(t, w.AppendLog(sample(2), logs))
		check(t, w.Commit())
	}
	if got, _ := readAll(t, Options{}, paths...); !floats.EqualApprox(got.W, []float64{0.5, 0, 1.5, 2}, 1e-9) {
		t.Errorf("the weights are %v", got.W)
	}
}

func TestSuspiciousScalesAreReported(t *testing.T) {
	for factor, want := range map[float64]int{2: 0, 1000: 1} {
		heavy := sample(200)
		floats.Scale(factor, heavy.W)
		if _, warnings := readAll(t, Options{}, saveAll(t, sample(200), heavy)...); len(warnings) != want {
			t.Errorf("a factor of %g gives the warnings %q", factor, warnings)
		}
	}
}

func TestLagIsTheWeightedMean(t *testing.T) {
	long := weighted("", 3)
	long.Lag = 2.5
	got, warnings := readAll(t, Options{}, saveAll(t, weighted("", 1), long)...)
	if math.Abs(got.Lag-2) > 1e-12 || len(warnings) != 1 {
		t.Errorf("the lag is %g, with the warnings %q", got.Lag, warnings)
	}
}

func TestConditionsReplaceLabels(t *testing.T) {
	paths := saveAll(t, sample(8))
	got, _ := readAll(t, Options{A: "disc(φ, d, 2*pi, 0, 0.6)", B: "d > 6.4"}, paths...)
	if !slices.Equal(got.XState, []State{A, 0, 0, 0, 0, 0, 0, B}) || !slices.Equal(got.YState, []State{A, 0, 0, 0, 0, 0, B, B}) {
		t.Errorf("the states are %v and %v", got.XState, got.YState)
	}
	_, err := Open(t.Context(), paths, Options{A: "d < 3", B: "d > 2"})
	wantError(t, err, "array x", "row 2", "both A and B")
}

func TestFilesThatDoNotBelongTogether(t *testing.T) {
	for cause, change := range map[string]func(*Set){
		"names of features": func(s *Set) { s.Features = []string{"d", "φ"} },
		"periods":           func(s *Set) { s.Periods = []float64{360, 0} },
		"states":            func(s *Set) { s.A, s.B = s.B, s.A },
		"units of time":     func(s *Set) { s.TimeUnit = "ns" },
	} {
		other := sample(3)
		change(other)
		_, err := Open(t.Context(), saveAll(t, sample(3), other), Options{})
		wantError(t, err, "0.npz", "1.npz", cause)
	}
}

func TestBadSetsAreNotWritten(t *testing.T) {
	for cause, change := range map[string]func(*Set){
		"y of pair 1":     func(s *Set) { s.Y[3] = math.NaN() },
		"w of pair 2":     func(s *Set) { s.W[2] = math.Inf(1) },
		"not be negative": func(s *Set) { s.W[0] = -1 },
		"states 0 and 3":  func(s *Set) { s.YState[0] = 3 },
		"Y has 4 values":  func(s *Set) { s.Y = s.Y[:4] },
		"but 1 names":     func(s *Set) { s.Features = s.Features[:1] },
		"no pairs":        func(s *Set) { *s = Set{} },
	} {
		s, dir := sample(3), t.TempDir()
		change(s)
		wantError(t, Save(filepath.Join(dir, "bad.npz"), s), "bad.npz", cause)
		if entries, _ := os.ReadDir(dir); len(entries) > 0 {
			t.Errorf("%s: the folder holds %v", cause, entries)
		}
	}
}
