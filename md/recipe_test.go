package md

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/testenv"
)

// solvatedAlanine adds a water and an ion to the 22 atoms of the example.
func solvatedAlanine(t testing.TB) *Topology {
	top, err := ReadTopology(filepath.Join(testenv.Root(t), "examples", "alanine", "alanine.pdb"))
	if err != nil {
		t.Fatal(err)
	}
	for i, name := range []string{"O", "H1", "H2"} {
		top.Atoms = append(top.Atoms, Atom{Name: name, Element: name[:1], Residue: "HOH", ResidueNumber: 4, ResidueIndex: 3})
		top.Frame.Positions = append(top.Frame.Positions, vector{0.05 * float64(i), 0.55, 0.05 * float64(i%2)})
	}
	top.Atoms = append(top.Atoms, Atom{Name: "CA", Element: "Ca", Residue: "CA", ResidueNumber: 5, ResidueIndex: 4})
	top.Frame.Positions = append(top.Frame.Positions, vector{0, -0.5, 0})
	return top
}

type failer interface {
	Helper()
	Fatal(...any)
}

// sampleOf makes a recipe, passes it through its text, and applies it.
func sampleOf(t failer, s RecipeSettings, frame *Frame, columns ...float64) (*Recipe, Sample) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	recipe, err := NewRecipe(s)
	check(err)
	text, err := recipe.Encode()
	check(err)
	recipe, err = ParseRecipe(text)
	check(err)
	e, err := recipe.NewEvaluator(true)
	check(err)
	var sample Sample
	check(e.Evaluate(&sample, frame, columns))
	return recipe, sample
}

func TestSelect(t *testing.T) {
	top := solvatedAlanine(t)
	for text, want := range map[string][]int{
		"heavy":                   {2, 5, 6, 7, 9, 11, 15, 16, 17, 19},
		"ca":                      {9},
		"CA":                      {9},
		"backbone and resid 2":    {7, 9, 15, 16},
		"5,7, 9-11":               {5, 7, 9, 10, 11},
		"name N O":                {6, 7, 16, 17},
		"water and heavy or ions": {23, 26},
		"not (protein or ions) and resname HOH and H*": {24, 25},
	} {
		got, err := top.Select(text)
		if err != nil || !slices.EqualFunc(got, want, func(i, serial int) bool { return i+1 == serial }) {
			t.Errorf("%q chooses %v (%v), want the serials %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"0": "count from 1", "27": "1-26", "heavi": "no atom has", "(ca": "parenthesis", "ca and": "missing", "not protein": "only when asked"} {
		if _, err := top.Select(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestGeometryOfKnownShape(t *testing.T) {
	top := &Topology{Atoms: make([]Atom, 4), Frame: Frame{Positions: []vector{{0.1, 0, 0}, {0, 0, 0}, {0, 0, 0.2}, {0.05, 0.05 * math.Sqrt(3), 0.3}}}}
	_, s := sampleOf(t, RecipeSettings{
		Topology: top, Features: []string{"t,d"}, A: "disc(t, d, 60*deg - 2*pi, 0.2, 0.01)", B: "a < 2",
		Define: []string{"d=distance(2,3)", "a=angle(2,3,4)", "t=torsion(1,2,3,4)", "twice=2*a"},
	}, &top.Frame)
	if want := []float64{0.2, 0.75 * math.Pi, math.Pi / 3, 1.5 * math.Pi}; !floats.EqualApprox(s.Values, want, 1e-14) {
		t.Errorf("the values are %v, want %v", s.Values, want)
	}
	if want := []float64{math.Sqrt(3) / 2, 0.5, 0.2}; !floats.EqualApprox(s.Features, want, 1e-14) || !s.InA || s.InB {
		t.Errorf("got %+v, want the features %v in A", s, want)
	}
}

func TestSuperposeAgreesWithSVD(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, n := rng.New(rapid.Uint64().Draw(t, "seed")), rapid.IntRange(4, 12).Draw(t, "atoms")
		mirrored := rapid.Bool().Draw(t, "mirrored")
		atoms, positions, reference := make([]int, n), make([]vector, n), make([]vector, n)
		for i := range atoms {
			atoms[i] = i
			for a := range 3 {
				reference[i][a], positions[i][a] = random.NormFloat64(), random.NormFloat64()
			}
			if mirrored {
				positions[i] = vector{-reference[i][0], reference[i][1], reference[i][2]}
			}
		}
		matrix := func(points []vector) *mat.Dense {
			m := mat.NewDense(n, 3, nil)
			for i := range points {
				m.SetRow(i, points[i][:])
			}
			return m
		}
		reference = centered(reference, atoms)
		got, x := make([]vector, n), matrix(centered(positions, atoms))
		superpose(got, positions, atoms, reference)

		var covariance, u, v, want mat.Dense
		var svd mat.SVD
		covariance.Mul(x.T(), matrix(reference))
		svd.Factorize(&covariance, mat.SVDFull)
		svd.UTo(&u)
		svd.VTo(&v)
		want.Product(x, &u, mat.NewDiagDense(3, []float64{1, 1, mat.Det(&u) * mat.Det(&v)}), v.T())
		if !mat.EqualApprox(matrix(got), &want, 1e-8) {
			t.Fatalf("got %v, want %v", got, mat.Formatted(&want))
		}
	})
}

func TestFeaturesIgnorePeriodicImages(t *testing.T) {
	top := solvatedAlanine(t)
	settings := RecipeSettings{Topology: top, Atoms: "heavy and (protein or water)", Features: []string{"aligned,distances,torsions,angle(5,9,26)"}}
	_, want := sampleOf(t, settings, &top.Frame)
	rapid.Check(t, func(t *rapid.T) {
		tilt := rapid.Float64Range(-4, 4)
		box := [3]vector{{3, 0, 0}, {tilt.Draw(t, "xy"), 3, 0}, {tilt.Draw(t, "xz"), tilt.Draw(t, "yz"), 3}}
		random := rng.New(rapid.Uint64().Draw(t, "seed"))
		scatter := func() Frame {
			frame := Frame{Box: box, Positions: slices.Clone(top.Frame.Positions)}
			for i := range frame.Positions {
				for _, edge := range box {
					frame.Positions[i] = plus(frame.Positions[i], scaled(float64(random.Intn(5)-2), edge))
				}
			}
			return frame
		}
		split, frame := settings, scatter()
		split.Topology = &Topology{Atoms: top.Atoms, Frame: scatter()}
		if _, got := sampleOf(t, split, &frame); !floats.EqualApprox(got.Features, want.Features, 1e-10) {
			t.Fatalf("the features differ from those of the whole molecule")
		}
	})
}

func TestFeatureNames(t *testing.T) {
	top := solvatedAlanine(t)
	columns := []string{"time", "phi", "d1", "d2", "metad.bias"}
	for _, c := range []struct {
		settings RecipeSettings
		want     string
	}{
		{RecipeSettings{Topology: top, Atoms: "backbone and resid 2", Features: []string{"distances"}}, "d(ALA2:N,ALA2:CA) d(ALA2:N,ALA2:C) d(ALA2:N,ALA2:O) d(ALA2:CA,ALA2:C) d(ALA2:CA,ALA2:O) d(ALA2:C,ALA2:O)"},
		{RecipeSettings{Topology: top, Features: []string{"torsions"}}, "sin(omega(ACE1)) cos(omega(ACE1)) sin(phi(ALA2)) cos(phi(ALA2)) sin(psi(ALA2)) cos(psi(ALA2)) sin(omega(ALA2)) cos(omega(ALA2))"},
		{RecipeSettings{Columns: columns, Reserved: []string{"time", "metad.bias"}, Periods: map[string]float64{"phi": 360}}, "sin(phi) cos(phi) d1 d2"},
		{RecipeSettings{Columns: columns, Features: []string{"d*,time"}}, "d1 d2 time"},
		{RecipeSettings{Columns: columns, Features: []string{`d\d+`}}, "d1 d2"},
	} {
		recipe, err := NewRecipe(c.settings)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(recipe.FeatureNames(), " "); got != c.want {
			t.Errorf("the features are %s, want %s", got, c.want)
		}
	}
}

func TestDefinitionHidesColumn(t *testing.T) {
	_, s := sampleOf(t, RecipeSettings{
		Columns: []string{"phi", "unused"}, Periods: map[string]float64{"phi": 360}, Define: []string{"phi=phi+1"}, Features: []string{"phi"}, A: "phi == 3", B: "phi == 2",
	}, nil, 2)
	if !slices.Equal(s.Features, []float64{3}) || !s.InA || s.InB {
		t.Errorf("got %+v, want the feature 3 in A", s)
	}
}

// The text of version 1 must keep its meaning, since models carry it.
const recipeVersion1 = `{"version":1,"atoms":3,"molecules":[{"atoms":[0,1,2],"anchors":[0,0,1]}],"selected":[2],"labels":["atom3"],
"variables":[{"name":"c","kind":"column","period":4},{"name":"d","kind":"distance","atoms":[0,1],"defined":true},{"name":"e","kind":"formula","formula":"c*d"}],
"features":[{"variable":0,"function":"sin"},{"variable":2}],"a":"d > 4","b":"d < 1"}`

func TestRecipeVersion1(t *testing.T) {
	recipe, err := ParseRecipe(recipeVersion1)
	if err != nil {
		t.Fatal(err)
	}
	e, err := recipe.NewEvaluator(true)
	if err != nil {
		t.Fatal(err)
	}
	var s Sample
	err = e.Evaluate(&s, &Frame{Positions: []vector{{}, {3, 4, 0}, {7, 8, 9}}}, []float64{1})
	if err != nil || !slices.Equal(s.Features, []float64{7, 8, 9, 1, 5}) || !s.InA {
		t.Errorf("got %+v, %v", s, err)
	}
	if _, err := ParseRecipe(`{"version":2}`); err == nil || !strings.Contains(err.Error(), "newer fcm") {
		t.Errorf("a newer version gives %v", err)
	}
}

func FuzzRecipe(f *testing.F) {
	f.Add(recipeVersion1)
	f.Add(`{"version":1,"atoms":3,"molecules":[{"atoms":[0,1,2],"anchors":[0,0,1]}],"variables":[{"name":"r","kind":"rmsd","atoms":[0,2],"reference":[[0,0,1],[0,0,-1]]}],"features":[{"variable":0}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		recipe, err := ParseRecipe(text)
		if err != nil || recipe.Atoms > 1000 {
			return
		}
		e, err := recipe.NewEvaluator(true)
		if err != nil {
			return
		}
		var s Sample
		frame := Frame{Positions: make([]vector, recipe.Atoms), Box: [3]vector{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
		if e.Evaluate(&s, &frame, make([]float64, len(e.Columns))) == nil && len(s.Features) != len(recipe.FeatureNames()) {
			t.Errorf("%d features, but %d names", len(s.Features), len(recipe.FeatureNames()))
		}
	})
}

func FuzzRecipeSettings(f *testing.F) {
	top := solvatedAlanine(f)
	f.Add("heavy and not (resid 1-2 or name C*)", "aligned,d*", "d2=distance(1,'resid 2 and name CA')")
	f.Add("1-9", "torsions,angle(1,2,3)", "d=d1^2")
	f.Fuzz(func(t *testing.T, atoms, features, definition string) {
		if strings.Contains(features+definition, "rmsd") {
			return // it would open a file
		}
		recipe, err := NewRecipe(RecipeSettings{Topology: top, Columns: []string{"d1"}, Atoms: atoms, Features: []string{features}, Define: []string{definition}})
		if err == nil {
			if err := recipe.check(); err != nil {
				t.Error(err)
			}
		}
	})
}
