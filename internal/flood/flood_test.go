package flood

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// flooded returns a sampler with the first sample that has so many transitions.
func flooded(t *testing.T, spec potentials.Spec, transitions int) (*Sampler, *Sample) {
	t.Helper()
	system, err := potentials.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	dynamics, _ := sde.New(system)
	survey, err := landscape.Explore(system)
	if err != nil {
		t.Fatal(err)
	}
	const budget = 1e8
	for s := New(system, dynamics, survey, TimeStep(survey), 1); s.ForceEvaluations < budget-LeastBudget; {
		sample, err := s.Next(t.Context(), budget-float64(s.ForceEvaluations))
		if err != nil {
			t.Fatal(err)
		}
		if s.Joined && sample.Transitions >= transitions {
			return s, sample
		}
	}
	t.Fatal("the walkers made too few transitions")
	return nil, nil
}

// The stiffness across the path varies, so that the free energy is not the energy.
func TestWeightsAreRightAcrossThirtyKT(t *testing.T) {
	const beta = 30
	s, sample := flooded(t, potentials.Spec{Potential: "(x1^2 - 1)^2 + x1/20 + 2*exp(x1/2)*x2^2", A: "x1 < -0.9", B: "x1 > 0.9", Beta: beta}, 400)
	density := func(x float64) float64 { return math.Exp(-beta*((x*x-1)*(x*x-1)+x/20) - x/4) }
	for _, span := range [][2]float64{{-0.6, -0.4}, {-0.2, 0.2}, {0.5, 2}} {
		got := 0.0
		for i, w := range sample.W {
			if x := sample.X[2*i]; span[0] < x && x < span[1] {
				got += w
			}
		}
		if want := quad.Fixed(density, span[0], span[1], 100, nil, 0) / quad.Fixed(density, -2, 2, 200, nil, 0); math.Abs(got/want-1) > 0.2 {
			t.Errorf("%v has the weight %g, want %g", span, got, want)
		}
	}
	if pass := s.Depth - s.Margin; math.Abs(pass-31.75) > 1.5 {
		t.Errorf("the pass is at %g kT", pass)
	}
}

func TestOnlyTheBarriersDirectionIsFlooded(t *testing.T) {
	s, _ := flooded(t, potentials.Spec{
		Potential: "((0.6*x1 + 0.8*x3)^2 - 1)^2 + 0.2*(0.8*x1 - 0.6*x3)^2 + 3*x2^2", A: "0.6*x1 + 0.8*x3 < -0.9", B: "0.6*x1 + 0.8*x3 > 0.9", Beta: 10,
	}, 1)
	if d := s.directions(); len(d) != 1 || math.Abs(floats.Dot(d[0], []float64{0.6, 0, 0.8})) < 0.999 {
		t.Errorf("the directions are %v", d)
	}
}

func TestGridReproducesALinearFunction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		k := rapid.IntRange(1, mostDirections).Draw(t, "directions")
		directions := [][]float64{{0.6, 0.8, 0}, {0, 0, 1}, {-0.8, 0.6, 0}}[:k]
		x := rapid.SliceOfN(rapid.Float64Range(-2, 2), 3, 3).Draw(t, "x")
		g, slope := newGrid(directions, []place{{}, project(directions, x)}, 0.3), place{1, -2, 5}
		for node := range g.values {
			for j := range k {
				g.values[node] += slope[j] * (g.origin[j] + g.spacing*float64(node/g.stride[j]%g.size[j]))
			}
		}
		if z := project(directions, x); math.Abs(g.at(x)-floats.Dot(z[:], slope[:])) > 1e-12 {
			t.Fatalf("got %g at %v", g.at(x), z)
		}
	})
}
