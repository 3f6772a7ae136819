package landscape

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/potentials"
)

func explore(t *testing.T, spec potentials.Spec) (*Survey, error) {
	t.Helper()
	system, err := potentials.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Explore(system)
}

func TestDoubleWell(t *testing.T) {
	s, err := explore(t, potentials.Spec{Potential: "5*(x1^2 - 1)^2 + x2^2", A: "V < 1 && x1 < 0", B: "V < 1 && x1 > 0", Beta: 4})
	if err != nil {
		t.Fatal(err)
	}
	if floats.Distance(s.A, []float64{-1, 0}, 2) > 0.01 || floats.Distance(s.B, []float64{1, 0}, 2) > 0.01 {
		t.Errorf("the minima are %v and %v", s.A, s.B)
	}
	if math.Abs(s.Barrier-5) > 0.02 || math.Abs(s.Stiffness-40) > 1 || math.Abs(s.PathLength()-2) > 0.02 || s.SampleBeta() != 0.6 {
		t.Errorf("barrier %g, stiffness %g, length %g, sampling beta %g", s.Barrier, s.Stiffness, s.PathLength(), s.SampleBeta())
	}
}

func TestPathBendsToMuellerBrownsSaddle(t *testing.T) {
	if s, err := explore(t, potentials.Spec{Name: "mueller-brown", Dim: 10}); err != nil || math.Abs(s.Barrier-(146.70-40.67)) > 0.5 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestTinyStateIsFound(t *testing.T) {
	s, err := explore(t, potentials.Spec{Potential: "x1^2 + x2^2", A: "x1 < -1", B: "(x1 - 3)^2 + (x2 + 2)^2 < 1e-8", Beta: 1})
	if err != nil || floats.Distance(s.B, []float64{3, -2}, 2) > 1.1e-4 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestBadStatesAreNamed(t *testing.T) {
	for want, spec := range map[string]potentials.Spec{
		"overlap":                        {Potential: "x1^2", A: "x1 < 0.5", B: "x1 > 0.4"},
		"state B: it seems empty":        {Potential: "x1^2", A: "x1 < -1", B: "V < -1"},
		"state A: it is empty or lies":   {Potential: "x1^2", A: "x1 < -3", B: "x1 > 1", Box: []float64{-2, 2}},
		"falls without bound in state B": {Potential: "-x1^3", A: "x1 < -1", B: "x1 > 1"},
		"A: the potential is not finite": {Potential: "sqrt(x1)", A: "x1 < -1", B: "x1 > 1"},
	} {
		spec.Beta = 1
		if _, err := explore(t, spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
