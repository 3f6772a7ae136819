package fem2d

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A vertex moves onto a hole's edge that crosses within snapReach of the way
	// to a neighbor, unless a triangle would shrink below snapArea of its area.
	snapReach = 0.35
	snapArea  = 0.25
	// coincident is the fraction of an edge within which a crossing is at its end.
	coincident = 1e-7
)

// A fitting is a mesh of straight triangles, made from the leaves of a tree,
// whose edges follow the holes.
type fitting struct {
	*Problem
	points []Point
	owners []Part // the hole that each point is in or on the edge of
	onEdge []bool

	triangles [][3]int32
	parts     []Part
	leaves    []leaf // the source of each triangle
}

// A cut is where a hole's edge crosses the segment between two vertices.
type cut struct {
	in, out  int32
	fraction float64
	at       Point
	vertex   int32 // made there, or none
}

type cutSet struct {
	list  []cut
	index map[[2]int32]int
}

func edgeKey(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// fit snaps the vertices that are near a hole's edge onto it, and cuts the
// leaves that it still crosses.
func (t *tree) fit() *fitting {
	leaves := t.leaves()
	room := len(leaves) + len(leaves)/16
	f := &fitting{
		Problem: t.Problem, points: slices.Clone(t.points), owners: slices.Clone(t.parts), onEdge: make([]bool, len(t.points)),
		triangles: make([][3]int32, 0, room), parts: make([]Part, 0, room), leaves: make([]leaf, 0, room),
	}
	cuts := t.findCuts(leaves)
	f.snap(t, leaves, cuts.list)
	for _, l := range leaves {
		f.addLeaf(l, t.cells[l.cell].vertices, &cuts)
	}
	return f
}

func (t *tree) findCuts(leaves []leaf) cutSet {
	cuts := cutSet{index: map[[2]int32]int{}}
	for _, l := range leaves {
		v := t.cells[l.cell].vertices
		for _, ends := range edgeEnds {
			in, out := v[ends[0]], v[ends[1]]
			if (t.parts[in] == Free) == (t.parts[out] == Free) {
				continue
			}
			if _, known := cuts.index[edgeKey(in, out)]; known {
				continue
			}
			if t.parts[in] == Free {
				in, out = out, in
			}
			a := t.points[in]
			b := t.Box.near(t.points[out], a)
			fraction := t.crossing(t.parts[in], a, b)
			cuts.index[edgeKey(in, out)] = len(cuts.list)
			cuts.list = append(cuts.list, cut{in, out, fraction, t.Box.Confine(a.toward(b, fraction)), none})
		}
	}
	return cuts
}

func (c cut) reach() float64 { return min(c.fraction, 1-c.fraction) }

func (c cut) nearEnd() int32 {
	if c.fraction < 0.5 {
		return c.in
	}
	return c.out
}

// snap makes the shortest moves first.
func (f *fitting) snap(t *tree, leaves []leaf, cuts []cut) {
	cuts = slices.DeleteFunc(slices.Clone(cuts), func(c cut) bool { return c.reach() > snapReach })
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(a.reach(), b.reach()) })
	movable := make([]bool, len(f.points))
	for _, c := range cuts {
		movable[c.nearEnd()] = true
	}
	around := map[int32][][3]int32{}
	for _, l := range leaves {
		for _, v := range t.cells[l.cell].vertices {
			if movable[v] {
				around[v] = append(around[v], t.cells[l.cell].vertices)
			}
		}
	}
	for _, c := range cuts {
		v := c.nearEnd()
		if f.onEdge[c.in] || f.onEdge[c.out] {
			continue
		}
		if c.reach() < coincident || f.tryMove(t, v, c.at, around[v]) {
			f.owners[v], f.onEdge[v] = t.parts[c.in], true
		}
	}
}

// tryMove moves a vertex, unless that takes it off the rim or squashes a triangle.
func (f *fitting) tryMove(t *tree, v int32, to Point, around [][3]int32) bool {
	from := f.points[v]
	if rimX, rimY := f.Box.onRim(from); rimX && to.X != from.X || rimY && to.Y != from.Y {
		return false
	}
	f.points[v] = to
	for _, triangle := range around {
		before, after := f.Box.corners(t.points, triangle), f.corners(triangle)
		if doubleArea(after[0], after[1], after[2]) < snapArea*doubleArea(before[0], before[1], before[2]) {
			f.points[v] = from
			return false
		}
	}
	return true
}

// corners returns the images of a triangle's vertices that are next to the first.
func (b Box) corners(points []Point, v [3]int32) [3]Point {
	first := points[v[0]]
	return [3]Point{first, b.near(points[v[1]], first), b.near(points[v[2]], first)}
}

func (f *fitting) corners(v [3]int32) [3]Point { return f.Box.corners(f.points, v) }

// cutVertex returns the vertex at which a hole's edge crosses from a to b, or none.
func (f *fitting) cutVertex(a, b int32, cuts *cutSet) int32 {
	if f.onEdge[a] || f.onEdge[b] || (f.owners[a] == Free) == (f.owners[b] == Free) {
		return none
	}
	c := &cuts.list[cuts.index[edgeKey(a, b)]]
	if c.vertex == none {
		c.vertex = int32(len(f.points))
		f.points, f.owners, f.onEdge = append(f.points, c.at), append(f.owners, f.owners[c.in]), append(f.onEdge, true)
	}
	return c.vertex
}

// addLeaf adds a leaf as one, two or three triangles.
func (f *fitting) addLeaf(l leaf, v [3]int32, cuts *cutSet) {
	add := func(a, b, c int32) {
		triangle := [3]int32{a, b, c}
		f.triangles, f.parts, f.leaves = append(f.triangles, triangle), append(f.parts, f.partOf(triangle)), append(f.leaves, l)
		l.depth = math.MaxUint8
	}
	var on [3]int32 // the cut opposite each vertex
	for k, ends := range edgeEnds {
		on[k] = f.cutVertex(v[ends[0]], v[ends[1]], cuts)
	}
	for k, ends := range edgeEnds {
		apex, b, c := v[k], v[ends[0]], v[ends[1]]
		towardB, towardC := on[ends[1]], on[ends[0]]
		switch {
		case towardB != none && towardC != none:
			add(apex, towardB, towardC)
			if max(f.flatness(towardB, b, c), f.flatness(towardB, c, towardC)) < max(f.flatness(towardB, b, towardC), f.flatness(b, c, towardC)) {
				add(towardB, b, c)
				add(towardB, c, towardC)
			} else {
				add(towardB, b, towardC)
				add(b, c, towardC)
			}
			return
		case on[k] != none && towardB == none && towardC == none:
			add(apex, b, on[k])
			add(apex, on[k], c)
			return
		}
	}
	add(v[0], v[1], v[2])
}

// flatness returns minus the cosine of the largest angle.
func (f *fitting) flatness(a, b, c int32) float64 {
	corners, worst := f.corners([3]int32{a, b, c}), -1.0
	for k, ends := range edgeEnds {
		u, v := corners[ends[0]].sub(corners[k]), corners[ends[1]].sub(corners[k])
		worst = max(worst, -u.dot(v)/(u.norm()*v.norm()))
	}
	return worst
}

func (f *fitting) partOf(triangle [3]int32) Part {
	for _, v := range triangle {
		if !f.onEdge[v] {
			return f.owners[v]
		}
	}
	return f.partAt(centroid(f.corners(triangle)))
}
