package fem2d

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var unitBox = Box{Min: Point{-1, -1}, Max: Point{1, 1}}

func discHole(center Point, radius float64) Hole {
	return Hole{Level: func(p Point) float64 { return p.sub(center).norm() - radius }, Seeds: []Point{center}}
}

// annulus has the weight 1/r³ between radii 0.3 and 0.9, so that u is linear in r³.
func annulus() (pr Problem, exact func(Point) float64, energy float64) {
	center := Point{0.013, -0.021}
	const inner, outer = 0.3 * 0.3 * 0.3, 0.9 * 0.9 * 0.9
	return Problem{
		Box: unitBox, Zero: discHole(center, 0.3),
		One:       Hole{Level: func(p Point) float64 { return 0.9 - p.sub(center).norm() }},
		LogWeight: func(p Point) float64 { return -3 * math.Log(p.sub(center).norm()) },
	}, func(p Point) float64 { return (math.Pow(p.sub(center).norm(), 3) - inner) / (outer - inner) }, 6 * math.Pi / (outer - inner)
}

// trueError returns the L2 norm of the error.
func trueError(s *Solution, exact func(Point) float64) float64 {
	var sum float64
	for i, part := range s.Mesh.Parts {
		for g, q := s.Mesh.geometry(i), 0; part == Free && q < rulePoints; q++ {
			at := rule[q].at
			sum += rule[q].weight * g.jacobian(at).det() * math.Pow(s.Mesh.Value(s.U, Location{i, at})-exact(g.place(at)), 2)
		}
	}
	return math.Sqrt(sum)
}

// Quadratic elements with curved edges are of order 3 in u and 4 in the energy.
func TestOrderOfConvergence(t *testing.T) {
	pr, exact, energy := annulus()
	var valueErrors, energyErrors []float64
	for _, side := range []int{24, 96} {
		r, err := newTree(&pr, side*side).solveRound(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		valueErrors = append(valueErrors, trueError(r.Solution, exact))
		energyErrors = append(energyErrors, math.Abs(r.LogEnergy-math.Log(energy)))
	}
	if order := math.Log2(valueErrors[0]/valueErrors[1]) / 2; !(math.Abs(order-3) < 0.2) {
		t.Errorf("order in L2 = %.2f, want 3 (errors %g)", order, valueErrors)
	}
	if order := math.Log2(energyErrors[0]/energyErrors[1]) / 2; !(math.Abs(order-4) < 0.4) {
		t.Errorf("order of the energy = %.2f, want 4 (errors %g)", order, energyErrors)
	}
}

// On a mesh where the weight changes by e⁵⁰ in an element, the nodes are still
// right to many digits, down to u = e⁻⁷⁰⁰.
func TestSteepWeightKeepsRelativeAccuracy(t *testing.T) {
	const slope = 800
	pr := Problem{
		Box:       unitBox,
		Zero:      Hole{Level: func(p Point) float64 { return p.X + 0.375 }},
		One:       Hole{Level: func(p Point) float64 { return 0.375 - p.X }},
		LogWeight: func(p Point) float64 { return -slope * p.X },
	}
	r, err := newTree(&pr, 1024).solveRound(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for node, p := range r.Mesh.Nodes {
		if want := slope * (p.X - 0.375); math.Abs(p.X) < 0.36 && !(math.Abs(math.Log(r.U[node])-want) < 1e-3) {
			t.Fatalf("log u%v = %g, want %g", p, math.Log(r.U[node]), want)
		}
	}
}

// For any two discs, the mesh tiles the box, gives each its area, and is found again by the locator.
func TestMeshFollowsHoles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pr := Problem{Box: unitBox}
		pr.Box.PeriodicX, pr.Box.PeriodicY = rapid.Bool().Draw(t, "periodic x"), rapid.Bool().Draw(t, "periodic y")
		var want [3]float64
		for i, part := range holes {
			radius := math.Pow(10, rapid.Float64Range(-6, -0.6).Draw(t, "log radius"))
			center := Point{float64(i) - 0.5 + rapid.Float64Range(-0.2, 0.2).Draw(t, "x"), rapid.Float64Range(-0.7, 0.7).Draw(t, "y")}
			*pr.hole(part), want[part] = discHole(center, radius), math.Pi*radius*radius
		}
		d, err := newTree(&pr, 64).discretize(context.Background(), true)
		if err == nil {
			err = d.flat.Check()
		}
		if err != nil {
			t.Fatal(err)
		}
		var areas [3]float64
		for i, part := range d.flat.Parts {
			g := d.flat.geometry(i)
			for _, point := range rule {
				areas[part] += point.weight * g.jacobian(point.at).det()
			}
			if p := g.place(localCenter); part == Free && d.locator.Find(p).Triangle != i {
				t.Fatalf("the center %v of triangle %d is found in %d", p, i, d.locator.Find(p).Triangle)
			}
		}
		if total := areas[Free] + areas[Zero] + areas[One]; math.Abs(total-4) > 1e-9 {
			t.Fatalf("the triangles cover %g of 4", total)
		}
		for _, part := range holes {
			if ratio := areas[part] / want[part]; !(ratio > 0.3 && ratio < 1.2) {
				t.Fatalf("hole %d has %g of its area", part, ratio)
			}
		}
	})
}

func TestIntegrals(t *testing.T) {
	pr := Problem{
		Box:       unitBox,
		Zero:      Hole{Level: func(p Point) float64 { return p.X + 0.4 }},
		One:       Hole{Level: func(p Point) float64 { return 0.6 - p.X }},
		LogWeight: func(p Point) float64 { return 2000 - 3000*(p.Y-0.01)*(p.Y-0.01) },
	}
	s, err := Solve(t.Context(), pr, Settings{Tolerance: 1e-3, WeightedOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	in, err := s.Integrate(t.Context(), pr, 1e-6)
	if err != nil {
		t.Fatal(err)
	}
	across := 2000 + math.Log(math.Pi/3000)/2
	for _, c := range [][3]float64{{in.LogU, 0.9, 1e-4}, {in.LogComplement, 1.1, 1e-4}, {s.LogEnergy, 1, 2e-3}, {s.LogOverlap, 1.0 / 6, 1e-2}} {
		if got := math.Exp(c[0] - across); !(math.Abs(got/c[1]-1) < c[2]) {
			t.Errorf("an integral is %g, want %g", got, c[1])
		}
	}
}

func TestSameForAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	pr, _, _ := annulus()
	var results [][]float64
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		s, err := Solve(t.Context(), pr, Settings{Tolerance: 3e-6})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, append(s.U, s.LogEnergy))
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the solutions differ")
	}
}

func TestFaults(t *testing.T) {
	level := func(Point) float64 { return 0 }
	left, right := discHole(Point{-0.5, 0}, 0.2), discHole(Point{0.5, 0}, 0.2)
	for want, pr := range map[Fault]Problem{
		HolesTouch:      {Zero: left, One: discHole(Point{-0.2, 0}, 0.2), LogWeight: level},
		TooThin:         {Zero: left, One: discHole(Point{0.51, 0.01}, 1e-14), LogWeight: level},
		WeightNotFinite: {Zero: left, One: right, LogWeight: func(p Point) float64 { return math.Log(p.Y) }},
	} {
		pr.Box = unitBox
		_, err := Solve(t.Context(), pr, Settings{})
		if got, ok := errors.AsType[*Error](err); !ok || got.Fault != want {
			t.Errorf("error = %v, want fault %d", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, Problem{Box: unitBox, Zero: left, One: right, LogWeight: level}, Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error after cancel = %v", err)
	}
}
