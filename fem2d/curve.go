package fem2d

import "math"

// leastStretch is the smallest Jacobian that a bent edge may leave in a free
// triangle, relative to the straight one.
const leastStretch = 0.2

// A space is a fitting with quadratic elements. Its nodes are the vertices,
// then the middles of the edges. Periodic sides share them.
type space struct {
	*fitting
	edges    []edge
	elements [][6]int32
	bends    map[int32]bend // by node, for the edges between a hole and a free triangle
	curved   []bool         // by triangle
}

// A bend fits an edge to a hole.
type bend struct {
	shift Point // of the middle node
	// misses are the distances to the hole's true edge, positive to the left, from
	// a quarter and three quarters of the way along.
	misses [2]float64
}

func (f *fitting) quadratic() *space {
	edgesOf, edges := findEdges(len(f.points), f.triangles)
	s := &space{fitting: f, edges: edges, elements: make([][6]int32, len(f.triangles)), bends: map[int32]bend{}, curved: make([]bool, len(f.triangles))}
	first := int32(len(f.points))
	for i, v := range f.triangles {
		s.elements[i] = [6]int32{v[0], v[1], v[2], first + edgesOf[i][0], first + edgesOf[i][1], first + edgesOf[i][2]}
	}
	for _, e := range edges {
		s.owners = append(s.owners, s.edgeOwner(e))
	}
	for i, e := range edges {
		if e.triangles[1] != none && (s.parts[e.triangles[0]] == Free) != (s.parts[e.triangles[1]] == Free) {
			s.bendEdge(first+int32(i), e)
		}
	}
	return s
}

func (s *space) nodes() int { return len(s.owners) }

func (s *space) edgeAt(node int32) edge { return s.edges[int(node)-len(s.points)] }

func (s *space) segment(e edge) (a, b Point) {
	a = s.points[e.ends[0]]
	return a, s.Box.near(s.points[e.ends[1]], a)
}

// edgeOwner returns the hole that fixes the middle of an edge, or Free.
func (s *space) edgeOwner(e edge) Part {
	part := s.parts[e.triangles[0]]
	switch {
	case part != Free:
		return part
	case e.triangles[1] != none:
		return s.parts[e.triangles[1]]
	case s.onEdge[e.ends[0]] && s.onEdge[e.ends[1]]: // a hole may be the wall itself
		a, b := s.segment(e)
		return s.partAt(a.toward(b, 0.5))
	}
	return Free
}

func (s *space) bendEdge(node int32, e edge) {
	a, b := s.segment(e)
	length := b.sub(a).norm()
	left := Point{a.Y - b.Y, b.X - a.X}.scale(1 / length)
	outward := 1.0
	if s.parts[e.triangles[0]] != Free {
		outward = -1
	}
	miss := func(p Point) (float64, bool) {
		distance, found := s.distanceToEdge(s.owners[node], p, left.scale(outward), length)
		return outward * distance, found
	}
	var fitted bend
	middle := a.toward(b, 0.5)
	rimX, rimY := s.Box.onRim(middle)
	if distance, found := miss(middle); found && !rimX && !rimY && math.Abs(distance) > coincident*length {
		s.bends[node] = bend{shift: left.scale(distance)}
		s.curved[e.triangles[0]], s.curved[e.triangles[1]] = true, true
		if s.unfolded(e.triangles[0]) && s.unfolded(e.triangles[1]) {
			fitted = s.bends[node]
		}
	}
	for i, t := range [2]float64{0.25, 0.75} {
		fitted.misses[i], _ = miss(a.toward(b, t).add(fitted.shift.scale(4 * t * (1 - t))))
	}
	s.bends[node] = fitted
}

// distanceToEdge returns how far the hole's edge is from p in the direction
// that leaves the hole. It gives up at a fraction of length, and returns that.
func (s *space) distanceToEdge(part Part, p, outward Point, length float64) (distance float64, found bool) {
	inside := s.level(part, p) < 0
	for _, reach := range [...]float64{1e-3, 0.04, 0.12, 0.35} {
		distance = reach * length
		if !inside {
			distance = -distance
		}
		q := p.add(outward.scale(distance))
		switch qInside := s.level(part, q) < 0; {
		case inside && !qInside:
			return distance * s.crossing(part, p, q), true
		case !inside && qInside:
			return distance * (1 - s.crossing(part, q, p)), true
		}
	}
	return distance, false
}

// unfolded reports whether a bent triangle is still a good element. One in a
// hole only serves for integrals, so it may be flat at its corners.
func (s *space) unfolded(triangle int32) bool {
	g := s.geometry(int(triangle))
	straight := doubleArea(g.nodes[0], g.nodes[1], g.nodes[2])
	for _, at := range localNodes {
		least := leastStretch * straight
		if s.parts[triangle] != Free {
			at, least = at.toward(localCenter, 0.3), 0
		}
		if g.jacobian(at).det() <= least {
			return false
		}
	}
	return true
}

// geometry returns the shape of a triangle, placed inside the box.
func (s *space) geometry(triangle int) geometry {
	c := s.corners(s.triangles[triangle])
	if s.Box.PeriodicX || s.Box.PeriodicY {
		center := s.Box.Confine(centroid(c))
		for k, v := range s.triangles[triangle] {
			c[k] = s.Box.near(s.points[v], center)
		}
	}
	g := geometry{nodes: [6]Point{c[0], c[1], c[2]}, curved: s.curved[triangle]}
	for k, ends := range edgeEnds {
		g.nodes[3+k] = c[ends[0]].add(c[ends[1]]).scale(0.5)
		if g.curved {
			g.nodes[3+k] = g.nodes[3+k].add(s.bends[s.elements[triangle][3+k]].shift)
		}
	}
	return g
}

// mesh lays the space out flat. A node on a periodic side appears once at each
// end, and origins gives the node of the space that each one is.
func (s *space) mesh() (m *Mesh, origins []int32) {
	m = &Mesh{Box: s.Box, Nodes: make([]Point, s.nodes()), Triangles: make([][6]int32, len(s.elements)), Parts: s.parts}
	origins = make([]int32, s.nodes())
	placed := make([]bool, s.nodes())
	images := map[Point]int32{}
	half := s.Box.size().scale(0.5)
	for i, element := range s.elements {
		g := s.geometry(i)
		for k, node := range element {
			p := g.nodes[k]
			if !placed[node] {
				m.Nodes[node], origins[node], placed[node] = p, node, true
			} else if apart := p.sub(m.Nodes[node]); math.Abs(apart.X) > half.X || math.Abs(apart.Y) > half.Y {
				if _, known := images[p]; !known {
					images[p] = int32(len(m.Nodes))
					m.Nodes, origins = append(m.Nodes, p), append(origins, node)
				}
				node = images[p]
			}
			m.Triangles[i][k] = node
		}
	}
	return m, origins
}
