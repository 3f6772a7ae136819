package fem2d

import "math"

// Local coordinates are the barycentric weights of vertices 1 and 2. Nodes 0
// to 2 are the vertices, and node 3+k is on the edge opposite vertex k.
var (
	localNodes  = [6]Point{{0, 0}, {1, 0}, {0, 1}, {0.5, 0.5}, {0, 0.5}, {0.5, 0}}
	localCenter = Point{1.0 / 3, 1.0 / 3}
)

// shapes returns the quadratic basis functions.
func shapes(at Point) [6]float64 {
	a, b, c := 1-at.X-at.Y, at.X, at.Y
	return [6]float64{a * (2*a - 1), b * (2*b - 1), c * (2*c - 1), 4 * b * c, 4 * c * a, 4 * a * b}
}

// shapeSlopes returns their gradients in local coordinates.
func shapeSlopes(at Point) [6]Point {
	a, b, c := 1-at.X-at.Y, at.X, at.Y
	return [6]Point{{1 - 4*a, 1 - 4*a}, {4*b - 1, 0}, {0, 4*c - 1}, {4 * c, 4 * b}, {-4 * c, 4 * (a - c)}, {4 * (a - b), -4 * b}}
}

// bubbles returns the functions that complete the basis to the cubics, with
// their local gradients: one for each edge, odd along it, and one inside.
func bubbles(at Point) (values [4]float64, slopes [4]Point) {
	l := [3]float64{1 - at.X - at.Y, at.X, at.Y}
	dl := [3]Point{{-1, -1}, {1, 0}, {0, 1}}
	for k, ends := range edgeEnds {
		a, b := l[ends[0]], l[ends[1]]
		values[k] = a * b * (a - b)
		slopes[k] = dl[ends[0]].scale(b * (2*a - b)).add(dl[ends[1]].scale(a * (a - 2*b)))
		slopes[3] = slopes[3].add(dl[k].scale(a * b))
	}
	values[3] = l[0] * l[1] * l[2]
	return values, slopes
}

func interpolate(shapes, values *[6]float64) float64 {
	return shapes[0]*values[0] + shapes[1]*values[1] + shapes[2]*values[2] + shapes[3]*values[3] + shapes[4]*values[4] + shapes[5]*values[5]
}

// localGradient works on differences, so that a constant gives exactly zero.
func localGradient(slopes *[6]Point, values *[6]float64) (g Point) {
	for i := 1; i < 6; i++ {
		g = g.add(slopes[i].scale(values[i] - values[0]))
	}
	return g
}

// A geometry maps local coordinates to the plane.
type geometry struct {
	nodes  [6]Point
	curved bool
}

func (g *geometry) place(at Point) Point {
	origin := g.nodes[0]
	if !g.curved {
		return origin.add(g.nodes[1].sub(origin).scale(at.X)).add(g.nodes[2].sub(origin).scale(at.Y))
	}
	var offset Point
	for i, weight := range shapes(at) {
		offset = offset.add(g.nodes[i].sub(origin).scale(weight))
	}
	return origin.add(offset)
}

// A jacobian holds the images of the two local axes.
type jacobian struct{ u, v Point }

func (g *geometry) jacobian(at Point) (j jacobian) {
	if !g.curved {
		return jacobian{g.nodes[1].sub(g.nodes[0]), g.nodes[2].sub(g.nodes[0])}
	}
	for i, slope := range shapeSlopes(at) {
		offset := g.nodes[i].sub(g.nodes[0])
		j = jacobian{j.u.add(offset.scale(slope.X)), j.v.add(offset.scale(slope.Y))}
	}
	return j
}

func (j jacobian) det() float64 { return j.u.cross(j.v) }

// solve returns the local step that makes the given step in the plane.
func (j jacobian) solve(step Point) Point {
	return Point{step.cross(j.v), j.u.cross(step)}.scale(1 / j.det())
}

// gradient turns a local gradient into one in the plane.
func (j jacobian) gradient(local Point) Point {
	return Point{j.v.Y*local.X - j.u.Y*local.Y, j.u.X*local.Y - j.v.X*local.X}.scale(1 / j.det())
}

// A metric is the symmetric matrix det(J) J⁻¹J⁻ᵀ, which turns local gradients
// into the integrand of ∇u·∇v.
type metric struct{ xx, xy, yy float64 }

func (j jacobian) metric() metric {
	inverse := 1 / j.det()
	return metric{j.v.dot(j.v) * inverse, -j.u.dot(j.v) * inverse, j.u.dot(j.u) * inverse}
}

func (m metric) apply(p Point) Point { return Point{m.xx*p.X + m.xy*p.Y, m.xy*p.X + m.yy*p.Y} }

// metrics returns the metric at each point of the rule.
func (g *geometry) metrics() (m [rulePoints]metric) {
	m[0] = g.jacobian(rule[0].at).metric()
	for q := 1; q < rulePoints; q++ {
		m[q] = m[0]
		if g.curved {
			m[q] = g.jacobian(rule[q].at).metric()
		}
	}
	return m
}

const rulePoints = 7

// A rulePoint is a quadrature point with the basis evaluated at it.
type rulePoint struct {
	at           Point
	weight       float64
	shapes       [6]float64
	slopes       [6]Point
	bubbles      [4]float64
	bubbleSlopes [4]Point
}

// rule is Radon's, of degree 5. Its weights add up to the local area, ½.
var rule = func() (points [rulePoints]rulePoint) {
	root := math.Sqrt(15)
	points[0] = rulePoint{at: localCenter, weight: 9.0 / 80}
	for i, sign := range [2]float64{-1, 1} {
		a, weight := (6+sign*root)/21, (155+sign*root)/2400
		for k, at := range [3]Point{{a, a}, {1 - 2*a, a}, {a, 1 - 2*a}} {
			points[1+3*i+k] = rulePoint{at: at, weight: weight}
		}
	}
	for i := range points {
		p := &points[i]
		p.shapes, p.slopes = shapes(p.at), shapeSlopes(p.at)
		p.bubbles, p.bubbleSlopes = bubbles(p.at)
	}
	return points
}()

// towardVertex extrapolates to vertex k from points 0, 1+k and 4+k of the rule.
var towardVertex = func() (weights [3]float64) {
	along := [3]float64{rule[0].at.X, rule[2].at.X, rule[5].at.X}
	for i, ends := range edgeEnds {
		u, v := along[ends[0]], along[ends[1]]
		weights[i] = (1 - u) * (1 - v) / ((along[i] - u) * (along[i] - v))
	}
	return weights
}()
