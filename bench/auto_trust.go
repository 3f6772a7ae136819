package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
)

// tripleWellFlux is that of truth/triple_well.npz.
const tripleWellFlux = 8.83770e-3

func benchAutoTrust(b *bench) {
	worst := 0.0
	for seed := range b.seeds(3) {
		worst = max(worst, math.Abs(b.trainAuto(b.tripleWellPairs(1_000_000, seed), seed).number("flux")/tripleWellFlux-1))
	}
	b.atMost("worst relative error of the flux at 1e6 pairs", worst, 0.03)

	points, truth := b.readTruth(b.data("truth", "triple_well.npz"))
	x, seeds := mat.NewDense(points.Rows, points.Cols, points.Data), b.seeds(40)
	var held, covered, warned, claimed, actual float64
	for seed := range seeds {
		b.trainAuto(b.tripleWellPairs(100_000, seed), seed)
		model, err := fcm.Load(b.scratch("auto.npz"))
		b.check(err)
		summary := model.Summary()
		if summary.FluxInterval[0] <= tripleWellFlux && tripleWellFlux <= summary.FluxInterval[1] {
			held++
		}
		warned += float64(len(summary.Warnings))
		q, err := model.Predict(nil, x)
		b.check(err)
		errors, err := model.StandardError(nil, x)
		b.check(err)
		for i, se := range errors {
			miss := math.Abs(q[i] - truth[i])
			if claimed, actual = claimed+se*se, actual+miss*miss; miss <= 2*se {
				covered++
			}
		}
	}
	b.atLeast(fmt.Sprintf("share of %d intervals that hold the flux at 1e5 pairs", seeds), held/float64(seeds), 0.85)
	b.atLeast("share of points within two standard errors", covered/float64(seeds*len(truth)), 0.85)
	b.note("standard error over true error, RMS", math.Sqrt(claimed/actual))
	b.atMost("warnings in those fits", warned, 0)
}
