package planeset

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
)

var box = fem2d.Box{Min: fem2d.Point{X: -2, Y: -1}, Max: fem2d.Point{X: 2, Y: 2}}

func distance(p, q fem2d.Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// A speck of any shape and size beside a large piece gets a seed, also on the wall.
func TestSearchFindsEveryPiece(t *testing.T) {
	shapes := []string{
		"(x1 - %[1]v)^2 + 5*(x2 - %[2]v)^2 < %[3]v^2",
		"abs(x1 - %[1]v) < %[3]v && abs(x2 - %[2]v) < %[3]v",
		"x1 > %[1]v && x2 > %[2]v && (x1 - %[1]v) + (x2 - %[2]v) < %[3]v",
		"exp(-((x1 - %[1]v)^2 + (x2 - %[2]v)^2)/%[3]v^2) > 0.5",
	}
	rapid.Check(t, func(t *rapid.T) {
		at := fem2d.Point{X: rapid.Float64Range(0, 1.9).Draw(t, "x"), Y: max(-1, rapid.Float64Range(-1.5, 1.9).Draw(t, "y"))}
		size := math.Pow(10, rapid.Float64Range(-7, -1).Draw(t, "log size"))
		text := "x1 < -1 || " + fmt.Sprintf(rapid.SampledFrom(shapes).Draw(t, "shape"), at.X, at.Y, size)
		condition, err := formula.ParseCondition(text, formula.Coordinates(2))
		if err != nil {
			t.Fatal(err)
		}
		found := Search(condition, box)
		if !slices.ContainsFunc(found.Seeds, func(p fem2d.Point) bool { return distance(p, at) < 2*size }) {
			t.Fatalf("%s: no seed in the speck", text)
		}
		for _, seed := range found.Seeds {
			if !condition.Contains([]float64{seed.X, seed.Y}) {
				t.Fatalf("%s: the seed %v is outside", text, seed)
			}
		}
	})
}

func TestSampleGivesOneSeedPerPiece(t *testing.T) {
	centers := []fem2d.Point{{X: 1, Y: 0}, {X: -1, Y: 1}}
	seeds := Sample(func(p fem2d.Point) float64 { return min(distance(p, centers[0])-0.5, distance(p, centers[1])-0.05) }, box, 101)
	if len(seeds) != 2 || distance(seeds[0], centers[0]) > 0.2 || distance(seeds[1], centers[1]) > 0.05 {
		t.Errorf("seeds = %v, want %v", seeds, centers)
	}
}

func expression(t *testing.T, text string) *formula.Expression {
	e, err := formula.ParseExpression(text, formula.Coordinates(2))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestPoles(t *testing.T) {
	for text, want := range map[string]*Pole{
		"sin(x1)/x1 + exp(x2)":       nil,
		"x1/sqrt(x1^2 + x2^2)":       nil,
		"1/((x1-0.3)^2 + x2^2)":      {At: fem2d.Point{X: 0.3}, Rising: true},
		"log(x1^2 + (x2-0.7)^2)":     {At: fem2d.Point{Y: 0.7}},
		"x2^2 + 1/(x1-0.3)^2":        {At: fem2d.Point{X: 0.3}, Rising: true, Extended: true},
		"x2^2 - log(x1 + 2) + x1*x2": {At: fem2d.Point{X: -2}, Rising: true},
	} {
		poles := Poles(expression(t, text), box)
		if (len(poles) == 0) != (want == nil) {
			t.Errorf("%s: poles = %v, want %v", text, poles, want)
		} else if want != nil {
			got := poles[len(poles)/2]
			if math.Abs(got.At.X-want.At.X) > 1e-9 || got.Rising != want.Rising || got.Extended != want.Extended {
				t.Errorf("%s: pole = %v, want %v", text, got, *want)
			}
		}
	}
}

func TestSpikes(t *testing.T) {
	const smooth = "(x1^2 - 1)^2 + 2*x2^2 + sin(3*x1*x2)"
	if found := Spikes(expression(t, smooth), box, 0.3); len(found) > 0 {
		t.Errorf("a smooth function has the spikes %v", found)
	}
	found := Spikes(expression(t, smooth+" - 4*exp(-((x1-0.213)^2 + (x2-0.337)^2)/1e-8)"), box, 0.3)
	if len(found) == 0 || distance(found[0].At, fem2d.Point{X: 0.213, Y: 0.337}) > 3e-4 {
		t.Errorf("spikes = %v, want one at (0.213, 0.337)", found)
	}
}
