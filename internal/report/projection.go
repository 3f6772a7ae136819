package report

import (
	"math"

	"github.com/fastcommittor/committor/internal/figure"
)

// A projection averages over the points that lie near each other in the plane
// of two variables.
type projection struct {
	u, v variable
	// grid gives the cells, and cells the one of each point, or −1.
	grid  figure.Grid
	cells []int
	// width is that of the narrower Gaussian, in cells.
	width float64
	// near is the number of points under the narrower Gaussian.
	near    []float64
	covered []bool
	// Across the plane the weights span many powers of ten, and the largest
	// nearby would rule each average. So the local mean of ln w is taken out as
	// level, and the averages use what remains as weights.
	level, weights []float64
}

const (
	projectionCells = 120
	// Where points are sparse, a Gaussian this much wider takes over.
	widerBy = 2.5
	// fewestNear times the width is the number of occupied cells that an average needs.
	fewestNear = 1.2
)

// project prepares the averages. Nil weights are equal.
func project(u, v variable, weights []float64, mustShow ...[]int) *projection {
	n := len(u.values)
	x0, x1 := u.extent(mustShow...)
	y0, y1 := v.extent(mustShow...)
	p := &projection{u: u, v: v, grid: figure.NewGrid(x0, x1, y0, y1, projectionCells, projectionCells), cells: make([]int, n)}
	// The best width of a kernel estimate in the plane falls as n^(−1/6).
	p.width = min(8*math.Pow(float64(n), -1.0/6), 2.5)
	for i := range p.cells {
		p.cells[i] = p.grid.Cell(u.place(i, x0), v.place(i, y0))
	}
	p.weights = tabulate(n, one)
	p.near = p.blur(p.histogram(one), p.width)
	p.covered = p.findCovered()
	p.level = make([]float64, len(p.near))
	if weights != nil {
		p.level = p.average(func(i int) float64 { return math.Log(weights[i]) })
		for i, k := range p.cells {
			if k >= 0 {
				p.weights[i] = math.Exp(min(math.Log(weights[i])-p.level[k], 300))
			}
		}
	}
	return p
}

func one(int) float64 { return 1 }

func (p *projection) histogram(f func(i int) float64) []float64 {
	sums := make([]float64, len(p.grid.Z))
	for i, k := range p.cells {
		if k >= 0 {
			sums[k] += p.weights[i] * f(i)
		}
	}
	return sums
}

func (p *projection) blur(values []float64, width float64) []float64 {
	return blur(p.grid, values, width, p.u.period > 0, p.v.period > 0)
}

// blur convolves the values on the cells of g with a Gaussian of height 1.
func blur(g figure.Grid, values []float64, width float64, wrapX, wrapY bool) []float64 {
	reach := int(3*width) + 1
	bell := tabulate(reach+1, func(d int) float64 { return math.Exp(-0.5 * float64(d*d) / (width * width)) })
	along := func(in []float64, n, stride int, wrap bool) []float64 {
		out := make([]float64, len(in))
		for k, value := range in {
			for i, d := k/stride%n, -reach; value != 0 && d <= reach; d++ {
				if j := (i + d + n) % n; wrap || j == i+d {
					out[k+(j-i)*stride] += value * bell[max(d, -d)]
				}
			}
		}
		return out
	}
	return along(along(values, g.NX, 1, wrapX), g.NY, g.NX, wrapY)
}

// density returns Σ w·f per cell, smoothed more where the points are few.
func (p *projection) density(f func(i int) float64) []float64 {
	const enough = 8
	sums := p.histogram(f)
	narrow, wide := p.blur(sums, p.width), p.blur(sums, widerBy*p.width)
	return tabulate(len(sums), func(k int) float64 {
		trust := p.near[k] / (p.near[k] + enough)
		return (trust*narrow[k] + (1-trust)*wide[k]/(widerBy*widerBy)) / (2 * math.Pi * p.width * p.width)
	})
}

func (p *projection) average(f func(i int) float64) []float64 {
	sums, totals := p.density(f), p.density(one)
	return tabulate(len(sums), func(k int) float64 { return sums[k] / totals[k] })
}

// findCovered closes the gaps between the cells that hold points: it grows
// their region, and shrinks it again by about as much. Stray points drop out.
func (p *projection) findCovered() []bool {
	width := widerBy * p.width
	occupied := make([]float64, len(p.near))
	for _, k := range p.cells {
		if k >= 0 {
			occupied[k] = 1
		}
	}
	around := p.blur(occupied, width)
	grown := tabulate(len(around), func(k int) float64 { return indicator(around[k] >= fewestNear*p.width) })
	inside, all := p.blur(grown, width), p.blur(tabulate(len(around), one), width)
	covered := make([]bool, len(around))
	for k := range covered {
		covered[k] = grown[k] == 1 && inside[k] > 0.9*all[k]
	}
	return covered
}

// masked returns f in the cells that have points nearby.
func (p *projection) masked(f func(k int) float64) figure.Grid {
	return p.grid.Map(func(k int) float64 {
		if !p.covered[k] {
			return math.NaN()
		}
		return f(k)
	})
}

// mean returns the weighted mean of the points' values.
func (p *projection) mean(values []float64) figure.Grid {
	means := p.average(func(i int) float64 { return values[i] })
	return p.masked(func(k int) float64 { return means[k] })
}

// freeEnergy returns −ln of the weighted density, in kT above its minimum.
func (p *projection) freeEnergy() figure.Grid {
	density := p.density(one)
	g := p.masked(func(k int) float64 { return -p.level[k] - math.Log(density[k]) })
	// Blurring the logarithm calms the noise of the weights, and only shifts a harmonic well.
	known := g.Map(func(k int) float64 { return indicator(!math.IsNaN(g.Z[k] - g.Z[k])) })
	filled := g.Map(func(k int) float64 {
		if known.Z[k] == 0 {
			return 0
		}
		return g.Z[k]
	})
	sums, totals := p.blur(filled.Z, 1.5*p.width), p.blur(known.Z, 1.5*p.width)
	g = g.Map(func(k int) float64 {
		if known.Z[k] == 0 {
			return math.NaN()
		}
		return sums[k] / totals[k]
	})
	aboveMinimum(g.Z)
	return g
}

func aboveMinimum(values []float64) {
	least := quantile(values, 0)
	for k := range values {
		values[k] -= least
	}
}

// axes returns an empty figure of the plane.
func (p *projection) axes(title string) *figure.Figure {
	g := p.grid
	ratio := (g.X1 - g.X0) / (g.Y1 - g.Y0)
	return &figure.Figure{
		Title: title, X: p.u.axis(g.X0, g.X1), Y: p.v.axis(g.Y0, g.Y1), Height: mapHeight,
		EqualScales: p.u.unit == p.v.unit && ratio > 0.8 && ratio < 1.3,
	}
}
