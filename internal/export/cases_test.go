package export

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

const (
	chainAtoms = 7 // the first molecule; the second has three
	allAtoms   = chainAtoms + 3
	frameCount = 12
)

var skewedBox = [3][3]float64{{1.6, 0, 0}, {0.5, 1.5, 0}, {-0.6, 0.4, 1.7}}

// everyOperation is smooth near the test's points.
const everyOperation = "sin(r)*cos(w) + tan(r/3) - asin(r/4)/acos(r/5) + atan(w) + atan2(r,w) + sinh(r) - cosh(r) + tanh(w) + erf(r)" +
	" + exp(-r)*log(w+1) + sqrt(r)^w + abs(r-9) + sign(r-9) + floor(r/9-1) + round(r/99-2.3) + mod(r-19,10) + min(r,w+5) + max(r,-w) + step(w) - 2^(-r)"

// A testCase is a made-up model with inputs, and what the export must give.
type testCase struct {
	name       string
	settings   md.RecipeSettings
	kernel     fcm.Kernel
	link       fcm.Link
	directions int
	periodic   bool

	description pairs.Description
	expansion   fcm.Expansion
	evaluator   *md.Evaluator
	atoms       int
	box         [3][3]float64
	// inputs has the positions and then the columns of each frame, and split
	// the same with atoms moved to other periodic images.
	inputs, split [][]float64
}

func testCases(t *testing.T) []*testCase {
	structure := filepath.Join(t.TempDir(), "other.pdb")
	other := testTopology(7)
	if err := safefile.Write(structure, func(w io.Writer) error { return md.WritePDB(w, other, []md.Frame{other.Frame}) }); err != nil {
		t.Fatal(err)
	}
	top := testTopology(1)
	cases := []*testCase{
		{name: "aligned", kernel: fcm.Matern32, link: fcm.Logistic, directions: 2, periodic: true, settings: md.RecipeSettings{
			Topology: top, Atoms: "2-7", Define: []string{"phi=torsion(1,2,3,4)", "psi=torsion(2,3,4,5)"},
			A: "sin(40*phi) > 0.8", B: "sin(40*phi) < -0.8 || disc(phi, psi, 9, 9, 0.01)",
		}},
		{name: "internal", kernel: fcm.Exponential, link: fcm.Identity, directions: 6, periodic: true, settings: md.RecipeSettings{
			Topology: top, Atoms: "1-5", Features: []string{"distances,torsions,w,m,g,n,angle(6,7,8),torsion(5,6,9,10)"},
			Define: []string{"r=distance(3,9)", "w=angle(1,2,3)", "m=rmsd(" + structure + ",2-6)", "f=" + everyOperation, "g=f*m + r", "n=m^2"},
		}},
		{name: "two molecules", kernel: fcm.Matern52, link: fcm.Logistic, directions: 1, periodic: true, settings: md.RecipeSettings{
			Topology: top, Atoms: "1-10", Features: []string{"aligned,distance(1,4)"},
		}},
		{name: "coordinates", kernel: fcm.SquareExponential, link: fcm.Identity, directions: 3, settings: md.RecipeSettings{
			Topology: top, Atoms: "2,5", Features: []string{"coordinates"},
		}},
		{name: "columns", kernel: fcm.Matern32, link: fcm.Logistic, directions: 2, settings: md.RecipeSettings{
			Columns: []string{"cv.x", "turn", "r", "w", "gate"}, Periods: map[string]float64{"turn": 3},
			Define: []string{"w=w+0.5", "f=" + everyOperation}, Features: []string{"cv.x,turn,f"}, A: "gate <= 0.6", B: "gate > 1.4",
		}},
		{name: "many directions", kernel: fcm.Exponential, link: fcm.Identity, directions: 5, settings: md.RecipeSettings{
			Columns: []string{"c1", "c2", "c3", "c4", "c5"},
		}},
		{name: "both", kernel: fcm.Matern32, link: fcm.Logistic, directions: 2, settings: md.RecipeSettings{
			Topology: top, Columns: []string{"energy"}, Features: []string{"aligned,energy"}, Atoms: "1-4",
		}},
	}
	for n, c := range cases {
		c.prepare(t, rng.New(uint64(n)))
	}
	return cases
}

// testTopology returns a bent chain and a small molecule beside it.
func testTopology(seed uint64) *md.Topology {
	top, random := &md.Topology{}, rng.New(seed)
	for i := range allAtoms {
		atom := md.Atom{Name: fmt.Sprint("C", i+1), Element: "C", Residue: "MOL", ResidueNumber: 1}
		position := [3]float64{0.07 * float64(i%chainAtoms), 0.08 * math.Cos(1.9*float64(i)), 0.08 * math.Sin(1.9*float64(i))}
		if i >= chainAtoms {
			atom.Residue, atom.ResidueNumber, atom.ResidueIndex, atom.ChainIndex = "LIG", 2, 1, 1
			position[1] += 0.4
		}
		position[2] += 0.01 * random.NormFloat64()
		top.Atoms, top.Frame.Positions = append(top.Atoms, atom), append(top.Frame.Positions, position)
	}
	return top
}

func (c *testCase) prepare(t *testing.T, random *rng.Rand) {
	recipe, err := md.NewRecipe(c.settings)
	if err == nil {
		c.description.Recipe, err = recipe.Encode()
	}
	if err == nil {
		c.evaluator, err = recipe.NewEvaluator(true)
	}
	if err != nil {
		t.Fatalf("%s: %v", c.name, err)
	}
	if c.atoms = recipe.Atoms; c.periodic {
		c.box = skewedBox
	}
	for range frameCount {
		input := c.randomInput(random)
		split := slices.Clone(input)
		for i := 1; i < c.atoms; i++ {
			floats.AddScaled(split[3*i:][:3], float64(random.Intn(5)-2), c.box[random.Intn(3)][:])
		}
		c.inputs, c.split = append(c.inputs, input), append(c.split, split)
	}

	normals := func(n int, scale float64) []float64 {
		return mapped(make([]int, n), func(int) float64 { return scale * random.NormFloat64() })
	}
	const centers = 23
	origin := c.sample(c.inputs[0]).Features
	spread := floats.Distance(origin, c.sample(c.inputs[1]).Features, 2)
	c.expansion = fcm.Expansion{
		Kernel: c.kernel, Link: c.link, Origin: origin, Constant: 0.5,
		Map:     mat.NewDense(len(origin), c.directions, normals(len(origin)*c.directions, 0.6/spread)),
		Centers: mat.NewDense(centers, c.directions, normals(centers*c.directions, 1)),
	}
	c.expansion.Coefficients = normals(centers, map[fcm.Link]float64{fcm.Identity: 0.1, fcm.Logistic: 1}[c.link])
}

// randomInput shakes the structure, and turns and moves it.
func (c *testCase) randomInput(random *rng.Rand) (input []float64) {
	sin, cos := math.Sincos(2 * math.Pi * random.Float64())
	for i := range c.atoms {
		p := c.settings.Topology.Frame.Positions[i]
		for _, v := range []float64{cos*p[0] - sin*p[2], p[1], sin*p[0] + cos*p[2]} {
			input = append(input, v+0.3+0.015*random.NormFloat64())
		}
	}
	for range c.evaluator.Columns {
		input = append(input, 0.4+1.2*random.Float64())
	}
	return input
}

func (c *testCase) sample(input []float64) (s md.Sample) {
	frame := md.Frame{Box: c.box}
	for position := range slices.Chunk(input[:3*c.atoms], 3) {
		frame.Positions = append(frame.Positions, [3]float64(position))
	}
	if err := c.evaluator.Evaluate(&s, &frame, input[3*c.atoms:]); err != nil {
		panic(err)
	}
	return s
}

// committor follows the definition, with the features of package md.
func (c *testCase) committor(input []float64) float64 {
	s, e := c.sample(input), &c.expansion
	if s.InA {
		return 0
	} else if s.InB {
		return 1
	}
	floats.Sub(s.Features, e.Origin)
	var z mat.VecDense
	z.MulVec(e.Map.T(), mat.NewVecDense(len(s.Features), s.Features))
	u := e.Constant
	for i, coefficient := range e.Coefficients {
		u += coefficient * kernelAt(e.Kernel, floats.Distance(z.RawVector().Data, e.Centers.RawRowView(i), 2))
	}
	if e.Link == fcm.Logistic {
		return 1 / (1 + math.Exp(-u))
	}
	return min(max(u, 0), 1)
}

// compare checks rows of q, each followed by its gradient if it has one,
// against the definition and its finite differences.
func (c *testCase) compare(t *testing.T, rows [][]float64, tolerance float64) {
	t.Helper()
	if len(rows) != frameCount {
		t.Fatalf("%d rows, want %d", len(rows), frameCount)
	}
	between := 0
	for n, row := range rows {
		input := c.inputs[n]
		want := c.committor(input)
		if !(math.Abs(row[0]-want) <= tolerance) {
			t.Errorf("frame %d: q = %.10g, want %.10g", n, row[0], want)
		}
		if 0.01 < want && want < 0.99 {
			between++
		}
		for i, got := range row[1:] {
			const h = 1e-6
			moved := slices.Clone(input)
			moved[i] += h
			slope := c.committor(moved)
			moved[i] -= 2 * h
			if slope = (slope - c.committor(moved)) / (2 * h); !(math.Abs(got-slope) <= (1e-6+100*tolerance)*(1+math.Abs(slope))) {
				t.Fatalf("frame %d: derivative %d = %.10g, want %.10g", n, i, got, slope)
			}
		}
	}
	if between < 3 {
		t.Errorf("only %d frames have q between 0 and 1, so the case shows little", between)
	}
}

// export writes the case's files to a new folder, and returns the folder.
func (c *testCase) export(t *testing.T, target, file string) string {
	t.Helper()
	dir := t.TempDir()
	result, err := Export(c.expansion, c.description, Settings{Target: target, Path: filepath.Join(dir, file), Name: "fcm"})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(result.Columns, c.evaluator.Columns) || result.Atoms != c.atoms {
		t.Fatalf("takes %d atoms and %q, want %d and %q", result.Atoms, result.Columns, c.atoms, c.evaluator.Columns)
	}
	for _, f := range result.Files {
		if err := os.WriteFile(f.Path, f.Content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
