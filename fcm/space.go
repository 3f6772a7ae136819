package fcm

import (
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A space is the coordinates z = linearᵀ(x − origin) in which the kernel is
// round and has unit width: linear·linearᵀ = M/ε².
type space struct {
	origin []float64
	linear simd.Matrix
}

// mapPoints sets the rows of z to the coordinates of the rows of x.
func (s space) mapPoints(w *workspace, z *simd.Matrix, x simd.Matrix) {
	w.centered.Resize(x.Rows, x.Cols)
	for i := range x.Rows {
		s.center(w.centered.Row(i), x.Row(i))
	}
	s.mapCentered(w, z)
}

func (s space) center(dst, x []float64) { simd.Combine(dst, 1, x, -1, s.origin) }

func (s space) mapCentered(w *workspace, z *simd.Matrix) {
	z.Resize(w.centered.Rows, s.linear.Cols)
	w.Mul(*z, w.centered, s.linear)
}

// mappedPairs are pairs in the coordinates of a space. For a function f between
// the states, extended by 0 in A and 1 in B,
//
//	√w·(f(x) − f(y)) = xFactor·f(zx) − yFactor·f(zy) − target.
type mappedPairs struct {
	zx, zy simd.Matrix
	// A factor is √w, or 0 for an end inside A or B.
	xFactor, yFactor []float64
	// target is the paper's b = √w·(1_B(y) − 1_B(x)).
	target []float64
	// index gives each pair's place in the block that it came from.
	index []int
}

func (p *mappedPairs) len() int { return len(p.index) }

// A selection says which pairs of a block to map.
type selection bool

const (
	allPairs selection = false
	// informativePairs leaves out those that add nothing to any loss: with no
	// weight, or with both ends in A or both in B.
	informativePairs selection = true
)

// mapPairs fills p from a block, reusing its storage.
func (s space) mapPairs(w *workspace, p *mappedPairs, data *dataset, block *pairs.Set, keep selection) {
	p.xFactor, p.yFactor, p.target = p.xFactor[:0], p.yFactor[:0], p.target[:0]
	p.index = slices.Grow(p.index[:0], block.Len())
	for i, from := range block.XState {
		root, to := math.Sqrt(data.weight(block, i)), block.YState[i]
		if keep == informativePairs && (root == 0 || !informative(from, to)) {
			continue
		}
		p.index = append(p.index, i)
		p.xFactor = append(p.xFactor, root*indicator(from == pairs.Between))
		p.yFactor = append(p.yFactor, root*indicator(to == pairs.Between))
		p.target = append(p.target, root*(indicator(to == pairs.B)-indicator(from == pairs.B)))
	}
	s.mapRows(w, &p.zx, block.X, p.index)
	s.mapRows(w, &p.zy, block.Y, p.index)
}

// mapRows is mapPoints for the chosen rows of x.
func (s space) mapRows(w *workspace, z *simd.Matrix, x []float64, rows []int) {
	dim := len(s.origin)
	w.centered.Resize(len(rows), dim)
	for i, row := range rows {
		s.center(w.centered.Row(i), x[row*dim:][:dim])
	}
	s.mapCentered(w, z)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
