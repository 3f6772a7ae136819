package fem2d

import "math"

// A Locator finds the triangle around a point, by a short walk from the
// triangle that a coarse grid suggests. It is safe for concurrent use.
type Locator struct {
	mesh      *Mesh
	neighbors [][3]int32
	side      int
	starts    []int32
}

// NewLocator indexes a mesh, which must not change afterwards.
func NewLocator(m *Mesh) *Locator {
	l := &Locator{mesh: m, neighbors: make([][3]int32, len(m.Triangles)), side: 1 + int(math.Sqrt(float64(len(m.Triangles))))}
	l.starts = make([]int32, l.side*l.side)
	for i := range l.starts {
		l.starts[i] = none
	}
	// Two triangles are neighbors when they share the node on an edge.
	firstSide := make([]int32, len(m.Nodes)) // 3·triangle + edge + 1
	for i, t := range m.Triangles {
		for k, node := range t[3:] {
			l.neighbors[i][k] = none
			if side := firstSide[node] - 1; side == none {
				firstSide[node] = int32(3*i+k) + 1
			} else {
				l.neighbors[i][k], l.neighbors[side/3][side%3] = side/3, int32(i)
			}
		}
		l.starts[l.square(centroid([3]Point{m.Nodes[t[0]], m.Nodes[t[1]], m.Nodes[t[2]]}))] = int32(i)
	}
	l.fillStarts()
	return l
}

// fillStarts gives each square without a triangle that of a square before it.
func (l *Locator) fillStarts() {
	for i, start := range l.starts {
		switch {
		case start != none:
		case i == 0:
			l.starts[i] = 0
		case i >= l.side && i%2 == 0 || i%l.side == 0:
			l.starts[i] = l.starts[i-l.side]
		default:
			l.starts[i] = l.starts[i-1]
		}
	}
}

func (l *Locator) square(p Point) int {
	offset, size := p.sub(l.mesh.Box.Min), l.mesh.Box.size()
	index := func(fraction float64) int { return min(max(int(fraction*float64(l.side)), 0), l.side-1) }
	return index(offset.Y/size.Y)*l.side + index(offset.X/size.X)
}

// Find returns the location of p, or for a point outside the box that of
// [Box.Confine].
func (l *Locator) Find(p Point) Location {
	p = l.mesh.Box.Confine(p)
	at := l.walk(p)
	g := l.mesh.geometry(at.Triangle)
	if !g.curved {
		return at
	}
	// A bent edge may have given the point to the neighbor.
	at.local = g.invert(p)
	if k, depth := shallowest(at.local); depth < 0 && l.neighbors[at.Triangle][k] != none {
		other := int(l.neighbors[at.Triangle][k])
		g = l.mesh.geometry(other)
		local := g.invert(p)
		if _, otherDepth := shallowest(local); otherDepth > depth {
			return Location{other, local}
		}
	}
	return at
}

// walk finds the straight triangle around p. The edges are tried in an
// irregular order, because a fixed one can lead in circles.
func (l *Locator) walk(p Point) Location {
	const slack = -1e-9
	nodes, current := l.mesh.Nodes, l.starts[l.square(p)]
	for step := uint32(0); ; step++ {
		t := &l.mesh.Triangles[current]
		origin := nodes[t[0]]
		local := jacobian{nodes[t[1]].sub(origin), nodes[t[2]].sub(origin)}.solve(p.sub(origin))
		depths := [3]float64{1 - local.X - local.Y, local.X, local.Y}
		next := int32(none)
		for i, first := uint32(0), step*2654435761>>16; i < 3 && next == none; i++ {
			if k := (first + i) % 3; depths[k] < slack {
				next = l.neighbors[current][k]
			}
		}
		if next == none || int(step) > 4*len(l.neighbors) {
			return Location{int(current), local}
		}
		current = next
	}
}

// shallowest returns the smallest barycentric coordinate and its vertex.
func shallowest(at Point) (vertex int, depth float64) {
	depth = 1 - at.X - at.Y
	if at.X < depth {
		vertex, depth = 1, at.X
	}
	if at.Y < depth {
		vertex, depth = 2, at.Y
	}
	return vertex, depth
}

// invert returns the local coordinates of p, by Newton's method.
func (g *geometry) invert(p Point) Point {
	straight := geometry{nodes: g.nodes}
	at := straight.jacobian(localCenter).solve(p.sub(g.nodes[0]))
	for range 12 {
		step := g.jacobian(at).solve(p.sub(g.place(at)))
		if size := step.norm(); !(size < 1) || size < 1e-13 {
			break
		}
		at = at.add(step)
	}
	return at
}
