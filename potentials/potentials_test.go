package potentials

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

func mustNew(t *testing.T, spec Spec) *System {
	t.Helper()
	s, err := New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMuellerBrownHasItsPublishedCriticalPoints(t *testing.T) {
	s := mustNew(t, Spec{Name: "mueller-brown"})
	for _, p := range [][3]float64{{-0.558, 1.442, -146.70}, {0.623, 0.028, -108.17}, {-0.050, 0.467, -80.77}, {-0.822, 0.624, -40.67}, {0.212, 0.293, -72.25}} {
		gradient := make([]float64, 2)
		s.Gradient(gradient, p[:2])
		if energy := s.Energy(p[:2]); math.Abs(energy-p[2]) > 0.01 || floats.Norm(gradient, 2) > 2 {
			t.Errorf("at %v the energy is %g and its gradient %v", p, energy, gradient)
		}
	}
}

func TestTripleWellIsThePapers(t *testing.T) {
	well := func(x, y float64) float64 { return math.Exp(-x*x - y*y) }
	x, y, z := 0.4, -0.7, 1.5
	want := 3*well(x, y-1.0/3) - 3*well(x, y-5.0/3) - 5*well(x-1, y) - 5*well(x+1, y) + 0.2*math.Pow(x, 4) + 0.2*math.Pow(y-1.0/3, 4) + 2*z*z
	if got := mustNew(t, Spec{Name: "triple-well", Dim: 3}).Energy([]float64{x, y, z}); math.Abs(got-want) > 1e-13 {
		t.Errorf("the energy is %g, want %g", got, want)
	}
}

func TestGradientsMatchDifferences(t *testing.T) {
	for _, entry := range Catalog() {
		s, x := mustNew(t, Spec{Name: entry.Name, Dim: 4}), []float64{-0.31, 0.72, 0.2, -0.1}
		got := make([]float64, 4)
		s.Gradient(got, x)
		if want := fd.Gradient(nil, s.Energy, x, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s has the gradient %v, want %v", entry.Name, got, want)
		}
	}
}

func TestOnlyUnusedCoordinatesAreHarmonic(t *testing.T) {
	s := mustNew(t, Spec{Potential: "x1^4", A: "V > 1 && x1 < 0", B: "x3 > 1", Beta: 1, Dim: 4})
	if got := s.Energy([]float64{2, 1, 5, 3}); got != 16+2*1+2*9 {
		t.Errorf("the energy is %g", got)
	}
	if !s.A.Contains([]float64{-2, 0, 0, 0}) || s.A.Contains([]float64{-0.5, 0, 0, 9}) {
		t.Error("V in a state is not the typed formula alone")
	}
}

func TestPlane(t *testing.T) {
	plane, err := mustNew(t, Spec{Name: "triple-well"}).Plane()
	if x := []float64{0.3, 0.9}; err != nil || plane.Dim() != 2 || plane.Energy(x) != mustNew(t, Spec{Name: "triple-well", Dim: 2}).Energy(x) {
		t.Errorf("the triple well does not reduce to its plane: %v", err)
	}
	for _, spec := range []Spec{
		{Potential: "x1^2 + (x2 - x3)^2", A: "x1 < -1", B: "x1 > 1", Beta: 1},
		{Potential: "x1^2 + x2^2 + x3^2", A: "x1 < -1", B: "x3 > 1", Beta: 1},
	} {
		if _, err := mustNew(t, spec).Plane(); err == nil || !strings.Contains(err.Error(), "fcm shoot") {
			t.Errorf("%v: got %v", spec, err)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	for want, spec := range map[string]Spec{
		"did you mean triple-well": {Name: "tripel-well"},
		"not both":                 {Name: "triple-well", Potential: "x1"},
		"at least 2":               {Name: "triple-well", Dim: 1},
		"from 1 to":                {Name: "triple-well", Dim: MaxDim + 1},
		"beta is 0":                {Potential: "x1^2", A: "x1 < -1", B: "x1 > 1"},
		"state B":                  {Potential: "x1^2", A: "x1 < -1", B: "x1", Beta: 1},
		"least first":              {Name: "double-well", Box: []float64{2, -2}},
		"3 numbers":                {Name: "double-well", Box: []float64{-2, 2, 0}},
		"outside the box":          {Name: "double-well", Starts: [][]float64{{5}}},
		"not finite at (0)":        {Potential: "log(x1)", A: "x1 < 1", B: "x1 > 2", Beta: 1, Starts: [][]float64{{0}}},
	} {
		if _, err := New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
