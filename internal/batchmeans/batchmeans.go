// Package batchmeans gives the sampling error of a weighted mean over
// correlated pairs, by taking long runs of them to be independent.
package batchmeans

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Batches is the usual number of runs.
const Batches = 20

// Ratio returns Σ top / Σ bottom, for sums over independent batches, and half the
// width of its 95% interval.
func Ratio(top, bottom []float64) (ratio, margin float64) {
	n, total := float64(len(top)), floats.Sum(bottom)
	ratio = floats.Sum(top) / total
	margin = ratio
	if n >= 2 {
		deviations := floats.AddScaledTo(make([]float64, len(top)), top, -ratio, bottom)
		standardError := floats.Norm(deviations, 2) * math.Sqrt(n/(n-1)) / total
		margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * standardError
	}
	return ratio, margin
}

// Interval is Ratio for a quantity that cannot be negative, with the ends of the interval.
func Interval(top, bottom []float64) (ratio float64, interval [2]float64) {
	ratio, margin := Ratio(top, bottom)
	return ratio, [2]float64{max(ratio-margin, 0), ratio + margin}
}
