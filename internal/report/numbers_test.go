package report

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

func uniformVariables(n, count int) (variables []variable) {
	random := rng.New(2)
	for range count {
		variables = append(variables, variable{values: tabulate(n, func(int) float64 { return 2*random.Float64() - 1 })})
	}
	return variables
}

func TestProjectionRecoversTheFreeEnergyAndTheWeightedMean(t *testing.T) {
	const n = 100_000
	v := uniformVariables(n, 3)
	energy := func(x, y float64) float64 { return 20*x*x + 5*y*y }
	// The hidden coordinate has the weight e^z, and so the mean coth 1 − 1.
	weights := tabulate(n, func(i int) float64 { return 1e-40 * math.Exp(v[2].values[i]-energy(v[0].values[i], v[1].values[i])) })
	p := project(v[0], v[1], weights)
	free, mean := p.freeEnergy(), p.mean(tabulate(n, func(i int) float64 { return v[0].values[i] + v[2].values[i] }))
	for _, at := range [][2]float64{{0, 0}, {0.5, 0}, {-0.8, 0.3}, {0.2, -0.7}} {
		wantNear(t, "free energy", free.At(at[0], at[1]), energy(at[0], at[1]), 0.25)
		wantNear(t, "mean", mean.At(at[0], at[1]), at[0]+1/math.Tanh(1)-1, 0.1)
	}
}

func TestProjectionLeavesUnsampledPlacesEmpty(t *testing.T) {
	v := uniformVariables(40_000, 2)
	ring := where(40_000, func(i int) bool { return math.Hypot(v[0].values[i], v[1].values[i]) > 0.5 })
	v[0].values, v[1].values = pick(v[0].values, ring), pick(v[1].values, ring)
	g := project(v[0], v[1], nil).mean(v[0].values)
	if inner, outer := g.At(0.38, 0), g.At(0.55, 0); !math.IsNaN(inner) || math.IsNaN(outer) {
		t.Errorf("the mean is %v in the hole and %v in the ring", inner, outer)
	}
}

func TestProjectionJoinsTheEndsOfAPeriod(t *testing.T) {
	v := uniformVariables(40_000, 2)
	v[0].period = 2
	for i := range 100 {
		v[0].values[i] += 2
	}
	// A step at the seam is averaged from both of its sides.
	g := project(v[0], v[1], nil).mean(tabulate(40_000, func(i int) float64 { return indicator(v[0].place(i, -1) > 0) }))
	wantNear(t, "mean at the seam", g.At(-1, 0), 0.4, 0.15)
	wantNear(t, "mean away from it", g.At(-0.5, 0), 0, 0.01)
}

func TestExplainedSharesMatchTheirClosedForm(t *testing.T) {
	const n = 20_000
	v := uniformVariables(n, 4)
	// The three terms are uncorrelated, with the variances 4/3, 1 and 1/3.
	q := tabulate(n, func(i int) float64 { return 2*v[0].values[i] + 3*v[0].values[i]*v[1].values[i] + v[2].values[i] })
	e := newExplainer(q, upTo(n), v)
	for _, c := range []struct {
		a, b int
		want float64
	}{{0, 0, 4.0 / 8}, {0, 1, 7.0 / 8}, {0, 2, 5.0 / 8}, {2, 2, 1.0 / 8}, {1, 1, 0}, {1, 3, 0}} {
		wantNear(t, "share", e.share(c.a, c.b), c.want, 0.04)
	}
}

func TestCloudDrawsEvenlyAndSkipsFurtherPieces(t *testing.T) {
	const n = 2 * mostPoints
	set := freeDiffusion(n, 1)
	set.Continues = make([]bool, n)
	for i := range n {
		set.X[i], set.Continues[i] = float64(i), i%2 == 1
	}
	c := must(pairsCloud(t.Context(), set, ridge{1}))(t)
	wantNear(t, "points", float64(c.len()), mostPoints/2, 1500)
	wantNear(t, "median index", c.x.At(c.len()/2, 0), n/2, 5000)
	for i := range c.len() {
		if index := int(c.x.At(i, 0)); index%2 == 1 || c.states[i] != set.XState[index] {
			t.Fatalf("pair %d is a further piece, or has another's state", index)
		}
	}
}

// A ridge is the logistic function of its product with the features.
type ridge []float64

func (r ridge) Predict(dst []float64, x mat.Matrix) ([]float64, error) {
	var z mat.VecDense
	z.MulVec(x, mat.NewVecDense(len(r), r))
	return append(dst[:0], tabulate(z.Len(), func(i int) float64 { return 1 / (1 + math.Exp(-z.AtVec(i))) })...), nil
}

func TestMeasuredDirectionIsThatOfARidge(t *testing.T) {
	set := freeDiffusion(3000, 3)
	for i := 1; i < len(set.X); i += 3 {
		set.X[i] *= 100
	}
	q := ridge{3, 0.04, 0}
	directions := must(measureDirections(q, must(pairsCloud(t.Context(), set, q))(t)))(t)
	d := directions[0]
	wantNear(t, "share", d.Share, 1, 1e-4)
	wantNear(t, "ratio in the vector", d.Vector[1]/d.Vector[0], 0.04/3, 1e-4)
	for j, want := range []float64{0.6, 0.8, 0} {
		wantNear(t, "loading", d.Loadings[j], want, 0.02)
	}
}

func TestAtomSharesGatherTheirFeatures(t *testing.T) {
	l := &learner{
		names: make([]string, 7),
		recipe: &md.Recipe{
			Selected: []int{4, 8}, Labels: []string{"ALA2:N", "ALA2:C"},
			Variables: []md.Variable{{Kind: md.Distance, Atoms: []int{8, 20}}}, Features: []md.Feature{{}},
		},
		directions: []fcm.Direction{
			{Share: 0.75, Loadings: []float64{0.6, 0, 0, 0, 0, -0.8, 0}},
			{Share: 0.25, Loadings: []float64{0, 0, 0, 0, 0, 0, 1}},
		},
	}
	shares := l.atomShares()
	for atom, want := range map[int]float64{4: 0.27, 8: 0.48 + 0.125, 20: 0.125} {
		wantNear(t, "share", shares[atom], want, 1e-12)
	}
	if names := l.atomPlots()[0].Figure.Y.Names; names[0] != "ALA2:C (9)" || names[2] != "atom 21" {
		t.Errorf("the atoms are %q", names)
	}
}

func TestStatesAreOutlinedFromConditionsAndFromLabels(t *testing.T) {
	v := uniformVariables(50_000, 2)
	v[0].name, v[1].name = "x1", "x2"
	states := make([]pairs.State, 50_000)
	for i := range states {
		states[i] = pairs.State(indicator(math.Hypot(v[0].values[i]-0.4, v[1].values[i]) < 0.3))
	}
	p := project(v[0], v[1], nil)
	known := newLearner(pairs.Description{A: "disc(x1, x2, 0.4, 0, 0.3)", B: "x3 > 1"}, 3).states
	for _, outlines := range [][]outline{p.outlines(known, nil), p.outlines(stateRules{}, states)} {
		if len(outlines) != 1 || len(outlines[0].xs) < 20 {
			t.Fatalf("there are %d outlines, want that of A", len(outlines))
		}
		o := outlines[0]
		wantNear(t, "distance of the name from the center", math.Hypot(o.x-0.4, o.y), 0, 0.1)
		for i, x := range o.xs {
			if !math.IsNaN(x) {
				wantNear(t, "radius", math.Hypot(x-0.4, o.ys[i]), 0.3, 0.02)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	truth := func(n int, q func(i int) float64, miss float64) *Truth {
		exact := tabulate(n, q)
		return &Truth{Q: exact, Predicted: tabulate(n, func(i int) float64 { return exact[i] + miss*indicator(onBarrier(exact[i])) })}
	}
	rareBarrier := func(i int) float64 { return 0.5 * indicator(i%100 == 0) }
	random := rng.New(3)
	noisy := &Truth{
		Predicted: tabulate(2000, func(int) float64 { return 0.5 }),
		Hits:      tabulate(2000, func(int) float64 { return float64(random.Intn(2) + random.Intn(2) + random.Intn(2) + random.Intn(2)) }),
		Shots:     tabulate(2000, func(int) float64 { return 4 }),
	}
	for name, c := range map[string]struct {
		warnings []string
		truth    *Truth
		want     Grade
	}{
		"no truth":                  {nil, nil, Unchecked},
		"exact":                     {nil, truth(2000, rareBarrier, 0), Good},
		"exact, with a warning":     {[]string{"few pairs"}, truth(2000, rareBarrier, 0), Doubtful},
		"a little off":              {nil, truth(2000, rareBarrier, 0.08), Rough},
		"wrong on the barrier only": {nil, truth(2000, rareBarrier, 0.3), Doubtful},
		"no barrier":                {nil, truth(200, rareBarrier, 0), Unchecked},
	} {
		if v := judge(c.warnings, must(compare(c.truth))(t), Verdict{Grade: Unchecked}); v.Grade != c.want {
			t.Errorf("%s: %+v, want %s", name, v, c.want)
		}
	}
	if v := judge(nil, must(compare(noisy))(t), Verdict{}); v.Grade == Doubtful {
		t.Errorf("counting noise of 0.25 is held against an exact committor: %+v", v)
	}
}

func TestNumbersAsText(t *testing.T) {
	for _, c := range [][2]string{
		{whole(1234567), "1,234,567"}, {whole(999), "999"}, {number(-1.234e-5, 2), "−1.2e−5"}, {percent(0.9996), "100%"},
		{percent(0.0123), "1.2%"}, {exponential(math.Log(2.5) - 1000*math.Ln10), "2.5e−1000"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestCurveOnAPeriodicSeamIsFound(t *testing.T) {
	g := figure.NewGrid(-math.Pi, math.Pi, 0, 1, 20, 2)
	g = g.Map(func(k int) float64 { x, _ := g.Center(k); return math.Sin(x) })
	xs, _ := acrossSeams(g, [2]bool{true, false}).LevelCurves(0)
	wantNear(t, "first zero", quantile(xs, 0), 0, 1e-9)
	wantNear(t, "last zero", quantile(xs, 1), math.Pi, 1e-9)
}
