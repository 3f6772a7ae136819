package figure

import "math"

// LevelCurves returns the curves on which g equals level, as one row of points
// with NaN between curves. It uses marching squares on the cells' centers.
func (g Grid) LevelCurves(level float64) (xs, ys []float64) {
	links, edges := g.crossings(level)
	done := map[edge]bool{}
	follow := func(start edge) {
		for at, more := start, true; more; {
			done[at] = true
			x, y := g.crossing(at, level)
			xs, ys = append(xs, x), append(ys, y)
			neighbors := links[at]
			more = false
			for _, next := range neighbors {
				if !done[next] {
					at, more = next, true
					break
				}
			}
		}
		if len(links[start]) == 2 {
			x, y := g.crossing(start, level)
			xs, ys = append(xs, x), append(ys, y)
		}
		xs, ys = append(xs, math.NaN()), append(ys, math.NaN())
	}
	// Open curves go first, each from an end. What remains is closed.
	for _, neighbors := range []int{1, 2} {
		for _, e := range edges {
			if !done[e] && len(links[e]) == neighbors {
				follow(e)
			}
		}
	}
	return xs, ys
}

// An edge joins two neighboring cells, the lower index first.
type edge [2]int

// crossings links the edges that the curves pass in turn, and lists them.
func (g Grid) crossings(level float64) (links map[edge][]edge, edges []edge) {
	links = map[edge][]edge{}
	link := func(a, b edge) {
		links[a], links[b] = append(links[a], b), append(links[b], a)
		edges = append(edges, a, b)
	}
	for k := range g.NX * max(g.NY-1, 0) {
		if k%g.NX == g.NX-1 {
			continue
		}
		corners := [4]int{k, k + 1, k + g.NX + 1, k + g.NX}
		mean := 0.0
		crossed := make([]edge, 0, 4)
		for i, a := range corners {
			b := corners[(i+1)%4]
			mean += g.Z[a] / 4
			if (g.Z[a] >= level) != (g.Z[b] >= level) {
				crossed = append(crossed, edge{min(a, b), max(a, b)})
			}
		}
		switch {
		case !finite(mean) || len(crossed) == 0:
		case len(crossed) == 2:
			link(crossed[0], crossed[1])
		case (mean >= level) == (g.Z[k] >= level): // a saddle, whose middle sides with the first corner
			link(crossed[0], crossed[1])
			link(crossed[2], crossed[3])
		default:
			link(crossed[3], crossed[0])
			link(crossed[1], crossed[2])
		}
	}
	return links, edges
}

func (g Grid) crossing(e edge, level float64) (x, y float64) {
	t := (level - g.Z[e[0]]) / (g.Z[e[1]] - g.Z[e[0]])
	x0, y0 := g.Center(e[0])
	x1, y1 := g.Center(e[1])
	return x0 + t*(x1-x0), y0 + t*(y1-y0)
}
