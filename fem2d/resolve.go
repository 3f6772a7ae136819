package fem2d

import (
	"context"
	"math"
	"slices"
)

const (
	// Cells are not bisected below these fractions of the box: for a thin feature,
	// which a corner resembles at every scale, and for any reason at all.
	thinnest = 2e-6
	smallest = 1e-11
	// mostResolving is the number of cells that the holes' shapes may add.
	mostResolving = 600_000
)

// A discretization is a mesh that agrees with the holes.
type discretization struct {
	*space
	flat    *Mesh
	origins []int32
	locator *Locator
}

// discretize fits the tree to the holes, and refines it until the mesh keeps
// them apart and holds their seeds. With probe it also looks for thin features.
func (t *tree) discretize(ctx context.Context, probe bool) (*discretization, error) {
	for limit := len(t.cells) + mostResolving; ctx.Err() == nil; t.refine() {
		d := &discretization{space: t.fit().quadratic()}
		d.flat, d.origins = d.mesh()
		d.locator = NewLocator(d.flat)
		flaw, hopeless := t.markContacts(d.fitting)
		if flaw == nil {
			flaw, hopeless = t.markLostSeeds(d)
		}
		if probe && !hopeless {
			if thin := t.markThinFeatures(d.space); flaw == nil {
				flaw = thin
			}
		}
		if flaw == nil {
			return d, nil
		}
		if hopeless || len(t.cells) > limit {
			return nil, flaw
		}
	}
	return nil, ctx.Err()
}

// resolveDetails refines the tree around the details of the weight.
func (t *tree) resolveDetails() {
	for open := slices.Clone(t.Details); len(open) > 0; t.refine() {
		s := t.fit().quadratic()
		flat, _ := s.mesh()
		locator := NewLocator(flat)
		open = slices.DeleteFunc(open, func(d Detail) bool {
			i := locator.Find(d.At).Triangle
			return t.diameter(s.leaves[i].cell) <= d.Size || !t.request(s.leaves[i].cell, 2, smallest)
		})
	}
}

// request asks for bisections of a cell, unless it is below a fraction of the box.
func (t *tree) request(c int32, bisections int8, floor float64) bool {
	// Far from the origin, rounding sets the limit.
	least := max(floor*t.Box.size().norm(), 1e-13*max(t.Box.Min.norm(), t.Box.Max.norm()))
	if t.diameter(c) < least {
		return false
	}
	t.cells[c].pending = max(t.cells[c].pending, bisections)
	return true
}

// markContacts marks the triangles that touch both holes.
func (t *tree) markContacts(f *fitting) (flaw *Error, hopeless bool) {
	for i, triangle := range f.triangles {
		var touched [3]bool
		touched[f.parts[i]] = true
		for _, v := range triangle {
			touched[f.owners[v]] = true
		}
		if !touched[Zero] || !touched[One] {
			continue
		}
		flaw = &Error{Fault: HolesTouch, At: t.Box.Confine(centroid(f.corners(triangle)))}
		for _, ends := range edgeEnds {
			if at, found := f.contact(triangle[ends[0]], triangle[ends[1]]); found {
				return &Error{Fault: HolesTouch, At: at}, true
			}
		}
		if !t.request(f.leaves[i].cell, 2, smallest) {
			return flaw, true
		}
	}
	return flaw, false
}

// contact looks for a point between two vertices where one hole runs into the other.
func (f *fitting) contact(i, j int32) (at Point, found bool) {
	if f.owners[i] == Free || f.owners[j] == Free || f.owners[i] == f.owners[j] || f.onEdge[i] || f.onEdge[j] {
		return at, false
	}
	a := f.points[i]
	b := f.Box.near(f.points[j], a)
	at = a.toward(b, f.crossing(f.owners[i], a, b)+10*crossingTolerance)
	return f.Box.Confine(at), f.level(f.owners[j], at) < 0
}

// markLostSeeds marks the triangles around seeds that the mesh leaves outside their hole.
func (t *tree) markLostSeeds(d *discretization) (flaw *Error, hopeless bool) {
	// A lone vertex in a hole does not give the hole its size.
	anchors := make([]Part, len(d.points))
	for i, e := range d.edges {
		if owner := d.owners[len(d.points)+i]; owner != Free {
			anchors[e.ends[0]], anchors[e.ends[1]] = owner, owner
		}
	}
	for _, part := range holes {
		for _, seed := range t.hole(part).Seeds {
			if i := d.locator.Find(seed).Triangle; !d.accountsFor(i, part, seed, anchors) {
				flaw = &Error{TooThin, seed, part}
				if !t.request(d.leaves[i].cell, 2, smallest) {
					return flaw, true
				}
			}
		}
	}
	return flaw, false
}

// accountsFor reports whether a triangle around a seed is in the seed's hole,
// or has an anchor that a straight line through the hole joins to the seed.
func (d *discretization) accountsFor(triangle int, part Part, seed Point, anchors []Part) bool {
	if d.parts[triangle] == part {
		return true
	}
	leaves := func(to Point) bool {
		for t := 0.9; t > 1e-6; t = max(t-0.1, t/2) {
			if d.level(part, seed.toward(to, t)) >= 0 {
				return true
			}
		}
		return false
	}
	for _, v := range d.triangles[triangle] {
		if anchors[v] == part && !leaves(d.Box.near(d.points[v], seed)) {
			return true
		}
	}
	return false
}

// markThinFeatures marks the triangles beside an edge that passes through a
// part to which neither belongs.
func (t *tree) markThinFeatures(s *space) (flaw *Error) {
	for _, e := range s.edges {
		sides := e.triangles
		if sides[1] == none {
			sides[1] = sides[0]
		}
		cells := [2]int32{s.leaves[sides[0]].cell, s.leaves[sides[1]].cell}
		part := s.parts[sides[0]]
		if part != s.parts[sides[1]] || t.cells[cells[0]].probed && t.cells[cells[1]].probed {
			continue
		}
		for _, hole := range holes {
			if part != Free && part != hole {
				continue
			}
			if at, found := s.probe(e, hole, part == hole); found {
				first, second := t.request(cells[0], 2, thinnest), t.request(cells[1], 2, thinnest)
				if first || second {
					flaw = &Error{TooThin, at, hole}
				}
			}
		}
	}
	for _, l := range s.leaves {
		t.cells[l.cell].probed = t.cells[l.cell].pending == 0
	}
	return flaw
}

// probe looks for a point of an edge that is outside the hole, if the edge is
// taken to be inside, or the reverse.
func (s *space) probe(e edge, hole Part, inside bool) (at Point, found bool) {
	from, to := s.segment(e)
	a, b := from, to
	const margin = 0.1 // from an end that is on the hole's edge
	if s.onEdge[e.ends[0]] {
		a = from.toward(to, margin)
	}
	if s.onEdge[e.ends[1]] {
		b = to.toward(from, margin)
	}
	if e.triangles[1] == none && s.onEdge[e.ends[0]] && s.onEdge[e.ends[1]] {
		inside = s.level(hole, a.toward(b, 0.5)) < 0 // the hole may be the wall itself
	}
	clearance := func(t float64) float64 {
		if inside {
			return -s.level(hole, a.toward(b, t))
		}
		return s.level(hole, a.toward(b, t))
	}
	t, found := findNegative(clearance)
	return s.Box.Confine(a.toward(b, t)), found
}

// findNegative looks for a dip below zero on [0, 1] by golden-section search,
// if three samples leave room for one.
func findNegative(f func(float64) float64) (at float64, found bool) {
	f0, f1, f2 := f(0), f(0.5), f(1)
	least, most := min(f0, f1, f2), max(f0, f1, f2)
	const nudge = 1e-6
	switch {
	case f1 < 0:
		return 0.5, true
	case !(least < 1.5*(most-least)), least == f0 && f(nudge) > f0, least == f2 && f(1-nudge) > f2:
		return 0, false
	}
	lo, hi := 0.0, 1.0
	at = 1 / math.Phi
	for best := f(at); best >= 0; {
		if hi-lo < nudge {
			return 0, false
		}
		t := lo + hi - at
		switch value := f(t); {
		case value < best && t < at:
			hi, at, best = at, t, value
		case value < best:
			lo, at, best = at, t, value
		case t < at:
			lo = t
		default:
			hi = t
		}
	}
	return at, true
}
