package fcm

import (
	"context"
	"slices"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A pool is points of the sample, between the states, from which the centers
// are drawn and on which surfaces are compared.
type pool struct {
	points simd.Matrix
	// weights are those that the points stand for.
	weights []float64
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
	var points, weights []float64
	add := func(t []float64, state pairs.State, pair workingPair) {
		if state == pairs.Between {
			points, weights = append(points, t...), append(weights, pair.Copies*pair.Weight)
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
		points, weights = slices.Concat(states[0].mean, states[1].mean), []float64{1, 1}
	}
	f.pool = pool{simd.View(points, len(weights), rows.Dim), weights}
}

// spreadCenters picks at most rank of the rows of z by randomly pivoted
// Cholesky. Unlike the paper's, its kernel has no weights, which would keep
// the centers off the barrier.
func (f *fitter) spreadCenters(kernel Kernel, z simd.Matrix, rank int) (simd.Matrix, error) {
	if z.Rows <= rank {
		return z, nil
	}
	// A tenth of a second's work needs no cancelling.
	landmarks, err := rpCholesky(context.Background(), pointKernel{radials[kernel], z}, rank, f.random)
	return pickRows(z, landmarks), err
}

func pickRows(m simd.Matrix, indices []int) simd.Matrix {
	picked := simd.NewMatrix(len(indices), m.Cols)
	for i, index := range indices {
		copy(picked.Row(i), m.Row(index))
	}
	return picked
}

// A pointKernel is the matrix φ(‖z[i,:] − z[j,:]‖).
type pointKernel struct {
	shape simd.Radial
	z     simd.Matrix
}

func (k pointKernel) diagonal(context.Context) ([]float64, error) {
	return slices.Repeat([]float64{1}, k.z.Rows), nil
}

func (k pointKernel) rows(indices []int) (rowReader, error) {
	points := pickRows(k.z, indices)
	return func(_ int, dst simd.Matrix, cols []int) error {
		simd.NewCenters(k.shape, pickRows(k.z, cols)).Values(dst, points)
		return nil
	}, nil
}
