package reference_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/testenv"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

var rough = reference.Settings{Tolerance: 1e-3, PathsOnly: true}

func wantClose(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g", what, got, want)
	}
}

// twoWells returns a double well with discs as its states, after an edit.
func twoWells(edit func(*potentials.Spec)) potentials.Spec {
	spec := potentials.Spec{Potential: "(x1^2-1)^2 + 2*x2^2", A: "disc(x1,x2,-1,0,0.2)", B: "disc(x1,x2,1,0,0.3)", Beta: 3, Box: square}
	if edit != nil {
		edit(&spec)
	}
	return spec
}

func TestTruthFiles(t *testing.T) {
	for name, c := range map[string]struct {
		spec            potentials.Spec
		flux, rhoA, rms float64
	}{
		"triple_well":      {potentials.Spec{Name: "triple-well"}, 8.83770e-3, 0.5, 2e-5},
		"triple_well_cold": {potentials.Spec{Name: "triple-well", Beta: 6.67}, 9.1335e-8, 0.5, 5e-5},
		"mueller_brown":    {potentials.Spec{Name: "mueller-brown"}, 4.9145e-3, 0.974566, 5e-5},
	} {
		f, err := arrays.Open(testenv.Shared(t, "data", "truth", name+".npz"))
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		x, shape, errX := f.Floats("x")
		truth, _, errQ := f.Floats("q")
		if errX != nil || errQ != nil {
			t.Fatal(errX, errQ)
		}
		solution := solveSpec(t, c.spec, reference.Settings{PathsOnly: true})
		q, err := solution.Predict(nil, mat.NewDense(shape[0], shape[1], x))
		if err != nil {
			t.Fatal(err)
		}
		if score, err := reference.Compare(q, truth); err != nil || !(score.RMSE < c.rms) {
			t.Errorf("%s: RMSE = %g, %v", name, score.RMSE, err)
		}
		wantClose(t, name+": flux", solution.Summary().Flux, c.flux, 2e-4)
		wantClose(t, name+": rho_a", solution.Summary().RhoA, c.rhoA, 2e-5)
	}
}

func TestRuggedMuellerMatchesPublishedValues(t *testing.T) {
	s := solveSpec(t, potentials.Spec{Name: "rugged-mueller"}, rough).Summary()
	wantClose(t, "flux", s.Flux, 0.9336, 0.01)
	wantClose(t, "rho_a", s.RhoA, 0.78807, 0.01)
}

// Between two absorbing walls, q is linear and everything has a closed form.
func TestFreeDiffusionBetweenWalls(t *testing.T) {
	s := solveSpec(t, potentials.Spec{Potential: "7", A: "x1 <= -2", B: "x1 >= 1", Beta: 2, Box: square}, rough).Summary()
	const length, diffusion = 3.0, 0.5
	wantClose(t, "flux", s.Flux, diffusion/length/4, 1e-9)
	wantClose(t, "rho_a", s.RhoA, 1.5/4, 1e-9)
	wantClose(t, "rate from A", s.RateAB, diffusion/length/1.5, 1e-9)
	wantClose(t, "rate from B", s.RateBA, diffusion/length/2.5, 1e-9)
	wantClose(t, "transition time", s.TransitionTime, length*length/6/diffusion, 1e-9)
}

// The current through any dividing line is the flux, and the density of paths adds up to 1.
func TestFieldsAreConsistent(t *testing.T) {
	// Under a high barrier the mesh leaves the wells coarse, and the current there is rough.
	for beta, slack := range map[float64]float64{3: 0.01, 150: 0.25} {
		solution := solveSpec(t, twoWells(func(s *potentials.Spec) { s.Beta = beta }), rough)
		const n, h = 400, 4.0 / 400
		var mass float64
		for i := range n {
			var current float64
			x := -2 + (float64(i)+0.5)*h
			for j := range n {
				f := solution.At(x, -2+(float64(j)+0.5)*h)
				mass, current = mass+h*h*f.PathDensity, current+h*f.Current[0]
			}
			if i%40 == 0 && math.Abs(x) < 0.6 {
				wantClose(t, "current", current, solution.Summary().Flux, slack)
			}
		}
		wantClose(t, "mass of the paths", mass, 1, 0.03)
	}
}

func TestFoundBoxChangesNothing(t *testing.T) {
	for _, c := range []struct {
		spec potentials.Spec
		wide []float64
	}{
		{twoWells(nil), []float64{-3, 3, -3, 3}},
		{twoWells(func(s *potentials.Spec) { s.Potential += " + 3*x3^2 + x4^2 + 5" }), []float64{-3, 3, -3, 3}},
		// Two of Himmelblau's four wells lie behind a barrier of 33 kT.
		{potentials.Spec{Potential: "(x1^2+x2-11)^2 + (x1+x2^2-7)^2", A: "disc(x1,x2,3,2,0.2)", B: "disc(x1,x2,3.58,-1.85,0.2)", Beta: 0.5}, []float64{-6, 6, -6, 6}},
		{potentials.Spec{Potential: "8*(sqrt(x1^2+x2^2)-1)^2 + x2", A: "V < 0.2 && x1 < -0.9", B: "disc(x1,x2,1,0,0.2)", Beta: 1}, []float64{-3, 3, -3, 3}},
		{potentials.Spec{Potential: "((x1/100-7)^2-1)^2 + x2^2", A: "x1 < 610", B: "x1 > 790", Beta: 5}, []float64{500, 900, -3, 3}},
	} {
		c.spec.Box = c.wide
		want := solveSpec(t, c.spec, rough).Summary()
		c.spec.Box = nil
		got := solveSpec(t, c.spec, rough).Summary()
		if !got.BoxFound || want.BoxFound || got.Box[3] > 2*c.wide[3] {
			t.Errorf("%s: box %v, found %v", c.spec.Potential, got.Box, got.BoxFound)
		}
		wantClose(t, c.spec.Potential+": flux", got.Flux, want.Flux, 2e-3)
	}
}

// Moving a periodic system moves its committor, even across the seam.
func TestPeriodicSystemIsInvariantUnderShifts(t *testing.T) {
	settings := reference.Settings{Tolerance: 3e-4, Periodic: [2]bool{true, true}}
	spec := potentials.Spec{Potential: "cos(2*x1) + cos(x2) + 0.3*sin(x1+x2)", A: "disc(x1,x2,1.5,3,0.3)", B: "disc(x1,x2,-1.5,-3,0.4)", Beta: 2}
	spec.Box = []float64{-math.Pi, math.Pi, -math.Pi, math.Pi}
	across := solveSpec(t, spec, settings)
	spec.Box = []float64{1.4, 1.4 + 2*math.Pi, 0, 2 * math.Pi}
	shifted := solveSpec(t, spec, settings)
	wantClose(t, "flux", across.Summary().Flux, shifted.Summary().Flux, 5e-4)
	for x := -7.0; x < 7; x += 0.37 {
		if u, v := across.At(x, 0.7*x).Committor, shifted.At(x, 0.7*x).Committor; !(math.Abs(u-v) < 3e-3) {
			t.Errorf("q(%g, %g) = %g and %g", x, 0.7*x, u, v)
		}
	}
	if warnings := across.Summary().Warnings; len(warnings) > 0 {
		t.Errorf("warnings: %q", warnings)
	}
}

type goWells struct{}

func (goWells) Dim() int                   { return 2 }
func (goWells) Energy(x []float64) float64 { return doubleWell(x[0]) + 2*x[1]*x[1] }
func (goWells) Gradient(dst, x []float64)  { dst[0], dst[1] = 4*x[0]*(x[0]*x[0]-1), 4*x[1] }

func TestSystemOfGoTypes(t *testing.T) {
	disc := func(x1, x2, r float64) potentials.RegionFunc {
		return func(x []float64) bool { return math.Hypot(x[0]-x1, x[1]-x2) < r }
	}
	system := &potentials.System{Potential: goWells{}, Beta: 3, A: disc(-1.003, 0.002, 1e-4), B: disc(1, 0, 0.3), Box: square}
	if _, err := reference.Solve(t.Context(), system, rough); err == nil || !strings.Contains(err.Error(), "state A") {
		t.Errorf("without a point in the small state, error = %v", err)
	}
	system.Starts = [][]float64{{-1.003, 0.002}}
	got, err := reference.Solve(t.Context(), system, rough)
	if err != nil {
		t.Fatal(err)
	}
	want := solveSpec(t, twoWells(func(s *potentials.Spec) { s.A = "disc(x1,x2,-1.003,0.002,1e-4)" }), rough)
	wantClose(t, "flux", got.Summary().Flux, want.Summary().Flux, 2e-3)
}

func TestSmallPieceCounts(t *testing.T) {
	without := solveSpec(t, twoWells(nil), rough)
	with := solveSpec(t, twoWells(func(s *potentials.Spec) { s.A += " || (x1-0.31)^2 + 3*(x2-0.17)^2 < 1e-12" }), rough)
	if with.At(0.31, 0.17).Committor != 0 || with.Summary().Flux < 1.05*without.Summary().Flux {
		t.Errorf("q in the piece = %g, and the flux goes from %g to %g", with.At(0.31, 0.17).Committor, without.Summary().Flux, with.Summary().Flux)
	}
}

func TestBadSystemsAreNamed(t *testing.T) {
	for want, edit := range map[string]func(*potentials.Spec){
		"A and B overlap at":                func(s *potentials.Spec) { s.A = "x1 < 0.71" },
		"A and B touch near":                func(s *potentials.Spec) { s.A, s.B = "x1 < 0", "x1 >= 0" },
		"state B is empty":                  func(s *potentials.Spec) { s.B = "V < -1" },
		"state A lies outside the box":      func(s *potentials.Spec) { s.A = "x1^2 + (x2-40)^2 < 1" },
		"state A is too small":              func(s *potentials.Spec) { s.A = "disc(x1,x2,-1.01,0.013,1e-13)" },
		"not finite at (-":                  func(s *potentials.Spec) { s.Potential += " + sqrt(x1)" },
		"not finite at (0.123, ":            func(s *potentials.Spec) { s.Potential += " + 1/(x1-0.123)^2" },
		"not finite at (0.3, 0.7)":          func(s *potentials.Spec) { s.Potential += " - 1e-9/((x1-0.3)^2 + (x2-0.7)^2)" },
		"does not confine x2":               func(s *potentials.Spec) { s.Potential, s.Box = "(x1^2-1)^2 + cos(x2)", nil },
		"`fcm shoot`":                       func(s *potentials.Spec) { s.Potential += " + x1*x3 + x3^2" },
		"double precision":                  func(s *potentials.Spec) { s.Potential, s.Beta = "-exp(-20*x1^2 - 20*(x2-1)^2)", 3000 },
		"warning: state A may have a piece": func(s *potentials.Spec) { s.A += " || (x1-0.31)^2 + (x2-0.47)^2 < 1e-30" },
		"warning: the disc of state B":      func(s *potentials.Spec) { s.B += " || disc(x1,x2,5,0,1)" },
		"warning: the potential is not fin": func(s *potentials.Spec) { s.Potential += " + 0.01/(x1^2 + (x2-1)^2)" },
	} {
		solution, err := trySpec(t, twoWells(edit), reference.Settings{Tolerance: 1e-2, MaxUnknowns: 100_000})
		var got string
		if err != nil {
			got = err.Error()
		} else {
			got = "warning: " + strings.Join(solution.Summary().Warnings, "; ")
		}
		if !strings.Contains(got, want) || (err == nil) != strings.HasPrefix(want, "warning") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestUnmetToleranceIsReported(t *testing.T) {
	s := solveSpec(t, twoWells(nil), reference.Settings{Tolerance: 1e-9, MaxUnknowns: 10_000}).Summary()
	if s.Converged || s.Unknowns > 12_000 || len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "was not met") {
		t.Errorf("converged %v with %d unknowns, warnings %q", s.Converged, s.Unknowns, s.Warnings)
	}
}

func TestSolutionSurvivesItsFile(t *testing.T) {
	solution, path := solveSpec(t, twoWells(nil), rough), filepath.Join(t.TempDir(), "reference.npz")
	if err := solution.Save(path); err != nil {
		t.Fatal(err)
	}
	loaded, err := reference.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for x := -0.7; x < 0.7; x += 0.1 {
		got, want := loaded.At(x, x/2), solution.At(x, x/2)
		wantClose(t, "q", got.Committor, want.Committor, 0)
		wantClose(t, "current", got.Current[0], want.Current[0], 1e-2)
	}
}

// The file holds free diffusion from x1 < 0.25 to x1 > 0.75 in a strip of length 1.
func TestOpensVersion1(t *testing.T) {
	solution, err := reference.Load("testdata/reference_v1.npz")
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "q", solution.At(0.4, 0.001).Committor, 0.3, 1e-6)
	wantClose(t, "flux", solution.Summary().Flux, 2, 1e-6)
}

func TestFieldsOfVersion1AreASurface(t *testing.T) {
	system, _, err := reference.ReadSurface(reference.Surface{Path: "testdata/fields_v1.npz", A: "x2 < 0.1", B: "x2 > 0.9", Beta: 1})
	if err != nil {
		t.Fatal(err)
	}
	solution, err := reference.Solve(t.Context(), system, rough)
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "flux", solution.Summary().Flux, 1/0.8, 1e-6)
}
