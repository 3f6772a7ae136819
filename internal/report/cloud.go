package report

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

// A picture gains nothing from more points than this, or from more values.
const (
	mostPoints = 250_000
	mostValues = 25_000_000
)

// A cloud is the points that the pictures are made from.
type cloud struct {
	x *mat.Dense
	q []float64
	// weights and states are nil unless the points are the starts of pairs.
	weights []float64
	states  []pairs.State
	// named holds the variables that came with the pairs.
	named []variable
}

func (c *cloud) len() int { return len(c.q) }

// pairsCloud draws start points evenly at random, in one pass.
func pairsCloud(ctx context.Context, source pairs.Source, q reference.Committor) (*cloud, error) {
	count, dim := source.Shape()
	names := source.Describe().Variables
	kept := min(count, mostPoints, mostValues/(dim+len(names)))
	share, random := float64(kept)/float64(count), rng.New(0)

	c := &cloud{named: make([]variable, len(names))}
	x := make([]float64, 0, (kept+kept/20)*dim)
	var scratch pairs.Set
	for lo, step := 0, max(1, 1<<18/dim); lo < count; lo += step {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		block, err := source.Read(&scratch, lo, min(lo+step, count))
		if err != nil {
			return nil, err
		}
		for i := range block.Len() {
			weight := 1.0
			if block.W != nil {
				weight = block.W[i]
			}
			// A further piece of a window does not start at equilibrium.
			if random.Float64() >= share || weight == 0 || block.Continues != nil && block.Continues[i] {
				continue
			}
			x = append(x, block.X[i*dim:][:dim]...)
			c.weights, c.states = append(c.weights, weight), append(c.states, block.XState[i])
			for j := range min(len(names), len(block.Values)) {
				c.named[j].values = append(c.named[j].values, block.Values[i*len(names)+j])
			}
		}
	}
	if len(x) == 0 {
		return nil, errors.New("too few of the pairs have a positive weight to draw them; check the weights")
	}
	for j, name := range names {
		c.named[j].name = name
	}
	c.named = slices.DeleteFunc(c.named, func(v variable) bool { return len(v.values) != len(c.weights) })

	c.x = mat.NewDense(len(c.weights), dim, x)
	var err error
	if c.q, err = q.Predict(nil, c.x); err != nil {
		return nil, fmt.Errorf("at the pairs: %w", err)
	}
	for i, state := range c.states {
		switch state {
		case pairs.A:
			c.q[i] = 0
		case pairs.B:
			c.q[i] = 1
		}
	}
	return c, nil
}

// evenly returns at most n entries of all, evenly spaced.
func evenly(all []int, n int) []int {
	if len(all) <= n {
		return all
	}
	some := make([]int, n)
	for i := range some {
		some[i] = all[int(float64(i)*float64(len(all))/float64(n))]
	}
	return some
}

// where returns the i < n for which keep holds.
func where(n int, keep func(i int) bool) (indices []int) {
	for i := range n {
		if keep(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

func upTo(n int) []int { return where(n, func(int) bool { return true }) }

func pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

func tabulate(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

func onBarrier(q float64) bool { return q > 0.1 && q < 0.9 }
