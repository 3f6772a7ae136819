package fem2d

import (
	"errors"
	"fmt"
)

// A Mesh tiles a box, holes included, with quadratic triangles.
type Mesh struct {
	Box   Box
	Nodes []Point
	// Triangles lists three vertices counterclockwise, then the node on the edge
	// opposite each. That node is off the middle where the edge is curved.
	Triangles [][6]int32
	Parts     []Part
}

// Check returns an error unless the mesh is fit for use, as one from [Solve] is.
func (m *Mesh) Check() error {
	if size := m.Box.size(); !(size.X > 0 && size.Y > 0) {
		return errors.New("the box is empty")
	}
	if len(m.Triangles) == 0 || len(m.Parts) != len(m.Triangles) {
		return fmt.Errorf("the mesh has %d triangles and %d labels", len(m.Triangles), len(m.Parts))
	}
	for i, t := range m.Triangles {
		for _, node := range t {
			if node < 0 || int(node) >= len(m.Nodes) {
				return fmt.Errorf("triangle %d names node %d of %d", i, node, len(m.Nodes))
			}
		}
		if m.Parts[i] < Free || m.Parts[i] > One {
			return fmt.Errorf("triangle %d has the unknown label %d", i, m.Parts[i])
		}
		if !(doubleArea(m.Nodes[t[0]], m.Nodes[t[1]], m.Nodes[t[2]]) > 0) {
			return fmt.Errorf("triangle %d is flat or clockwise", i)
		}
	}
	return nil
}

func (m *Mesh) geometry(triangle int) (g geometry) {
	for k, node := range m.Triangles[triangle] {
		g.nodes[k] = m.Nodes[node]
	}
	for k, ends := range edgeEnds {
		g.curved = g.curved || g.nodes[3+k] != g.nodes[ends[0]].add(g.nodes[ends[1]]).scale(0.5)
	}
	return g
}

func gather(field []float64, nodes *[6]int32) (values [6]float64) {
	for k, node := range nodes {
		values[k] = field[node]
	}
	return values
}

// A Location is a point of a mesh.
type Location struct {
	Triangle int
	local    Point
}

// NodeLocation returns the location of node k, from 0 to 5, of a triangle.
func NodeLocation(triangle, k int) Location { return Location{triangle, localNodes[k]} }

// Value interpolates a field that has one value per node.
func (m *Mesh) Value(field []float64, at Location) float64 {
	weights, values := shapes(at.local), gather(field, &m.Triangles[at.Triangle])
	return interpolate(&weights, &values)
}

// Gradient returns the gradient of a field that has one value per node.
func (m *Mesh) Gradient(field []float64, at Location) Point {
	g, slopes, values := m.geometry(at.Triangle), shapeSlopes(at.local), gather(field, &m.Triangles[at.Triangle])
	j := g.jacobian(at.local)
	if !(j.det() > 0) { // at a flat corner of a hole
		return Point{}
	}
	return j.gradient(localGradient(&slopes, &values))
}
