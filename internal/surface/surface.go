// Package surface reads a function of two variables that is given on a regular
// grid, and interpolates it.
package surface

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// fewestPoints on an axis make a cubic.
const fewestPoints = 4

// An Axis has N points from First on, Step apart.
type Axis struct {
	Name        string
	N           int
	First, Step float64
	// Period is N·Step, or 0 if the axis is not periodic.
	Period float64
	// Min and Max bound the part in use.
	Min, Max float64
}

func (a Axis) last() float64 { return a.First + float64(a.N-1)*a.Step }

// Wraps reports whether the part in use is a whole period.
func (a Axis) Wraps() bool { return a.Period > 0 && a.Max-a.Min > a.Period*(1-1e-9) }

// A Grid holds the values, with the second axis running fastest.
type Grid struct {
	Axes     [2]Axis
	Values   []float64
	Warnings []string
}

// at returns the index of point i along an axis, in line j of the other.
func (g *Grid) at(axis, i, j int) int {
	if axis == 1 {
		i, j = j, i
	}
	return i*g.Axes[1].N + j
}

// missing also knows 9999999, which WHAM programs write for an empty bin.
func missing(v float64) bool { return !(math.Abs(v) < math.MaxFloat64) || v == 9999999 }

// FillMissing puts the missing values at rise above the highest, and counts them.
func (g *Grid) FillMissing(rise float64) (count int) {
	highest := slices.Max(slices.DeleteFunc(slices.Clone(g.Values), missing))
	for i, v := range g.Values {
		if missing(v) {
			g.Values[i] = highest + rise
			count++
		}
	}
	return count
}

// repeatsEnd reports whether the last line across an axis is the first again.
func (g *Grid) repeatsEnd(axis int) bool {
	var seam, step float64
	for j := range g.Axes[1-axis].N {
		first, second, last := g.Values[g.at(axis, 0, j)], g.Values[g.at(axis, 1, j)], g.Values[g.at(axis, g.Axes[axis].N-1, j)]
		if !missing(first) && !missing(second) && !missing(last) {
			seam, step = seam+math.Abs(last-first), step+math.Abs(second-first)
		}
	}
	return seam <= 1e-3*step
}

// dropEnd removes the last line across an axis.
func (g *Grid) dropEnd(axis int) {
	kept := g.Values[:0]
	for k, v := range g.Values {
		if index := [2]int{k / g.Axes[1].N, k % g.Axes[1].N}; index[axis] != g.Axes[axis].N-1 {
			kept = append(kept, v)
		}
	}
	g.Values = kept
	g.Axes[axis].N--
}

// named reports whether names holds an axis, by its own name or as x1 or x2.
func (g *Grid) named(names []string) (axes [2]bool, err error) {
	known := []string{g.Axes[0].Name, g.Axes[1].Name, "x1", "x2"}
	for _, name := range names {
		i := slices.Index(known, strings.TrimSpace(name))
		if i < 0 {
			return axes, fmt.Errorf("it has no axis %q to make periodic: its axes are %s and %s", name, known[0], known[1])
		}
		axes[i%2] = true
	}
	return axes, nil
}

// stretch spreads an axis without coordinates over a range.
func (g *Grid) stretch(axis int, lo, hi float64, periodic bool) {
	a := &g.Axes[axis]
	a.First, a.Step = lo, (hi-lo)/float64(a.N-1)
	if periodic && !g.repeatsEnd(axis) {
		a.Step = (hi - lo) / float64(a.N)
	}
}

// closeAxis sets the period and the range of an axis.
func (g *Grid) closeAxis(axis int, periodic bool) error {
	a := &g.Axes[axis]
	a.Min, a.Max = a.First, a.last()
	if a.Period == 0 && !periodic {
		return nil
	}
	if a.Period == 0 {
		a.Period = float64(a.N) * a.Step
		if g.repeatsEnd(axis) {
			a.Period -= a.Step
		}
		if math.Abs(a.Period-2*math.Pi) < a.Step/50 { // the coordinates were rounded
			a.Period = 2 * math.Pi
		}
	}
	switch steps := a.Period / a.Step; {
	case math.Abs(steps-float64(a.N-1)) < 0.1:
		g.dropEnd(axis)
	case math.Abs(steps-float64(a.N)) > 0.1:
		return fmt.Errorf("%s has the period %.6g, but its %d points run from %.6g to %.6g: give one whole period", a.Name, a.Period, a.N, a.First, a.last())
	}
	a.Step = a.Period / float64(a.N)
	// The points may be the edges or the centers of bins from 0 or from −period/2.
	for _, origin := range [2]float64{0, -a.Period / 2} {
		for _, offset := range [2]float64{0, a.Step / 2} {
			if math.Abs(a.First-origin-offset) < a.Step/50 {
				a.First, a.Min = origin+offset, origin
			}
		}
	}
	a.Max = a.Min + a.Period
	return nil
}

// crop limits an axis to a range.
func (a *Axis) crop(lo, hi float64) error {
	slack := a.Step * 0.51 // the edge of a bin whose center is the last point
	switch {
	case a.Period > 0 && math.Abs(hi-lo-a.Period) < a.Step/2:
		a.Min, a.Max = lo, lo+a.Period
	case a.Period > 0 && hi-lo < a.Period, lo >= a.Min-slack && hi <= a.Max+slack:
		a.Min, a.Max = lo, hi
	default:
		return fmt.Errorf("the box runs from %.6g to %.6g in %s, but the grid only from %.6g to %.6g: give a smaller box, or none", lo, hi, a.Name, a.Min, a.Max)
	}
	return nil
}

// checkSeam warns of a periodic axis whose ends do not meet.
func (g *Grid) checkSeam(path string, axis int) {
	a := g.Axes[axis]
	var seam, steps float64
	for j := range g.Axes[1-axis].N {
		value := func(i int) float64 { return g.Values[g.at(axis, i, j)] }
		if ends := []float64{value(a.N - 2), value(a.N - 1), value(0), value(1)}; !slices.ContainsFunc(ends, missing) {
			seam, steps = seam+math.Abs(ends[2]-ends[1]), steps+math.Abs(ends[1]-ends[0])+math.Abs(ends[3]-ends[2])
		}
	}
	if a.Period > 0 && seam > 3*steps {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s jumps where the ends of %s are joined; check that the axis is periodic and spans one period", path, a.Name))
	}
}
