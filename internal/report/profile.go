package report

import (
	"math"

	"github.com/fastcommittor/committor/internal/figure"
)

// A profile averages over the points in bins of one variable.
type profile struct {
	v       variable
	lo, hi  float64
	centers []float64
	// bins holds the points of each bin.
	bins    [][]int
	weights []float64
}

func newProfile(c *cloud, v variable) profile {
	p := profile{v: v, weights: c.weights}
	if p.weights == nil {
		p.weights = tabulate(c.len(), one)
	}
	p.lo, p.hi = v.extent(c.members()...)
	n := min(max(int(2*math.Cbrt(float64(c.len()))), 8), 100)
	p.bins = make([][]int, n)
	p.centers = tabulate(n, func(k int) float64 { return p.lo + (float64(k)+0.5)/float64(n)*(p.hi-p.lo) })
	for i := range v.values {
		if t := (v.place(i, p.lo) - p.lo) / (p.hi - p.lo) * float64(n); t >= 0 && t < float64(n) {
			p.bins[int(t)] = append(p.bins[int(t)], i)
		}
	}
	return p
}

func (p profile) sum(k int, f func(i int) float64) (sum float64) {
	for _, i := range p.bins[k] {
		sum += p.weights[i] * f(i)
	}
	return sum
}

func (p profile) mean(f func(i int) float64) []float64 {
	return tabulate(len(p.bins), func(k int) float64 { return p.sum(k, f) / p.sum(k, one) })
}

// curve draws values along the variable, and marks the bins where most points
// lie in a state.
func (p profile) curve(c *cloud, title string, y figure.Axis, values []float64) *figure.Figure {
	f := &figure.Figure{Title: title, X: p.v.axis(p.lo, p.hi), Y: y}
	f.Series = []figure.Series{{Quantity: y.Label, X: p.centers, Y: values, Style: figure.Line, Color: figure.Ink}}
	for s, members := range c.members() {
		member := make([]float64, c.len())
		for _, i := range members {
			member[i] = 1
		}
		share := p.mean(func(i int) float64 { return member[i] })
		if inside := where(len(share), func(k int) bool { return share[k] > 0.5 }); len(inside) > 0 {
			f.Series = append(f.Series, figure.Series{
				Name: "in " + stateNames[s], X: pick(p.centers, inside), Y: pick(values, inside), Style: figure.Markers, Color: figure.Colors[s],
			})
		}
	}
	return f
}

var committorAxis = figure.Axis{Label: committorLabel, Min: -0.04, Max: 1.04}

func (p profile) committor(c *cloud, title string) *figure.Figure {
	mean := p.mean(func(i int) float64 { return c.q[i] })
	f := p.curve(c, title, committorAxis, mean)
	some := evenly(upTo(c.len()), mostDots)
	f.Series = append([]figure.Series{
		{Quantity: "points", X: tabulate(len(some), func(k int) float64 { return p.v.place(some[k], p.lo) }), Y: pick(c.q, some), Style: figure.Dots, Color: figure.Faded(figure.Gray, 0.4)},
		{Name: "q = ½", X: []float64{p.lo, p.hi}, Y: []float64{0.5, 0.5}, Style: figure.Dashed, Color: figure.Gray},
	}, f.Series...)
	return f
}

func (p profile) freeEnergy(c *cloud, title string) *figure.Figure {
	energy := tabulate(len(p.bins), func(k int) float64 { return -math.Log(p.sum(k, one)) })
	aboveMinimum(energy)
	return p.curve(c, title, figure.Axis{Label: energyLabel}, energy)
}
