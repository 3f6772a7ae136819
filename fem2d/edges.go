package fem2d

// An edge joins two vertices, in the counterclockwise order of its first triangle.
type edge struct {
	ends      [2]int32
	triangles [2]int32 // the second is none on a wall
}

func (e edge) across(triangle int32) int32 {
	if e.triangles[0] == triangle {
		return e.triangles[1]
	}
	return e.triangles[0]
}

// edgeEnds gives the local vertices of the edge opposite each vertex.
var edgeEnds = [3][2]int{{1, 2}, {2, 0}, {0, 1}}

// findEdges numbers the edges, and gives the one opposite each vertex of each triangle.
func findEdges(vertices int, triangles [][3]int32) (edgesOf [][3]int32, edges []edge) {
	edgesOf = make([][3]int32, len(triangles))
	edges = make([]edge, 0, vertices+len(triangles))
	// The edges that leave a vertex form a linked list, by number plus 1.
	head, next := make([]int32, vertices), make([]int32, 0, cap(edges))
	for i, triangle := range triangles {
		for k, ends := range edgeEnds {
			a, b := triangle[ends[0]], triangle[ends[1]]
			e := head[b] - 1
			for e != none && edges[e].ends[1] != a {
				e = next[e] - 1
			}
			if e == none {
				e = int32(len(edges))
				edges = append(edges, edge{[2]int32{a, b}, [2]int32{int32(i), none}})
				next, head[a] = append(next, head[a]), e+1
			} else {
				edges[e].triangles[1] = int32(i)
			}
			edgesOf[i][k] = e
		}
	}
	return edgesOf, edges
}
