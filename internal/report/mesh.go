package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/figure"
)

// meshOutlines returns the edges that a state's triangles share with others.
func meshOutlines(mesh *fem2d.Mesh) (outlines []outline) {
	for s, part := range [2]fem2d.Part{fem2d.Zero, fem2d.One} {
		o, uses := outline{name: stateNames[s]}, map[int32]int{}
		inside := where(len(mesh.Parts), func(t int) bool { return mesh.Parts[t] == part })
		var centers []fem2d.Point
		var middle fem2d.Point
		total := 0.0
		for _, t := range inside {
			a, b, c := mesh.Nodes[mesh.Triangles[t][0]], mesh.Nodes[mesh.Triangles[t][1]], mesh.Nodes[mesh.Triangles[t][2]]
			center, area := fem2d.Point{X: (a.X + b.X + c.X) / 3, Y: (a.Y + b.Y + c.Y) / 3}, (b.X-a.X)*(c.Y-a.Y)-(c.X-a.X)*(b.Y-a.Y)
			centers, total = append(centers, center), total+area
			middle.X, middle.Y = middle.X+area/total*(center.X-middle.X), middle.Y+area/total*(center.Y-middle.Y)
			for _, node := range mesh.Triangles[t][3:] {
				uses[node]++
			}
		}
		for _, t := range inside {
			for k, nodes := 0, mesh.Triangles[t]; k < 3; k++ {
				if uses[nodes[3+k]] == 1 {
					o.xs, o.ys = appendEdge(o.xs, o.ys, mesh, nodes, k, 6)
				}
			}
		}
		if len(centers) > 0 {
			// The middle of a bent or broken state may lie outside it.
			nearest := slices.MinFunc(centers, func(a, b fem2d.Point) int {
				return cmp.Compare(math.Hypot(a.X-middle.X, a.Y-middle.Y), math.Hypot(b.X-middle.X, b.Y-middle.Y))
			})
			if math.Hypot(nearest.X-middle.X, nearest.Y-middle.Y) > 0.3*math.Sqrt(total/2) {
				middle = nearest
			}
			o.x, o.y = middle.X, middle.Y
			outlines = append(outlines, o)
		}
	}
	return outlines
}

// appendEdge adds the parabola of the edge opposite corner k in straight pieces, and a gap.
func appendEdge(xs, ys []float64, mesh *fem2d.Mesh, nodes [6]int32, k, pieces int) ([]float64, []float64) {
	a, middle, b := mesh.Nodes[nodes[(k+1)%3]], mesh.Nodes[nodes[3+k]], mesh.Nodes[nodes[(k+2)%3]]
	for i := range pieces + 1 {
		t := float64(i) / float64(pieces)
		along := func(a, middle, b float64) float64 { return a*(1-t)*(1-2*t) + 4*middle*t*(1-t) + b*t*(2*t-1) }
		xs, ys = append(xs, along(a.X, middle.X, b.X)), append(ys, along(a.Y, middle.Y, b.Y))
	}
	return append(xs, math.NaN()), append(ys, math.NaN())
}

func meshFigure(land landscape, mesh *fem2d.Mesh) *figure.Figure {
	edges := figure.Series{Quantity: "edges", Style: figure.Mesh, Color: figure.Colors[0]}
	// An edge is known by the node in its middle.
	drawn := make([]bool, len(mesh.Nodes))
	for t, nodes := range mesh.Triangles {
		for k, middle := range nodes[3:] {
			if mesh.Parts[t] == fem2d.Free && !drawn[middle] {
				drawn[middle] = true
				edges.X, edges.Y = appendEdge(edges.X, edges.Y, mesh, nodes, k, 1)
			}
		}
	}
	f := land.axes("Mesh")
	f.Series = []figure.Series{edges}
	markStates(f, land.states)
	return f
}
