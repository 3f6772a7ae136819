package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
)

// A tally holds the number of points in each cell of a grid, and the sum of their values.
type tally struct {
	grid         figure.Grid
	counts, sums []float64
}

// tallyCells takes points with two columns.
func tallyCells(grid figure.Grid, points *mat.Dense, values []float64) tally {
	t := tally{grid, make([]float64, len(grid.Z)), make([]float64, len(grid.Z))}
	for i, value := range values {
		if k := grid.Cell(points.At(i, 0), points.At(i, 1)); k >= 0 {
			t.counts[k]++
			t.sums[k] += value
		}
	}
	return t
}

// means has NaN for an empty cell.
func (t tally) means() figure.Grid {
	return t.grid.Map(func(k int) float64 { return t.sums[k] / t.counts[k] })
}

// gridAround returns a grid with so many cells on a side that holds all points.
func gridAround(points *mat.Dense, cells int) figure.Grid {
	span := func(column int) (lo, hi float64) {
		values := mat.Col(nil, column, points)
		lo, hi = floats.Min(values), floats.Max(values)
		margin := 1e-6 * cmp.Or(hi-lo, 1)
		return lo - margin, hi + margin
	}
	x0, x1 := span(0)
	y0, y1 := span(1)
	return figure.NewGrid(x0, x1, y0, y1, cells, cells)
}

// explainedByCells returns the share of the variance of q that any function of the two columns
// explains. It predicts each value by the mean of the others in its cell, so that cells of
// few points earn nothing by chance.
func explainedByCells(points *mat.Dense, q []float64) float64 {
	const pointsPerCell = 50
	t := tallyCells(gridAround(points, 1+int(math.Sqrt(float64(len(q))/pointsPerCell))), points, q)
	predicted, mean := make([]float64, len(q)), stat.Mean(q, nil)
	for i := range q {
		predicted[i] = mean
		if k := t.grid.Cell(points.At(i, 0), points.At(i, 1)); t.counts[k] > 1 {
			predicted[i] = (t.sums[k] - q[i]) / (t.counts[k] - 1)
		}
	}
	return explained(predicted, q)
}

// explainedByPlane returns the share of the variance of q that linear regression on the two columns explains.
func explainedByPlane(points *mat.Dense, q []float64) float64 {
	ones, residual := make([]float64, len(q)), slices.Clone(q)
	floats.AddConst(1, ones)
	var basis [][]float64 // orthonormal, by Gram–Schmidt
	for _, column := range [][]float64{ones, mat.Col(nil, 0, points), mat.Col(nil, 1, points)} {
		length := floats.Norm(column, 2)
		for _, b := range basis {
			floats.AddScaled(column, -floats.Dot(b, column), b)
		}
		if left := floats.Norm(column, 2); left > 1e-10*length {
			floats.Scale(1/left, column)
			floats.AddScaled(residual, -floats.Dot(column, residual), column)
			basis = append(basis, column)
		}
	}
	return explained(floats.SubTo(residual, q, residual), q)
}

// explained is R², or 0 for a constant q.
func explained(predicted, q []float64) float64 {
	if floats.Min(q) == floats.Max(q) {
		return 0
	}
	return stat.RSquaredFrom(predicted, q, nil)
}
