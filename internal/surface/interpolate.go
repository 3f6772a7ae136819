package surface

import "math"

// An Interpolant is a piecewise bicubic with a continuous gradient. It is of
// fourth order where the data are smooth, and does not ring at a cliff, where
// a spline would dig a well that is not there.
type Interpolant struct {
	axes [2]Axis
	// knots holds at each point the value, the two slopes per step, and the twist.
	knots [][4]float64
}

// Interpolant returns the interpolant of a grid with no missing values.
func (g *Grid) Interpolant() *Interpolant {
	first, second := g.slopes(g.Values, 0), g.slopes(g.Values, 1)
	twist, twistAgain := g.slopes(first, 1), g.slopes(second, 0)
	in := &Interpolant{axes: g.Axes, knots: make([][4]float64, len(g.Values))}
	for k, v := range g.Values {
		in.knots[k] = [4]float64{v, first[k], second[k], (twist[k] + twistAgain[k]) / 2}
	}
	return in
}

// slopes differentiates a field along an axis.
func (g *Grid) slopes(field []float64, axis int) []float64 {
	const ghosts = 2
	n := g.Axes[axis].N
	slopes, line := make([]float64, len(field)), make([]float64, n+2*ghosts)
	for j := range g.Axes[1-axis].N {
		for i := range line {
			line[i] = field[g.at(axis, (i-ghosts+n)%n, j)]
		}
		for i := 0; i < ghosts && g.Axes[axis].Period == 0; i++ {
			lo, hi := ghosts-1-i, n+ghosts+i
			line[lo] = extrapolate(line[lo+1], line[lo+2], line[lo+3], line[lo+4])
			line[hi] = extrapolate(line[hi-1], line[hi-2], line[hi-3], line[hi-4])
		}
		for i := range n {
			slopes[g.at(axis, i, j)] = limitedSlope([5]float64(line[i:]))
		}
	}
	return slopes
}

// extrapolate returns the value before a, on the cubic through a, b, c and d.
func extrapolate(a, b, c, d float64) float64 { return 4*a - 6*b + 4*c - d }

// limitedSlope returns the central difference at the middle of five values,
// cut to Hyman's monotone range. Near a smooth extremum the range is widened
// by the curvature on which all three second differences agree.
func limitedSlope(v [5]float64) float64 {
	slope := (v[0] - 8*v[1] + 8*v[3] - v[4]) / 12
	before, after := v[2]-v[1], v[3]-v[2]
	room := math.Abs(minmod(after-before, minmod(v[0]-2*v[1]+v[2], v[2]-2*v[3]+v[4])))
	monotone := 3 * minmod(before, after)
	return min(max(slope, min(monotone, 0)-room), max(monotone, 0)+room)
}

// minmod returns the smaller of two numbers of one sign, and else 0.
func minmod(a, b float64) float64 { return min(max(a, min(b, 0)), max(b, 0)) }

// A stencil holds the two knots around a coordinate, with the weights of the
// value and the slope at each.
type stencil struct {
	knots   [2]int
	weights [2][2]float64
}

// stencil returns the Hermite basis at x, or its derivative.
func (a *Axis) stencil(x float64, derivative bool) (s stencil) {
	t, n := (x-a.First)/a.Step, float64(a.N)
	if a.Period > 0 {
		t -= n * math.Floor(t/n)
	} else {
		n--
	}
	if t > 0 { // and so not NaN
		s.knots[0] = int(min(t, n-1))
	}
	s.knots[1] = (s.knots[0] + 1) % a.N
	t -= float64(s.knots[0])
	r := 1 - t
	if derivative {
		s.weights = [2][2]float64{{-6 * t * r / a.Step, r * (1 - 3*t) / a.Step}, {6 * t * r / a.Step, t * (3*t - 2) / a.Step}}
	} else {
		s.weights = [2][2]float64{{r * r * (1 + 2*t), t * r * r}, {t * t * (1 + 2*r), -t * t * r}}
	}
	return s
}

func (in *Interpolant) combine(u, v stencil) (sum float64) {
	for i, p := range u.weights {
		for j, q := range v.weights {
			k := &in.knots[u.knots[i]*in.axes[1].N+v.knots[j]]
			sum += q[0]*(p[0]*k[0]+p[1]*k[1]) + q[1]*(p[0]*k[2]+p[1]*k[3])
		}
	}
	return sum
}

// Value returns the interpolant at (x, y).
func (in *Interpolant) Value(x, y float64) float64 {
	return in.combine(in.axes[0].stencil(x, false), in.axes[1].stencil(y, false))
}

// Slopes returns its gradient.
func (in *Interpolant) Slopes(x, y float64) (dx, dy float64) {
	return in.combine(in.axes[0].stencil(x, true), in.axes[1].stencil(y, false)),
		in.combine(in.axes[0].stencil(x, false), in.axes[1].stencil(y, true))
}
