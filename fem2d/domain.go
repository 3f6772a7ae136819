package fem2d

import (
	"fmt"
	"math"
)

// A Point is a place or a vector in the plane.
type Point struct{ X, Y float64 }

// String writes p as (x, y).
func (p Point) String() string { return fmt.Sprintf("(%.6g, %.6g)", p.X, p.Y) }

func (p Point) add(q Point) Point     { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) sub(q Point) Point     { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) scale(s float64) Point { return Point{s * p.X, s * p.Y} }
func (p Point) dot(q Point) float64   { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }
func (p Point) norm() float64         { return math.Sqrt(p.dot(p)) }

// toward returns the point a fraction t of the way from p to q.
func (p Point) toward(q Point, t float64) Point { return p.add(q.sub(p).scale(t)) }

// doubleArea is positive when a, b, c run counterclockwise.
func doubleArea(a, b, c Point) float64 { return b.sub(a).cross(c.sub(a)) }

func centroid(c [3]Point) Point { return c[0].add(c[1]).add(c[2]).scale(1.0 / 3) }

// A Box is a rectangle. A periodic axis joins its two ends.
type Box struct {
	Min, Max             Point
	PeriodicX, PeriodicY bool
}

func (b Box) size() Point { return b.Max.sub(b.Min) }

// Confine wraps p along the periodic axes, and along the others moves it to
// the nearest point of the box.
func (b Box) Confine(p Point) Point {
	return Point{confine(p.X, b.Min.X, b.Max.X, b.PeriodicX), confine(p.Y, b.Min.Y, b.Max.Y, b.PeriodicY)}
}

func confine(x, lo, hi float64, periodic bool) float64 {
	if x >= lo && x < hi {
		return x
	}
	if periodic {
		x -= (hi - lo) * math.Floor((x-lo)/(hi-lo))
		if x >= hi {
			return lo
		}
	}
	return min(max(x, lo), hi)
}

// near returns the periodic image of p that is nearest to ref.
func (b Box) near(p, ref Point) Point {
	if b.PeriodicX {
		p.X = nearImage(p.X, ref.X, b.Min.X, b.Max.X)
	}
	if b.PeriodicY {
		p.Y = nearImage(p.Y, ref.Y, b.Min.Y, b.Max.Y)
	}
	return p
}

func nearImage(x, ref, lo, hi float64) float64 {
	switch period := hi - lo; {
	case ref-x > period/2:
		return hi + (x - lo)
	case x-ref > period/2:
		return lo + (x - hi)
	}
	return x
}

// onRim reports whether p lies on a side of constant x, and on one of constant y.
func (b Box) onRim(p Point) (x, y bool) {
	return p.X == b.Min.X || p.X == b.Max.X, p.Y == b.Min.Y || p.Y == b.Max.Y
}

// A Part says where a triangle lies.
type Part int8

// The parts of the box.
const (
	Free Part = iota // between the holes
	Zero             // the hole where u = 0
	One              // the hole where u = 1
)

var holes = [2]Part{Zero, One}

// A Hole is a set in which the solution is fixed.
type Hole struct {
	// Level is negative inside and only there. Meshing is faster, and finds
	// thin parts, when it is continuous.
	Level func(Point) float64
	// Seeds are points inside the hole. The mesh resolves the piece around
	// each, however small. A piece without a seed may be missed.
	Seeds []Point
}

// A Problem is an equation to solve. Its functions are called concurrently,
// and only at points of the box.
type Problem struct {
	Box       Box
	Zero, One Hole
	LogWeight func(Point) float64
	// LogWeights, if set, is a faster way to call LogWeight at many points. It
	// may differ by rounding.
	LogWeights func(dst []float64, at []Point)
	// Details are features of the weight that a coarse mesh would not notice.
	Details []Detail
}

// A Detail asks for triangles no larger than Size around a point.
type Detail struct {
	At   Point
	Size float64
}

func (pr *Problem) hole(part Part) *Hole {
	if part == Zero {
		return &pr.Zero
	}
	return &pr.One
}

func (pr *Problem) level(part Part, p Point) float64 {
	return pr.hole(part).Level(pr.Box.Confine(p))
}

func (pr *Problem) partAt(p Point) Part {
	for _, part := range holes {
		if pr.level(part, p) < 0 {
			return part
		}
	}
	return Free
}

// crossingTolerance is the accuracy of a crossing, as a fraction of the segment.
const crossingTolerance = 1e-10

// crossing returns the fraction of the way from in to out at which the hole
// ends, from just outside. It is the Illinois method, with a bisection
// whenever two steps have failed to halve the bracket.
func (pr *Problem) crossing(part Part, in, out Point) float64 {
	lo, hi := 0.0, 1.0
	fLo, fHi := pr.level(part, in), pr.level(part, out)
	var lastInside bool
	for step, earlier := 0, 2.0; hi-lo > crossingTolerance; step++ {
		t := lo + (hi-lo)*fLo/(fLo-fHi)
		if step%3 == 2 {
			if hi-lo > earlier/2 {
				t = math.NaN()
			}
			earlier = hi - lo
		}
		if math.IsNaN(t) {
			t = (lo + hi) / 2
		}
		t = min(max(t, lo+crossingTolerance/2), hi-crossingTolerance/2)
		f := pr.level(part, in.toward(out, t))
		switch inside := f < 0; {
		case inside && lastInside:
			lo, fLo, fHi = t, f, fHi/2
		case inside:
			lo, fLo = t, f
		case !lastInside:
			hi, fHi, fLo = t, f, fLo/2
		default:
			hi, fHi = t, f
		}
		lastInside = f < 0
	}
	return hi
}

// A Fault is a reason why a problem cannot be solved.
type Fault int

// The faults.
const (
	HolesTouch      Fault = iota // no gap separates the holes
	TooThin                      // a hole has a feature too small to mesh
	WeightNotFinite              // LogWeight is NaN or infinite
	CutOff                       // the weight isolates a region by over 300 orders of magnitude
)

// An Error reports a fault and where it is.
type Error struct {
	Fault Fault
	At    Point
	Part  Part // the hole, for TooThin
}

// Error names the fault and its place.
func (e *Error) Error() string {
	what := [...]string{"the holes touch", "a hole is too thin to mesh", "the weight is not finite", "a region is cut off from both holes"}
	return fmt.Sprintf("fem2d: %s near %v", what[e.Fault], e.At)
}
