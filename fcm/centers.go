package fcm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A pool is points of the sample, between the states, from which the centers
// are drawn and on which surfaces are compared.
type pool struct {
	points simd.Matrix
	// weights are those of the points' pairs, and copies how many pairs each stands for.
	weights, copies []float64
}

const poolSize = 2000

// thinnedSample returns at most n pairs, evenly spaced in the sample.
func (f *fitter) thinnedSample(n int) workingPairs {
	if f.sample.len() <= n {
		return f.sample
	}
	thin := workingPairs{Dim: f.sample.Dim}
	for i := range n {
		at := i * f.sample.len() / n
		thin.append(f.sample.Pairs[at], f.sample.starts().Row(at), f.sample.ends().Row(at))
	}
	return thin
}

func (f *fitter) drawPool() {
	rows := f.thinnedSample(max(poolSize, 4*f.settings.Rank))
	var points, weights, copies []float64
	add := func(t []float64, state pairs.State, pair workingPair) {
		if state == pairs.Between {
			points, weights, copies = append(points, t...), append(weights, pair.Weight), append(copies, pair.Copies)
		}
	}
	for i, pair := range rows.Pairs {
		add(rows.starts().Row(i), pair.From, pair)
		if pair.From != pairs.Between || rows.len() < poolSize/4 {
			add(rows.ends().Row(i), pair.To, pair)
		}
	}
	if len(weights) == 0 {
		states := f.coordinates.states
		points, weights, copies = slices.Concat(states[0].mean, states[1].mean), ones[:2], ones[:2]
	}
	f.pool = pool{simd.View(points, len(weights), rows.Dim), weights, copies}
}

// emphasis says how much each point needs a center, given f at it: a small
// power of its w·(dq/df)². The paper's full weights would keep the centers
// off the barrier, and none would waste them where nothing happens.
func (p pool) emphasis(link Link, sums []float64) []float64 {
	const power, floor = 0.125, 0.1
	emphasis := make([]float64, len(sums))
	for i, sum := range sums {
		slope := link.derivative(sum)
		emphasis[i] = math.Pow(p.weights[i]*slope*slope, power)
	}
	floats.AddConst(floor*floats.Max(emphasis)+1e-100, emphasis)
	return emphasis
}

// spreadCenters picks at most rank of the rows of z by randomly pivoted
// Cholesky. The emphasis may be nil.
func (f *fitter) spreadCenters(kernel Kernel, z simd.Matrix, emphasis []float64, rank int) (simd.Matrix, error) {
	if emphasis == nil {
		emphasis = slices.Repeat([]float64{1}, z.Rows)
	}
	if z.Rows <= rank {
		return z, nil
	}
	// A tenth of a second's work needs no cancelling.
	landmarks, err := rpCholesky(context.Background(), pointKernel{radials[kernel], z, emphasis}, rank, f.random)
	return pickRows(z, landmarks), err
}

func pickRows(m simd.Matrix, indices []int) simd.Matrix {
	picked := simd.NewMatrix(len(indices), m.Cols)
	for i, index := range indices {
		copy(picked.Row(i), m.Row(index))
	}
	return picked
}

// A pointKernel is the matrix emphasis[i]·φ(‖z[i,:] − z[j,:]‖)·emphasis[j].
type pointKernel struct {
	shape    simd.Radial
	z        simd.Matrix
	emphasis []float64
}

func (k pointKernel) diagonal(context.Context) ([]float64, error) {
	return mapped(k.emphasis, func(e float64) float64 { return e * e }), nil
}

func (k pointKernel) rows(indices []int) (rowReader, error) {
	points := pickRows(k.z, indices)
	return func(_ int, dst simd.Matrix, cols []int) error {
		simd.NewCenters(k.shape, pickRows(k.z, cols)).Values(dst, points)
		factors := pickRows(simd.View(k.emphasis, k.z.Rows, 1), cols).Data
		for i, index := range indices {
			simd.Mul(dst.Row(i), dst.Row(i), factors)
			floats.Scale(k.emphasis[index], dst.Row(i))
		}
		return nil
	}, nil
}
