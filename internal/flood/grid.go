package flood

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A place holds a point's coordinates along the flooded directions.
type place [mostDirections]float64

// A grid holds a function of a few directions at evenly spaced nodes.
type grid struct {
	directions   [][]float64
	origin       place
	spacing      float64
	size, stride [mostDirections]int
	values       []float64
	// outside is the value beyond the nodes.
	outside float64
}

func project(directions [][]float64, x []float64) (z place) {
	for k, direction := range directions {
		z[k] = floats.Dot(direction, x)
	}
	return z
}

// newGrid covers the places, with two nodes to spare on each side. It widens
// the spacing if the nodes would be too many.
func newGrid(directions [][]float64, places []place, spacing float64) *grid {
	const spare, mostNodes = 2, 1 << 20
	lo, hi := places[0], places[0]
	for _, z := range places {
		for k := range directions {
			lo[k], hi[k] = min(lo[k], z[k]), max(hi[k], z[k])
		}
	}
	along := func(k int) float64 { return math.Ceil((hi[k]-lo[k])/spacing) + 2*spare + 1 }
	for along(0)*along(1)*along(2) > mostNodes*math.Pow(2*spare+1, float64(mostDirections-len(directions))) {
		spacing *= 1.2
	}
	g, nodes := &grid{directions: directions, spacing: spacing}, 1
	for k := range directions {
		g.origin[k], g.size[k], g.stride[k] = lo[k]-spare*spacing, int(along(k)), nodes
		nodes *= g.size[k]
	}
	g.values = make([]float64, nodes)
	return g
}

// nearest returns the node next to a place that the grid covers.
func (g *grid) nearest(z place) (node int) {
	for k := range g.directions {
		node += g.stride[k] * int((z[k]-g.origin[k])/g.spacing+0.5)
	}
	return node
}

// at interpolates the values linearly along each direction.
func (g *grid) at(x []float64) float64 {
	var fraction place
	node := 0
	for k, direction := range g.directions {
		t := (floats.Dot(direction, x) - g.origin[k]) / g.spacing
		if !(0 <= t && t < float64(g.size[k]-1)) {
			return g.outside
		}
		node, fraction[k] = node+g.stride[k]*int(t), t-float64(int(t))
	}
	// Directions that the grid lacks have the stride 0.
	line := func(n int) float64 { return between(g.values[n], g.values[n+g.stride[0]], fraction[0]) }
	value := between(line(node), line(node+g.stride[1]), fraction[1])
	if node += g.stride[2]; g.stride[2] > 0 {
		value = between(value, between(line(node), line(node+g.stride[1]), fraction[1]), fraction[2])
	}
	return value
}

func between(a, b, t float64) float64 { return a + t*(b-a) }
