package fem2d

import (
	"math"

	"github.com/fastcommittor/committor/internal/frontal"
)

// Where the weight is far too steep for an element, quadratics oscillate and
// the oscillation can grow without bound. Such an element is treated as four
// linear ones with exponential fitting (Scharfetter and Gummel; Xu and
// Zikatanov). All its conductances are positive, so u stays between 0 and 1,
// and a solution in one variable is right at the nodes at any steepness.

// linearParts lists the nodes of the four linear triangles.
var linearParts = [4][3]int{{0, 5, 4}, {5, 1, 3}, {4, 3, 2}, {3, 4, 5}}

// steepWeights holds the log weight at the nodes of an element.
type steepWeights [6]float64

// weighNodes returns the log weights of an element, with lowest where there is none.
func (pr *Problem) weighNodes(g *geometry, lowest float64) *steepWeights {
	var logs steepWeights
	for k, node := range g.nodes {
		if logs[k] = pr.LogWeight(pr.Box.Confine(node)); !isFinite(logs[k]) {
			logs[k] = lowest
		}
	}
	return &logs
}

// eachLink calls visit for each side of each quarter, with its conductance
// shape·exp(level). The weight enters by its harmonic mean along the side.
func (w *steepWeights) eachLink(g *geometry, visit func(i, j int, shape, level float64)) {
	const leastShape = 1e-6 // for a side that faces a right or obtuse angle
	for _, quarter := range linearParts {
		for k, ends := range edgeEnds {
			i, j := quarter[ends[0]], quarter[ends[1]]
			u, v := g.nodes[i].sub(g.nodes[quarter[k]]), g.nodes[j].sub(g.nodes[quarter[k]])
			shape := max(u.dot(v)/math.Abs(u.cross(v))/2, leastShape)
			if drop := math.Abs(w[i] - w[j]); drop > 0 {
				shape *= drop / -math.Expm1(-drop)
			}
			visit(i, j, shape, min(w[i], w[j]))
		}
	}
}

func (s *system) steepConductances(e int, g *geometry, dst *frontal.Block) {
	nodes := &s.elements[s.free[e]]
	s.weights[e].steep.eachLink(g, func(i, j int, shape, level float64) {
		dst[i][j] += shape * relativeWeight(level, s.scales[nodes[i]])
		dst[j][i] += shape * relativeWeight(level, s.scales[nodes[j]])
	})
}

// energy returns ∫ w |∇u|².
func (w *steepWeights) energy(g *geometry, values *[6]float64) (sum logSum) {
	w.eachLink(g, func(i, j int, shape, level float64) {
		if step := math.Abs(values[i] - values[j]); step > flat*math.Abs(values[i]) {
			sum.add(level+2*math.Log(step), shape)
		}
	})
	return sum
}

// overlap returns ∫ w·u·(1−u) and a figure for its relative error. Where u is
// tiny the product is smooth, though neither factor is, so the nodes serve.
func (w *steepWeights) overlap(area float64, u, rest [6]float64) (sum logSum, doubt float64) {
	var vertices logSum
	for k := range 3 {
		vertices.add(w[k], area/3*u[k]*rest[k])
		sum.add(w[3+k], area/3*u[3+k]*rest[3+k])
	}
	const leastDoubt = 0.05
	if sum.sum == 0 {
		return sum, 0
	}
	return sum, leastDoubt + min(math.Abs(math.Expm1(vertices.log()-sum.log())), 1)
}
