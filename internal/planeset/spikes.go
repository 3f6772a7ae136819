package planeset

import (
	"math"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
)

// spikeDepth is the halving of the box at which a first mesh samples a function.
const spikeDepth = 5

// A span is the range of some values.
type span struct{ least, most float64 }

// A suspect is a cell in which a function may leave the range that a first
// mesh would expect.
type suspect struct {
	cell
	expected span
}

// Spikes returns the narrow wells, peaks and ridges of a function of two
// variables: places where it strays by more than height from all that coarse
// samples suggest. Its bounds say where to look.
func Spikes(e *formula.Expression, box fem2d.Box, height float64) (details []fem2d.Detail) {
	const mostSuspects = 5000
	cells := []cell{cellOf(box)}
	for range spikeDepth {
		var next []cell
		for _, c := range cells {
			quarters := c.quarters()
			next = append(next, quarters[:]...)
		}
		cells = next
	}
	open := make([]suspect, 0, len(cells))
	samples := make(map[[2]float64]float64, 2*len(cells))
	for _, c := range cells {
		s := span{math.Inf(1), math.Inf(-1)}
		for _, x := range c.corners() {
			v, known := samples[x]
			if !known {
				v = e.Eval(x[:])
				samples[x] = v
			}
			s = span{min(s.least, v), max(s.most, v)}
		}
		margin := height + (s.most-s.least)/2
		open = append(open, suspect{c, span{s.least - margin, s.most + margin}})
	}
	for depth := spikeDepth; depth < deepest && len(open) > 0 && len(open) < mostSuspects; depth++ {
		var next []suspect
		for _, s := range open {
			if least, most := s.bounds(e); !(least < s.expected.least || most > s.expected.most) {
				continue
			}
			center := s.center()
			if v := e.Eval(center[:]); v < s.expected.least || v > s.expected.most {
				details = append(details, fem2d.Detail{At: point(center), Size: s.longestSide()})
				continue
			}
			for _, quarter := range s.quarters() {
				next = append(next, suspect{quarter, s.expected})
			}
		}
		open = next
	}
	return details
}
