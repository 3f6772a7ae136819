package reference

import (
	"container/heap"
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/internal/planeset"
)

const (
	windowSide = 161
	// mostWidenings is how often a window may grow by half before the potential
	// is taken not to confine.
	mostWidenings = 20
)

// A window is a grid over a trial box, as in [Summary.Box].
type window [4]float64

func (w window) point(k int) fem2d.Point {
	u, v := float64(k%windowSide)/(windowSide-1), float64(k/windowSide)/(windowSide-1)
	return fem2d.Point{X: w[0] + u*(w[1]-w[0]), Y: w[2] + v*(w[3]-w[2])}
}

func (w window) nearest(x []float64) int {
	index := func(axis int) int {
		return int(math.Round((windowSide - 1) * (x[axis] - w[2*axis]) / (w[2*axis+1] - w[2*axis])))
	}
	return index(1)*windowSide + index(0)
}

func (w *window) include(at fem2d.Point) {
	*w = window{min(w[0], at.X), max(w[1], at.X), min(w[2], at.Y), max(w[3], at.Y)}
}

// findBox completes the box. It holds the discs of the states, and all that
// can be reached from A and B without climbing so far above the pass between
// them that the weight falls well below the tolerance.
func (p *problem) findBox(tolerance float64) error {
	// The states' gradients have the whole system's dimension.
	explored := p.plane
	if p.whole.Dim() > 2 {
		explored = p.whole
	}
	survey, err := landscape.Explore(explored)
	if err != nil {
		return err
	}
	headroom := (max(math.Log(1/tolerance), 10) + 8) / p.plane.Beta
	box, open := p.enclose(survey.A, survey.B, headroom, false)
	if open >= 0 {
		if box, open = p.enclose(survey.A, survey.B, headroom, true); open >= 0 {
			return fmt.Errorf("found no box, since the potential does not confine %s from %s: give walls (--box X0,X1,Y0,Y1)",
				p.summary.Axes[open/2], [2]string{"below", "above"}[open%2])
		}
		p.summary.warnf("the potential does not confine inside a state, so the flux, rho_a and that state's rate depend on the box; give your own (--box)")
	} else {
		box = p.withOtherWells(box, min(p.plane.Energy(survey.A[:2]), p.plane.Energy(survey.B[:2]))+headroom)
	}
	for _, state := range []any{p.plane.A, p.plane.B} {
		if condition, ok := state.(*formula.Condition); ok {
			for _, disc := range condition.Discs() {
				var x [2]float64
				x[disc.U], x[disc.V] = disc.U0, disc.V0
				if condition.Contains(x[:]) {
					box.include(fem2d.Point{X: x[0] - disc.Radius, Y: x[1] - disc.Radius})
					box.include(fem2d.Point{X: x[0] + disc.Radius, Y: x[1] + disc.Radius})
				}
			}
		}
	}
	for side := len(p.plane.Box); side < len(box); side += 2 {
		p.summary.Box[side], p.summary.Box[side+1] = roundOutward(box[side], box[side+1])
	}
	return nil
}

// withOtherWells widens a box to the ground below ceiling that higher barriers
// hide nearby, since it counts in Z. If that ground has no end, it warns instead.
func (p *problem) withOtherWells(box window, ceiling float64) window {
	const reach = 3
	around, widened, span := box, box, max(box[1]-box[0], box[3]-box[2])
	for side := range around {
		around[side] += float64(2*(side%2)-1) * reach * span
	}
	copy(around[:], p.plane.Box)
	step := (2*reach + 1) * span / (windowSide - 1)
	for k := range windowSide * windowSide {
		at, with := around.point(k), box
		if with.include(at); with != box && p.energy(at) < ceiling {
			widened.include(fem2d.Point{X: at.X - step, Y: at.Y - step})
			widened.include(fem2d.Point{X: at.X + step, Y: at.Y + step})
		}
	}
	for side := len(p.plane.Box); side < len(box); side++ {
		if math.Abs(widened[side]-box[side]) >= reach*span {
			p.summary.warnf("the potential is low again beyond the box that was found, behind a high barrier; the results leave that part out")
			return box
		}
	}
	return widened
}

// roundOutward widens a range a little, to ends that are short to write.
func roundOutward(lo, hi float64) (float64, float64) {
	margin := (hi - lo) / 50
	exponent := int(math.Floor(math.Log10((hi - lo) / 10)))
	if exponent >= 0 {
		unit := math.Pow10(exponent)
		return math.Floor((lo-margin)/unit) * unit, math.Ceil((hi+margin)/unit) * unit
	}
	perUnit := math.Pow10(-exponent)
	return math.Floor((lo-margin)*perUnit) / perUnit, math.Ceil((hi+margin)*perUnit) / perUnit
}

// enclose widens a window until a flood stays inside it, and returns the
// flood's extent with open = −1, or else a side that never closes. With
// between, only the points outside both states count.
func (p *problem) enclose(a, b []float64, headroom float64, between bool) (extent window, open int) {
	reach := math.Hypot(a[0]-b[0], a[1]-b[1]) / 2
	w := window{min(a[0], b[0]) - reach, max(a[0], b[0]) + reach, min(a[1], b[1]) - reach, max(a[1], b[1]) + reach}
	copy(w[:], p.plane.Box)
	for range mostWidenings {
		extent, open = window{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}, -1
		for _, k := range p.flood(w, w.nearest(a), w.nearest(b), headroom) {
			if at := w.point(k); !between || !p.plane.A.Contains([]float64{at.X, at.Y}) && !p.plane.B.Contains([]float64{at.X, at.Y}) {
				extent.include(at)
			}
		}
		wider := w
		for side := len(p.plane.Box); side < len(w); side++ {
			outward := float64(2*(side%2)-1) * (w[side|1] - w[side&^1])
			step := outward / (windowSide - 1)
			if math.Abs(extent[side]-w[side]) < math.Abs(step)/2 || !isFinite(extent[side]) {
				wider[side], open = w[side]+outward/2, side
			}
			extent[side] += step
		}
		// A flood that covers little of the window was seen too coarsely.
		narrower := w
		for side := len(p.plane.Box); side < len(w); side += 2 {
			lo, hi := min(extent[side], a[side/2], b[side/2]), max(extent[side+1], a[side/2], b[side/2])
			if span := hi - lo; span > 0 && span < (w[side+1]-w[side])/8 {
				narrower[side], narrower[side+1] = max(lo-span/4, w[side]), min(hi+span/4, w[side+1])
			}
		}
		if narrower != w {
			wider = narrower
		}
		if wider == w {
			break
		}
		w = wider
	}
	return extent, open
}

// flood fills the landscape from a, lowest point first, until it has risen by
// headroom above the level at which it reached b. It returns the points covered.
func (p *problem) flood(w window, a, b int, headroom float64) (covered []int) {
	seen := make([]bool, windowSide*windowSide)
	seen[a] = true
	shore := &shoreline{{a, p.energy(w.point(a))}}
	level, ceiling := math.Inf(-1), math.Inf(1)
	for shore.Len() > 0 && !((*shore)[0].energy > ceiling) {
		lowest := heap.Pop(shore).(shorePoint)
		covered, level = append(covered, lowest.index), max(level, lowest.energy)
		if lowest.index == b {
			ceiling = level + headroom
		}
		for _, k := range planeset.Neighbors(lowest.index, windowSide) {
			if !seen[k] {
				seen[k] = true
				if energy := p.energy(w.point(k)); !math.IsNaN(energy) {
					heap.Push(shore, shorePoint{k, energy})
				}
			}
		}
	}
	return covered
}

type shorePoint struct {
	index  int
	energy float64
}

// A shoreline is a heap with the lowest point first.
type shoreline []shorePoint

func (s shoreline) Len() int           { return len(s) }
func (s shoreline) Less(i, j int) bool { return s[i].energy < s[j].energy }
func (s shoreline) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *shoreline) Push(x any)        { *s = append(*s, x.(shorePoint)) }

func (s *shoreline) Pop() any {
	last := (*s)[len(*s)-1]
	*s = slices.Delete(*s, len(*s)-1, len(*s))
	return last
}
