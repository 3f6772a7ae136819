package planeset

import (
	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
)

// A cell is a closed rectangle.
type cell struct{ lo, hi [2]float64 }

func cellOf(box fem2d.Box) cell {
	return cell{[2]float64{box.Min.X, box.Min.Y}, [2]float64{box.Max.X, box.Max.Y}}
}

func point(x [2]float64) fem2d.Point { return fem2d.Point{X: x[0], Y: x[1]} }

func (c cell) center() [2]float64 {
	return [2]float64{(c.lo[0] + c.hi[0]) / 2, (c.lo[1] + c.hi[1]) / 2}
}

func (c cell) longestSide() float64 { return max(c.hi[0]-c.lo[0], c.hi[1]-c.lo[1]) }

func (c cell) corners() [4][2]float64 {
	return [4][2]float64{c.lo, {c.hi[0], c.lo[1]}, {c.lo[0], c.hi[1]}, c.hi}
}

func (c cell) quarters() (quarters [4]cell) {
	m := c.center()
	for i, x := range c.corners() {
		quarters[i] = cell{[2]float64{min(x[0], m[0]), min(x[1], m[1])}, [2]float64{max(x[0], m[0]), max(x[1], m[1])}}
	}
	return quarters
}

func (c cell) onRim(x [2]float64) bool {
	return x[0] == c.lo[0] || x[0] == c.hi[0] || x[1] == c.lo[1] || x[1] == c.hi[1]
}

func (c cell) bounds(e *formula.Expression) (least, most float64) { return e.Bounds(c.lo[:], c.hi[:]) }
