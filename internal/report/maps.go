package report

import (
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/figure"
)

const (
	mapHeight      = 330
	committorLabel = "committor q"
	energyLabel    = "free energy (kT)"
)

// quantile is that of the finite values, or NaN if there are none.
func quantile(values []float64, p float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v-v != 0 })
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return sorted[int(p*float64(len(sorted)-1))]
}

// roundLevels returns about n round values that cover lo to hi.
func roundLevels(lo, hi float64, n int) (levels []float64) {
	if !(hi > lo) {
		return []float64{0, 1}
	}
	step := figure.RoundStep((hi - lo) / float64(n))
	for k := math.Floor(lo / step); (k-1)*step < hi && len(levels) <= n+2; k++ {
		levels = append(levels, k*step)
	}
	return levels
}

// banded colors g in bands between the levels.
func banded(g figure.Grid, label string, colors figure.ColorMap, levels []float64) *figure.Heat {
	return &figure.Heat{Grid: g, Label: label, Map: colors, Min: levels[0], Max: levels[len(levels)-1], Bands: len(levels) - 1}
}

func halfLine(q figure.Grid) figure.Contour {
	return figure.Contour{Name: "q = ½", Quantity: committorLabel, Grid: q, Levels: []float64{0.5}}
}

func committorHeat(q figure.Grid) *figure.Heat {
	// Without its darkest ends, the map lets contours show.
	return banded(q, committorLabel, figure.BlueRed[1:len(figure.BlueRed)-1], roundLevels(0, 1, 20))
}

// A landscape is the committor and an energy over one plane.
type landscape struct {
	axes      func(title string) *figure.Figure
	q, energy figure.Grid
	// energyName is empty if there is no energy. top is the highest worth a color.
	energyName, energyLabel string
	top                     float64
	states                  []outline
}

func (l landscape) energyLines(n int) figure.Contour {
	return figure.Contour{
		Quantity: l.energyLabel, Grid: l.energy, Levels: roundLevels(quantile(l.energy.Z, 0), l.top, n),
		Style: figure.Hairline, Color: figure.Faded(figure.Ink, 0.55),
	}
}

func (l landscape) committor(title string) *figure.Figure {
	f := l.axes(title)
	f.Heat, f.Contours = committorHeat(l.q), []figure.Contour{halfLine(l.q)}
	if l.energyName != "" {
		lines := l.energyLines(12)
		lines.Name = l.energyName + ", every " + number(lines.Levels[1]-lines.Levels[0], 2)
		if l.energyLabel == energyLabel {
			lines.Name += " kT"
		}
		f.Contours = append(f.Contours, lines)
	}
	markStates(f, l.states)
	return f
}

// field draws any other quantity over the plane.
func (l landscape) field(title string, heat *figure.Heat) *figure.Figure {
	f := l.axes(title)
	f.Heat, f.Contours = heat, []figure.Contour{halfLine(l.q)}
	markStates(f, l.states)
	return f
}

func (l landscape) energyMap(title string) *figure.Figure {
	return l.field(title, banded(l.energy, l.energyLabel, figure.Viridis, l.energyLines(24).Levels))
}

// landscapeOf averages the cloud over the plane of u and v.
func (l *learner) landscapeOf(c *cloud, u, v variable) (landscape, *projection) {
	p := project(u, v, c.weights, c.members()...)
	land := landscape{axes: p.axes, q: p.mean(c.q), states: p.outlines(l.states, c.states)}
	if c.weights != nil {
		land.energy, land.energyName, land.energyLabel = p.freeEnergy(), "free energy", energyLabel
		// The rim of the sampled region is high and noisy, but the barrier must show.
		land.top = quantile(land.energy.Z, 0.85)
		barrier := pick(land.energy.Z, where(len(land.q.Z), func(k int) bool { return math.Abs(land.q.Z[k]-0.5) < 0.2 }))
		if pass := quantile(barrier, 0); !math.IsNaN(pass) {
			land.top = max(land.top, min(pass+5, quantile(land.energy.Z, 1)))
		}
	}
	return land, p
}
