package sampling

import (
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/md"
)

func writeText(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// colvarOf writes a PLUMED table with one row for each of the rows' texts.
func colvarOf(t *testing.T, fields string, rows ...string) string {
	return writeText(t, "COLVAR", "#! FIELDS "+fields+"\n"+strings.Join(rows, "\n")+"\n")
}

// timedFrames writes a trajectory of one atom, whose x in nm is the frame's number.
func timedFrames(t *testing.T, times ...float64) string {
	var frames []md.Frame
	for i, time := range times {
		frames = append(frames, md.Frame{Positions: [][3]float64{{float64(i + 1), 0, 0}}, Time: time, HasTime: true})
	}
	path := filepath.Join(t.TempDir(), "run.pdb")
	top := &md.Topology{Atoms: []md.Atom{{Name: "C", Element: "C", Residue: "MOL"}}}
	if err := safefile.Write(path, func(w io.Writer) error { return md.WritePDB(w, top, frames) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func readArray(t *testing.T, spec string) []float64 {
	t.Helper()
	file, a, err := arrays.OpenArray(spec)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	values, err := a.Floats()
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// An importCase has runs whose column n numbers the frames. No frame is in a
// state unless the settings say otherwise.
type importCase struct {
	name     string
	settings ImportSettings
	pairs    string // by the first feature, as in "1-2 2-3"
	weights  []float64
	says     []string // in the warnings, or in the error if there are no pairs
}

func (c importCase) run(t *testing.T) {
	s := c.settings
	if s.Features.A == "" && s.States == nil {
		s.Features.A, s.Features.B, s.AllowEmpty = "n < -1", "n > 999", true
	}
	out := filepath.Join(t.TempDir(), "pairs.npz")
	summary, err := Import(t.Context(), out, s)
	message := strings.Join(summary.Warnings, "\n")
	if _, statErr := os.Stat(out); c.pairs == "" && (err == nil || statErr == nil) {
		t.Fatalf("the import was not refused; %+v", summary)
	} else if c.pairs == "" {
		message = err.Error()
	} else if err != nil {
		t.Fatal(err)
	}
	for _, want := range c.says {
		if !strings.Contains(message, want) {
			t.Errorf("it does not say %q, but:\n%s", want, message)
		}
	}
	if err != nil {
		return
	}
	var got []string
	x, y := readArray(t, out+":x"), readArray(t, out+":y")
	for i := 0; i < len(x); i += len(summary.Features) {
		got = append(got, fmt.Sprintf("%.6g-%.6g", x[i], y[i]))
	}
	if strings.Join(got, " ") != c.pairs {
		t.Errorf("the pairs are %v, want %s", got, c.pairs)
	}
	if c.weights != nil {
		if got := readArray(t, out+":log_w"); !floats.EqualApprox(got, c.weights, 1e-6) {
			t.Errorf("the logarithms of the weights are %v, want %v", got, c.weights)
		}
	}
}

func runImportCases(t *testing.T, cases ...importCase) {
	for _, c := range cases {
		t.Run(c.name, c.run)
	}
}

func ofRuns(runs ...string) ImportSettings {
	return ImportSettings{RunSettings: RunSettings{Runs: runs}}
}

func (s ImportSettings) with(change func(*ImportSettings)) ImportSettings {
	change(&s)
	return s
}

func TestNoPairSpansABreak(t *testing.T) {
	table := func(rows ...string) string { return colvarOf(t, "time n", rows...) }
	six := table("0 1", "0.5 2", "1 3", "1.5 4", "2 5", "2.5 6")
	runImportCases(t,
		importCase{name: "two files", settings: ofRuns(table("0 1", "1 2"), table("2 3", "3 4")), pairs: "1-2 3-4"},
		importCase{name: "walkers in turns", settings: ofRuns(table("0 1", "0 11", "1 2", "1 12", "2 3", "2 13")), pairs: "1-2 2-3 11-12 12-13", says: []string{"2 walkers"}},
		importCase{name: "walkers end to end", settings: ofRuns(table("0 1", "1 2", "2 3", "0 11", "1 12")), pairs: "1-2 2-3 11-12", says: []string{"2 separate runs"}},
		importCase{name: "walker column", settings: ofRuns(writeText(t, "w.csv", "id,n\n7,1\n7,2\n3,11\n7,3\n3,12\n")).with(func(s *ImportSettings) { s.Walker = "id" }), pairs: "1-2 2-3 11-12"},
		importCase{name: "gap", settings: ofRuns(table("0 1", "1 2", "2 3", "5 4", "6 5")), pairs: "1-2 2-3 4-5", says: []string{"gap in time from 2 to 5"}},
		importCase{name: "restart", settings: ofRuns(table("0 1", "1 2", "2 3", "3 4", "#! FIELDS time n", "2 13", "3 14", "4 15")), pairs: "1-2 2-13 13-14 14-15", says: []string{"replace 2 earlier"}},
		importCase{name: "rounded times", settings: ofRuns(table("0.00 1", "0.33 2", "0.67 3", "1.00 4")), pairs: "1-2 2-3 3-4"},
		importCase{name: "cut row", settings: ofRuns(writeText(t, "COLVAR", "#! FIELDS time n m\n0 1 1\n1 2 2\n2 3 3\n3 4")), pairs: "1-2 2-3", says: []string{"cut"}},
		importCase{name: "short run", settings: ofRuns(table("0 11", "0.5 12"), six).with(func(s *ImportSettings) { s.Lag.Frames = 4 }), pairs: "1-5 2-6", says: []string{"shorter than the lag"}},
		importCase{name: "only short runs", settings: ofRuns(six).with(func(s *ImportSettings) { s.Lag.Frames = 6 }), says: []string{"shorter than the lag"}},
		importCase{name: "lag and skip in time", settings: ofRuns(six).with(func(s *ImportSettings) { s.Lag.Time, s.Skip.Time = 1, 0.5 }), pairs: "2-4 3-5 4-6"},
		importCase{name: "stride", settings: ofRuns(six).with(func(s *ImportSettings) { s.Stride, s.Skip.Frames = 2, 1 }), pairs: "2-3 4-5"},
		importCase{name: "lag between frames", settings: ofRuns(six).with(func(s *ImportSettings) { s.Lag.Time = 0.7 }), says: []string{"no multiple", "0.5ps"}},
		importCase{name: "different spacings", settings: ofRuns(six, table("0 1", "1 2")), says: []string{"give --lag as a time"}},
	)
}

func TestTablesMatchFramesByTime(t *testing.T) {
	// The first feature is the frame's number, and the weight is its row's.
	withTable := func(times []float64, rows ...string) ImportSettings {
		return ofRuns(timedFrames(t, times...)).with(func(s *ImportSettings) {
			s.Tables, s.LogWeights, s.WeighByStart = []string{colvarOf(t, "time n", rows...)}, []string{"n"}, true
		})
	}
	runImportCases(t,
		importCase{name: "finer table", settings: withTable([]float64{0, 2, 4}, "0 1", "1 2", "2 3", "3 4", "4 5"), pairs: "1-2 2-3", weights: []float64{1, 3}},
		importCase{name: "coarser table", settings: withTable([]float64{0, 1, 2, 3, 4}, "0 1", "2 2", "4 3"), pairs: "1-3 3-5", weights: []float64{1, 2}, says: []string{"2 of its 5 frames"}},
		importCase{name: "extra first row", settings: withTable([]float64{1, 2, 3}, "0 1", "1 2", "2 3", "3 4"), pairs: "1-2 2-3", weights: []float64{2, 3}},
		importCase{name: "extra first frame", settings: withTable([]float64{0, 1, 2, 3}, "1 1", "2 2", "3 3"), pairs: "2-3 3-4", weights: []float64{1, 2}},
		importCase{name: "as many, one apart", settings: withTable([]float64{0, 1, 2, 3}, "1 1", "2 2", "3 3", "4 4"), pairs: "2-3 3-4", weights: []float64{1, 2}},
		importCase{name: "restart in the table", settings: withTable([]float64{0, 1, 2, 3}, "0 1", "1 2", "2 3", "1 4", "2 5", "3 6"), pairs: "1-2 2-3 3-4", weights: []float64{1, 4, 5}},
		importCase{name: "other clock", settings: withTable([]float64{0, 1, 2, 3}, "0 1", "2 2", "4 3", "6 4"), says: []string{"ambiguous", "--ignore-times"}},
		importCase{name: "other clock ignored", settings: withTable([]float64{0, 1, 2}, "0 1", "2 2", "4 3").with(func(s *ImportSettings) { s.IgnoreTimes = true }), pairs: "1-2 2-3", weights: []float64{1, 2}},
		importCase{name: "no clock", settings: withTable([]float64{0, 0, 0}, "0 1", "1 2", "2 3", "3 4"), says: []string{"3 frames", "4 rows", "ambiguous"}},
	)
}

func TestBiasBecomesWeights(t *testing.T) {
	const kT = 2.4943388 // kJ/mol at 300 K
	run := colvarOf(t, "time n a.bias b.bias", "0 1 0 10000", "1 2 2 10000", "2 3 4 50000")
	biased := func(unit string, temperature float64, columns ...string) ImportSettings {
		return ofRuns(run).with(func(s *ImportSettings) { s.Bias, s.BiasUnit, s.Temperature = columns, unit, temperature })
	}
	runImportCases(t,
		importCase{name: "geometric mean", settings: biased("", 300, "a.bias"), pairs: "1-2 2-3", weights: []float64{1 / kT, 3 / kT}},
		importCase{name: "kcal", settings: biased("kcal/mol", 300, "a.bias"), pairs: "1-2 2-3", weights: []float64{4.184 / kT, 3 * 4.184 / kT}},
		importCase{name: "sum that would overflow", settings: biased("kT", 0, "*.bias"), pairs: "1-2 2-3", weights: []float64{10001, 30003}},
		importCase{name: "no temperature", settings: biased("", 0, "a.bias"), says: []string{"--temperature"}},
		importCase{name: "unknown column", settings: biased("", 300, "metad.bias"), says: []string{"time, n, a.bias, b.bias"}},
		importCase{name: "bias left out", settings: ofRuns(run), pairs: "1-2 2-3", says: []string{"--bias a.bias"}},
		importCase{name: "negative weight", settings: ofRuns(colvarOf(t, "time n w", "0 1 1", "1 2 -1")).with(func(s *ImportSettings) { s.Weights = []string{"w"} }), says: []string{"row 2", "--log-weights"}},
		importCase{name: "bursts", settings: biased("kT", 0, "a.bias").with(func(s *ImportSettings) {
			s.Ends, s.Bursts, s.Skip.Frames = []string{writeText(t, "ends.csv", "n\n11\n12\n21\n22\n31\n32\n")}, 2, 1
		}), pairs: "2-21 2-22 3-31 3-32", weights: []float64{2, 2, 4, 4}},
		importCase{name: "too many ends", settings: ofRuns(run).with(func(s *ImportSettings) { s.Ends = []string{writeText(t, "ends.csv", "n\n1\n2\n3\n4\n5\n6\n")} }), says: []string{"--bursts 2"}},
	)
}

func TestStatesAreExplained(t *testing.T) {
	run := colvarOf(t, "time n phi", "#! SET min_phi -pi", "#! SET max_phi pi", "0 1 -1.5", "1 2 0", "2 3 1.5", "3 4 0.1", "4 5 0.2")
	states := func(a, b string) ImportSettings {
		return ofRuns(run).with(func(s *ImportSettings) { s.Features.A, s.Features.B = a, b })
	}
	runImportCases(t,
		importCase{name: "degrees", settings: states("phi < -60", "phi > 60"), says: []string{"lies in A or B", "phi ranges from -1.5 to 1.5 radians", "60*deg"}},
		importCase{name: "overlap", settings: states("phi < 0.15", "phi > 0.05"), says: []string{"overlap", "frame 4", "phi ranges from -1.5 to 1.5"}},
		importCase{name: "split windows", settings: states("phi < -1", "phi > 1").with(func(s *ImportSettings) { s.Lag.Frames = 3 }), pairs: "3-4 1-3 2-3 3-5"},
	)
}

func TestBookkeepingIsNoFeature(t *testing.T) {
	for name, text := range map[string]string{
		"COLVAR":         "#! FIELDS time n r_g metad.bias metad.rct wall.n_bias\n0 1 2 3 4 5\n1 2 3 4 5 6\n",
		"a.colvars.traj": "# step n r_g fa_n v_n E_wall\n0 1 2 3 4 5\n1 2 3 4 5 6\n",
	} {
		s := ofRuns(writeText(t, name, text))
		s.Features.A, s.Features.B, s.AllowEmpty = "n < 0", "n > 9", true
		summary, err := Import(t.Context(), filepath.Join(t.TempDir(), "pairs.npz"), s)
		if err != nil || !slices.Equal(summary.Features, []string{"n", "r_g"}) {
			t.Errorf("%s gives the features %v (%v)", name, summary.Features, err)
		}
	}
}

func TestRunsWithDifferentBiasesAreNoticed(t *testing.T) {
	s := ofRuns(colvarOf(t, "time n bias", "0 1 0", "1 2 0"), colvarOf(t, "time n bias", "0 3 9", "1 4 9"))
	s.Bias, s.BiasUnit = []string{"bias"}, "kT"
	importCase{settings: s, pairs: "1-2 3-4", says: []string{"e^9.0", "import them separately"}}.run(t)
}

func TestArraysWithTheirOwnSeries(t *testing.T) {
	dir := t.TempDir()
	runs, extra := filepath.Join(dir, "runs.npz"), filepath.Join(dir, "extra.npz")
	for path, content := range map[string]map[string][]float64{
		runs:  {"a": {1, 2, 3}, "b": {11, 12}},
		extra: {"w_a": {1, 4, 16}, "w_b": {9, 1}, "labels": {1, 0, 2, 0, 0}},
	} {
		err := arrays.Save(path, "", func(w *arrays.Writer) {
			for _, name := range slices.Sorted(maps.Keys(content)) {
				w.Floats(name, content[name])
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	s := ofRuns(runs).with(func(s *ImportSettings) { s.Weights, s.States = []string{extra + ":w_*"}, []string{extra + ":labels"} })
	runImportCases(t,
		importCase{name: "weights and labels", settings: s, pairs: "1-2 2-3 11-12", weights: []float64{math.Log(2), math.Log(8), math.Log(3)}},
		importCase{name: "wrong length", settings: s.with(func(s *ImportSettings) { s.Runs = []string{runs + ":b", runs + ":a"} }), says: []string{"3 values", "2 frames"}},
	)
}
