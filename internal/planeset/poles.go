package planeset

import (
	"math"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
)

// A Pole is a place where a function grows or falls without bound.
type Pole struct {
	At     fem2d.Point
	Rising bool
	// Extended says that it is part of a curve of poles, and not on a wall.
	Extended bool
}

// Poles returns the places where the bounds of a function of two variables
// stay infinite as a cell shrinks, and its values keep moving.
func Poles(e *formula.Expression, box fem2d.Box) (poles []Pole) {
	const depth, followed = 44, 64
	whole := cellOf(box)
	open := []cell{whole}
	thinnings := 0
	for range depth {
		var next []cell
		for _, parent := range open {
			for _, child := range parent.quarters() {
				if least, most := child.bounds(e); math.IsInf(least, 0) || math.IsInf(most, 0) {
					next = append(next, child)
				}
			}
		}
		// Along a line of poles, a few cells stand for all.
		if len(next) >= followed {
			thinnings++
		}
		open = open[:0]
		for i := 0; i < len(next); i += 1 + len(next)/followed {
			open = append(open, next[i])
		}
	}
	for _, c := range open {
		center := c.center()
		// The values at distances that shrink a thousandfold, toward the middle of the box.
		var values [3]float64
		for i, fraction := range [3]float64{1e-5, 1e-8, 1e-11} {
			x := center
			for axis, slant := range [2]float64{1, 0.618} {
				x[axis] += math.Copysign(slant*fraction*(whole.hi[axis]-whole.lo[axis]), whole.center()[axis]-x[axis])
			}
			values[i] = e.Eval(x[:])
		}
		first, second := values[1]-values[0], values[2]-values[1]
		if !(first*second > 0 && math.Abs(second) > max(math.Abs(first)/2, 1e-3)) {
			continue
		}
		for axis := range center {
			if math.Abs(center[axis]) < 2*c.longestSide() {
				center[axis] = 0
			}
		}
		poles = append(poles, Pole{point(center), second > 0, thinnings > depth/2 && !whole.onRim(c.lo) && !whole.onRim(c.hi)})
	}
	return poles
}
