package report

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/reference"
)

const streamlineCount = 10

func currentFigure(land landscape, solution *reference.Solution, fields []reference.Fields) *figure.Figure {
	size := land.q.Map(func(k int) float64 { return math.Hypot(fields[k].Current[0], fields[k].Current[1]) })
	if largest := quantile(size.Z, 0.999); largest > 0 {
		floats.Scale(1/largest, size.Z)
	}
	f := land.field("Reactive current", banded(size, "relative size of the current", figure.Blues, roundLevels(0, 1, 20)))
	lines := figure.Series{Name: "streamlines", Style: figure.Thin, Color: figure.Colors[1]}
	for _, seed := range equalFluxPoints(solution, land.q, streamlineCount) {
		for _, sense := range []float64{-1, 1} {
			lines.X, lines.Y = appendStreamline(lines.X, lines.Y, solution, land.q, seed, sense)
		}
	}
	f.Series = append([]figure.Series{lines}, f.Series...)
	return f
}

// equalFluxPoints returns n points of the curve q = ½, with equal flux between them.
func equalFluxPoints(solution *reference.Solution, q figure.Grid, n int) (points [][2]float64) {
	xs, ys := acrossSeams(q, solution.Summary().Periodic).LevelCurves(0.5)
	// The current is normal to the curve, so its size gives the flux through each piece.
	fluxes := tabulate(max(len(xs)-1, 0), func(i int) float64 {
		length := math.Hypot(xs[i+1]-xs[i], ys[i+1]-ys[i])
		if math.IsNaN(length) {
			return 0
		}
		current := solution.At((xs[i]+xs[i+1])/2, (ys[i]+ys[i+1])/2).Current
		return length * math.Hypot(current[0], current[1])
	})
	total, sum := floats.Sum(fluxes), 0.0
	for i, flux := range fluxes {
		for len(points) < n {
			t := ((float64(len(points))+0.5)/float64(n)*total - sum) / flux
			if !(t >= 0 && t <= 1) {
				break
			}
			points = append(points, [2]float64{xs[i] + t*(xs[i+1]-xs[i]), ys[i] + t*(ys[i+1]-ys[i])})
		}
		sum += flux
	}
	return points
}

// acrossSeams repeats the first cells after the last along each periodic axis,
// so that a curve on the seam is found too.
func acrossSeams(g figure.Grid, periodic [2]bool) figure.Grid {
	wider := g
	if periodic[0] {
		wider.X1, wider.NX = g.X1+(g.X1-g.X0)/float64(g.NX), g.NX+1
	}
	if periodic[1] {
		wider.Y1, wider.NY = g.Y1+(g.Y1-g.Y0)/float64(g.NY), g.NY+1
	}
	return wider.Map(func(k int) float64 { return g.Z[k/wider.NX%g.NY*g.NX+k%wider.NX%g.NX] })
}

// appendStreamline follows ∇q by the midpoint rule, with or against its sense,
// until it meets a state or q stops changing. It ends with a gap.
func appendStreamline(xs, ys []float64, solution *reference.Solution, g figure.Grid, at [2]float64, sense float64) ([]float64, []float64) {
	const stepsAcross, keptEvery = 600, 3
	width, height := g.X1-g.X0, g.Y1-g.Y0
	periodic := solution.Summary().Periodic
	step := func(from, at [2]float64, share float64) (to [2]float64, q float64) {
		f := solution.At(at[0], at[1])
		scale := sense * share / stepsAcross / math.Hypot(f.Gradient[0]/width, f.Gradient[1]/height)
		return [2]float64{from[0] + scale*f.Gradient[0], from[1] + scale*f.Gradient[1]}, f.Committor
	}
	last := math.Inf(-int(sense))
	for i := range 5 * stepsAcross {
		middle, q := step(at, at, 0.5)
		if !(sense*q > sense*last) || math.IsNaN(middle[0]+middle[1]) {
			break
		}
		if i%keptEvery == 0 {
			xs, ys = append(xs, at[0]), append(ys, at[1])
		}
		next, _ := step(at, middle, 1)
		if math.IsNaN(next[0] + next[1]) {
			break
		}
		at, last = next, q
		for k, ends := range [2][2]float64{{g.X0, g.X1}, {g.Y0, g.Y1}} {
			if turns := math.Floor((at[k] - ends[0]) / (ends[1] - ends[0])); periodic[k] && turns != 0 {
				at[k] -= turns * (ends[1] - ends[0])
				xs, ys = append(xs, math.NaN()), append(ys, math.NaN())
			}
		}
	}
	return append(xs, at[0], math.NaN()), append(ys, at[1], math.NaN())
}
