package export

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/testenv"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

func run(t *testing.T, dir, stdin, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", program, err, out[max(0, len(out)-2000):], &stderr)
	}
	return string(out)
}

func testdata(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func numbersLine(values []float64) string { return strings.Join(mapped(values, number), " ") + "\n" }

// input has the box on its first line, and a frame on each of the others.
func (c *testCase) input(frames [][]float64) string {
	return numbersLine(slices.Concat(c.box[0][:], c.box[1][:], c.box[2][:])) + strings.Join(mapped(frames, numbersLine), "")
}

// parseRows reads lines of numbers, and skips other words.
func parseRows(text string) (rows [][]float64) {
	for line := range strings.Lines(text) {
		var row []float64
		for word := range strings.FieldsSeq(line) {
			if v, err := strconv.ParseFloat(word, 64); err == nil {
				row = append(row, v)
			}
		}
		if !strings.HasPrefix(line, "#") {
			rows = append(rows, row)
		}
	}
	return rows
}

// compareWhole also requires the whole gradient.
func (c *testCase) compareWhole(t *testing.T, output string, tolerance float64) {
	t.Helper()
	rows := parseRows(output)
	if len(rows) == 0 || len(rows[0]) != 1+len(c.inputs[0]) {
		t.Fatalf("want rows of %d numbers, got:\n%s", 1+len(c.inputs[0]), output)
	}
	c.compare(t, rows, tolerance)
}

func TestNumPyMatchesDefinition(t *testing.T) {
	python := testenv.Python(t, "numpy")
	for _, c := range testCases(t) {
		t.Run(c.name, func(t *testing.T) {
			c.compareWhole(t, run(t, c.export(t, "numpy", "committor.py"), c.input(c.split), python, "-W", "error", testdata(t, "run_numpy.py")), 1e-10)
		})
	}
}

var strictFlags = []string{"-Wall", "-Wextra", "-Wshadow", "-pedantic", "-Werror", "-I."}

func TestCMatchesDefinition(t *testing.T) {
	gcc, gxx := testenv.Program(t, "gcc"), testenv.Program(t, "g++")
	for _, c := range testCases(t) {
		t.Run(c.name, func(t *testing.T) {
			dir := c.export(t, "c", "committor.h")
			run(t, dir, "", gcc, append(strictFlags, "-std=c99", "-O1", "-o", "run", testdata(t, "run.c"), "-lm")...)
			c.compareWhole(t, run(t, dir, c.input(c.split), filepath.Join(dir, "run")), 1e-10)
			run(t, dir, "", gxx, append(strictFlags, "-std=c++11", "-fsyntax-only", "-x", "c++", testdata(t, "run.c"))...)
		})
	}
}

func TestOpenMMMatchesDefinition(t *testing.T) {
	python := testenv.Python(t, "numpy", "openmm")
	for _, c := range testCases(t) {
		if len(c.evaluator.Columns) > 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			// OpenMM keeps molecules whole, and only distances may span the box.
			frames := mapped(c.inputs, slices.Clone)
			for _, frame := range frames {
				for i := chainAtoms; i < allAtoms && c.name == "internal"; i++ {
					frame[3*i] += skewedBox[0][0]
				}
			}
			c.compareWhole(t, run(t, c.export(t, "openmm", "committor_openmm.py"), c.input(frames), python, testdata(t, "run_openmm.py")), 1e-7)
		})
	}
}

// Without PLUMED at hand, OpenMM's copy of the same parser runs the actions
// that need no atoms.
func TestPLUMEDExpressionsMatchDefinition(t *testing.T) {
	python := testenv.Python(t, "numpy", "openmm")
	for _, c := range testCases(t) {
		if c.atoms == 0 {
			args := append([]string{testdata(t, "run_plumed_functions.py")}, c.evaluator.Columns...)
			c.compare(t, parseRows(run(t, c.export(t, "plumed", "committor.dat"), c.input(c.inputs), python, args...)), 1e-10)
		}
	}
}

var hostileNames = []string{
	`"]; raise SystemExit(3); ["`, "a\nPRINT ARG=* FILE=stolen", `*/ #error injected /*`, `back\`, `??/`, `'''"""`, "φ\u2028\x7f", `{{.Atoms}} %s $a fcm_x`, "a ...",
}

func smallExpansion(dim int) fcm.Expansion {
	ones := slices.Repeat([]float64{1}, dim)
	return fcm.Expansion{Kernel: fcm.Matern32, Link: fcm.Logistic, Origin: ones, Map: mat.NewDense(dim, 1, ones), Centers: mat.NewDense(1, 1, nil), Coefficients: []float64{1}}
}

// namedDistances describes features that bear the given names.
func namedDistances(t *testing.T, names []string) pairs.Description {
	recipe := md.Recipe{Version: 1, Atoms: 2, Molecules: []md.Molecule{{Atoms: []int{0, 1}, Anchors: []int{0, 0}}}}
	for i, name := range names {
		recipe.Variables = append(recipe.Variables, md.Variable{Name: name, Kind: md.Distance, Atoms: []int{0, 1}})
		recipe.Features = append(recipe.Features, md.Feature{Variable: i})
	}
	text, err := recipe.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return pairs.Description{Recipe: text}
}

func TestNamesStayText(t *testing.T) {
	exported := func(t *testing.T, target, file string, d pairs.Description) string {
		c := testCase{expansion: smallExpansion(len(hostileNames)), description: d, evaluator: &md.Evaluator{Columns: d.Features}}
		if d.Recipe != "" {
			c.atoms = 2
		}
		return c.export(t, target, file)
	}
	columns, distances := pairs.Description{Features: hostileNames}, namedDistances(t, hostileNames)
	for target, d := range map[string]pairs.Description{"numpy": columns, "openmm": distances} {
		t.Run(target, func(t *testing.T) {
			var got []string
			output := run(t, exported(t, target, "m.py", d), "", testenv.Python(t, target), "-c", "import json, m; print(json.dumps(m.FEATURES))")
			if err := json.Unmarshal([]byte(output), &got); err != nil || !slices.Equal(got, hostileNames) {
				t.Errorf("the names are %q (%v)", got, err)
			}
		})
	}
	t.Run("c", func(t *testing.T) {
		dir := exported(t, "c", "m.h", columns)
		const program = "#include <stdio.h>\n#include \"m.h\"\nint main(void) { for (int i = 0; i < FCM_COLUMNS; i++) printf(\"%s|\", fcm_column_names[i]); }\n"
		run(t, dir, program, testenv.Program(t, "gcc"), append(strictFlags, "-std=c99", "-o", "run", "-x", "c", "-", "-lm")...)
		if got := run(t, dir, "", filepath.Join(dir, "run")); got != strings.Join(hostileNames, "|")+"|" {
			t.Errorf("the names are %q", got)
		}
	})
	t.Run("plumed", func(t *testing.T) {
		actions := func(d pairs.Description, path string) (lines []string) {
			result, err := Export(smallExpansion(len(hostileNames)), d, Settings{Target: "plumed", Path: path, Name: "fcm"})
			if err != nil {
				t.Fatal(err)
			}
			return slices.DeleteFunc(strings.Split(string(result.Files[0].Content), "\n"), func(line string) bool { return strings.HasPrefix(line, "# ") })
		}
		if got := actions(distances, hostileNames[1]); !slices.Equal(got, actions(namedDistances(t, formula.Coordinates(len(hostileNames)).Names), "plain.dat")) {
			t.Errorf("the names changed the actions:\n%s", strings.Join(got, "\n"))
		}
		for _, name := range hostileNames {
			if _, err := Export(smallExpansion(1), pairs.Description{Features: []string{name}}, Settings{Target: "plumed", Name: "fcm"}); err == nil {
				t.Errorf("%q passed for a label", name)
			}
		}
	})
}

func TestPruneKeepsTheDirectionsThatMatter(t *testing.T) {
	random := rng.New(1)
	p := &plan{Kernel: fcm.Exponential, Map: [][]float64{make([]float64, 5)}}
	for range 100 {
		center := mapped([]float64{1, 1e-1, 1e-2, 1e-8, 1e-9}, func(spread float64) float64 { return 3 + spread*random.NormFloat64() })
		p.Centers, p.Coefficients = append(p.Centers, center), append(p.Coefficients, random.NormFloat64())
	}
	if p.prune(); p.Directions() != 3 || len(p.Centers[0]) != 3 {
		t.Errorf("kept %d directions, want 3", p.Directions())
	}
}

func TestOpenMMRefusesTooManyDirections(t *testing.T) {
	const dim = mostVariables + 1
	q := smallExpansion(dim)
	q.Map, q.Centers = mat.NewDense(dim, dim, nil), mat.NewDense(1, dim, nil)
	_, err := Export(q, namedDistances(t, formula.Coordinates(dim).Names), Settings{Target: "openmm", Name: "fcm"})
	if err == nil || !strings.Contains(err.Error(), "--method auto") {
		t.Errorf("got %v, want advice", err)
	}
}

func TestStructureColumns(t *testing.T) {
	for serial, want := range map[int]string{99999: "99999", 100000: "A0000", 100037: "A0011", 43770015: "ZZZZZ", 43770016: "a0000"} {
		if got := hybrid36(serial); got != want {
			t.Errorf("serial %d is %s, want %s", serial, got, want)
		}
	}
	for _, v := range []float64{0, 9.9999999, -0.1234567, -123.456789} {
		if text, rounded := eightColumns(v); len(text) != 8 || math.Abs(rounded-v) > 5e-6*max(1, math.Abs(v)) {
			t.Errorf("%g is %q, read as %g", v, text, rounded)
		}
	}
}
