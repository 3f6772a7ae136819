package md

import "math"

// A lattice finds the shortest periodic image of a displacement.
// The zero lattice is open space.
type lattice struct {
	periodic   bool
	edges      [3]vector
	reciprocal [3]vector // edges[i]·reciprocal[j] = δᵢⱼ
	safe       float64   // a displacement with a smaller square is already the shortest
}

func newLattice(box [3][3]float64) lattice {
	if volume := math.Abs(inner(box[0], crossed(box[1], box[2]))); !(volume > 0) || math.IsInf(volume, 0) {
		return lattice{}
	}
	l := lattice{periodic: true, edges: reduceEdges(box), safe: math.Inf(1)}
	volume := inner(l.edges[0], crossed(l.edges[1], l.edges[2]))
	for i := range 3 {
		l.reciprocal[i] = scaled(1/volume, crossed(l.edges[(i+1)%3], l.edges[(i+2)%3]))
		l.safe = min(l.safe, 0.25/inner(l.reciprocal[i], l.reciprocal[i]))
	}
	return l
}

// reduceEdges returns edges of the same lattice that are nearly orthogonal,
// so that the shortest image lies in a neighboring cell.
func reduceEdges(edges [3]vector) [3]vector {
	for range 20 {
		changed := false
		for i := range 3 {
			for j := range 3 {
				if overlap := inner(edges[i], edges[j]) / inner(edges[j], edges[j]); i != j && math.Abs(overlap) > 0.501 {
					edges[i] = minus(edges[i], scaled(math.Round(overlap), edges[j]))
					changed = true
				}
			}
		}
		if !changed {
			break
		}
	}
	return edges
}

func (l *lattice) shortest(d vector) vector {
	if !l.periodic || inner(d, d) < l.safe {
		return d
	}
	for i := range 3 {
		d = minus(d, scaled(math.Round(inner(d, l.reciprocal[i])), l.edges[i]))
	}
	if inner(d, d) < l.safe {
		return d
	}
	best := d
	for cell := range 27 {
		image := d
		for i, steps := range [3]int{cell % 3, cell / 3 % 3, cell / 9} {
			image = plus(image, scaled(float64(steps-1), l.edges[i]))
		}
		if inner(image, image) < inner(best, best) {
			best = image
		}
	}
	return best
}
