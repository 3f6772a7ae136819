package fem2d

import "math"

const none = -1

// A cell is a triangle of the tree. Bisection joins vertex 0 to the middle of
// the opposite edge, and the new vertex is vertex 0 of both children.
type cell struct {
	vertices  [3]int32
	neighbors [3]int32 // across the edge opposite each vertex; kept for leaves only
	child     int32    // the first of two, or none
	pending   int8     // bisections still to do
	probed    bool     // its edges are known to cross no thin feature
}

// A tree is a conforming mesh of the box, refined by newest-vertex bisection.
// Periodic sides share their vertices.
type tree struct {
	*Problem
	nx, ny int
	points []Point
	parts  []Part
	cells  []cell
}

// newTree starts from about squares near-square rectangles, each cut in two.
func newTree(pr *Problem, squares int) *tree {
	const fewest = 4 // so that the nearest periodic image is never in doubt
	size := pr.Box.size()
	count := func(aspect float64) int {
		return 2 * int(math.Round(min(max(math.Sqrt(float64(squares)*aspect), fewest), float64(squares))/2))
	}
	t := &tree{Problem: pr, nx: count(size.X / size.Y), ny: count(size.Y / size.X)}
	columns, rows := t.nx+1, t.ny+1
	if pr.Box.PeriodicX {
		columns--
	}
	if pr.Box.PeriodicY {
		rows--
	}
	for j := range rows {
		for i := range columns {
			t.addPoint(Point{tick(pr.Box.Min.X, pr.Box.Max.X, i, t.nx), tick(pr.Box.Min.Y, pr.Box.Max.Y, j, t.ny)})
		}
	}
	at := func(i, j int) int32 { return int32(j%rows*columns + i%columns) }
	var triangles [][3]int32
	for j := range t.ny {
		for i := range t.nx {
			a, b, c, d := at(i, j), at(i+1, j), at(i+1, j+1), at(i, j+1)
			if (i+j)%2 == 1 {
				a, b, c, d = b, c, d, a
			}
			triangles = append(triangles, [3]int32{b, c, a}, [3]int32{d, a, c})
		}
	}
	edgesOf, edges := findEdges(len(t.points), triangles)
	for i, vertices := range triangles {
		c := cell{vertices: vertices, child: none}
		for k, e := range edgesOf[i] {
			c.neighbors[k] = edges[e].across(int32(i))
		}
		t.cells = append(t.cells, c)
	}
	return t
}

// tick returns the end of step i of n from lo to hi, exactly hi for the last.
func tick(lo, hi float64, i, n int) float64 {
	if i == n {
		return hi
	}
	return lo + (hi-lo)*float64(i)/float64(n)
}

func (t *tree) addPoint(p Point) int32 {
	t.points = append(t.points, p)
	t.parts = append(t.parts, t.partAt(p))
	return int32(len(t.points) - 1)
}

// diameter returns the length of the edge that a cell's bisection cuts.
func (t *tree) diameter(c int32) float64 {
	a, b := t.points[t.cells[c].vertices[1]], t.points[t.cells[c].vertices[2]]
	return t.Box.near(b, a).sub(a).norm()
}

// refine carries out the pending bisections.
func (t *tree) refine() {
	for c := 0; c < len(t.cells); c++ {
		if t.cells[c].child == none && t.cells[c].pending > 0 {
			t.bisect(int32(c))
		}
	}
}

// bisect splits a leaf, and as many others as keep the mesh conforming.
func (t *tree) bisect(c int32) {
	if n := t.cells[c].neighbors[0]; n != none && t.cells[n].neighbors[0] != c {
		t.bisect(n)
	}
	a, b := t.points[t.cells[c].vertices[1]], t.points[t.cells[c].vertices[2]]
	middle := t.addPoint(t.Box.Confine(a.toward(t.Box.near(b, a), 0.5)))
	n := t.cells[c].neighbors[0]
	mine := t.split(c, middle)
	if n == none {
		return
	}
	theirs := t.split(n, middle)
	t.cells[mine].neighbors[1], t.cells[theirs+1].neighbors[2] = theirs+1, mine
	t.cells[theirs].neighbors[1], t.cells[mine+1].neighbors[2] = mine+1, theirs
}

// split adds the two children of c, unlinked along the cut edge, and returns the first.
func (t *tree) split(c, middle int32) int32 {
	parent, first := t.cells[c], int32(len(t.cells))
	v, n, pending := parent.vertices, parent.neighbors, max(parent.pending-1, 0)
	t.cells[c].child = first
	t.cells = append(t.cells,
		cell{vertices: [3]int32{middle, v[0], v[1]}, neighbors: [3]int32{n[2], none, first + 1}, child: none, pending: pending},
		cell{vertices: [3]int32{middle, v[2], v[0]}, neighbors: [3]int32{n[1], first, none}, child: none, pending: pending})
	for child := first; child < first+2; child++ {
		if outer := t.cells[child].neighbors[0]; outer != none {
			for k, back := range t.cells[outer].neighbors {
				if back == c {
					t.cells[outer].neighbors[k] = child
				}
			}
		}
	}
	return first
}

// A leaf is an unsplit cell, with the depth at which its path parts from that
// of the leaf before it.
type leaf struct {
	cell  int32
	depth uint8
}

// leaves lists the leaves in nested-dissection order: the tree's own, below a
// repeated halving of the starting grid. Every separator is a straight line.
func (t *tree) leaves() []leaf {
	list := make([]leaf, 0, len(t.cells)/2+t.nx*t.ny)
	var parting uint8
	var walk func(c int32, depth uint8)
	walk = func(c int32, depth uint8) {
		first := t.cells[c].child
		if first == none {
			list = append(list, leaf{c, parting})
			return
		}
		walk(first, depth+1)
		parting = depth
		walk(first+1, depth+1)
	}
	var halve func(i0, i1, j0, j1 int, depth uint8)
	halve = func(i0, i1, j0, j1 int, depth uint8) {
		switch {
		case i1-i0 > j1-j0:
			halve(i0, (i0+i1)/2, j0, j1, depth+1)
			parting = depth
			halve((i0+i1)/2, i1, j0, j1, depth+1)
		case j1-j0 > 1:
			halve(i0, i1, j0, (j0+j1)/2, depth+1)
			parting = depth
			halve(i0, i1, (j0+j1)/2, j1, depth+1)
		default:
			root := int32(2 * (j0*t.nx + i0))
			walk(root, depth+1)
			parting = depth
			walk(root+1, depth+1)
		}
	}
	halve(0, t.nx, 0, t.ny, 0)
	return list
}
