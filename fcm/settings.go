package fcm

import (
	"context"
	"fmt"
	"math"
)

// A Method names a way to fit a model.
type Method string

// The methods.
const (
	// Auto, the default, chooses the ridge, bandwidth, rank and number of
	// directions by held-out loss, unless they are given. It uses the kernel
	// [Matern32] and 3 iterations, and its memory does not grow with the pairs.
	Auto Method = "auto"
	// Paper is Algorithms 1 and 2 of the paper. Its defaults are the exponential
	// kernel, rank 1000, bandwidth 1, ridge 1e-6, 5 iterations and all directions.
	Paper Method = "paper"
)

// Limits on the settings.
const (
	maxRank       = 20_000
	maxIterations = 1000
	minBandwidth  = 1e-12
	maxBandwidth  = 1e12
)

// Settings control [Fit]. A zero field selects the method's default.
type Settings struct {
	Method Method
	Kernel Kernel
	// Rank is the largest number of landmarks.
	Rank int
	// Bandwidth is the kernel's length scale ε, in units of the total
	// standard deviation of the scaled points.
	Bandwidth float64
	// Ridge is the weight γ of the penalty on the model's norm. For [Paper]
	// it is relative to the weights as given, so scaling them changes its effect.
	// For [Auto] it is relative to weights with a mean of 1.
	Ridge float64
	// Iterations is the number of fits, between which the scaling matrix is updated.
	Iterations int
	// Directions is the largest rank of the scaling matrix once it has been updated.
	Directions int
	Seed       uint64

	// Progress, if set, is told how much of the work is done. Its calls never overlap.
	Progress func(done, total int)
	// OnIteration, if set, gets the model after each iteration, counting from
	// 1. It may keep the model, whose summary is complete only after the last.
	OnIteration func(iteration int, m *Model)

	// Distribute, if set, does each pass of [Auto] over the pairs elsewhere. It
	// returns the results of [ComputePart] for each part of the job, in order.
	Distribute func(ctx context.Context, job []byte, parts int) ([][]byte, error)
	// Parts is the most parts that a job is cut into. Their number is a power of
	// two, which makes the model the same as without Distribute.
	Parts int
}

// Check returns an error if a setting is out of range. [Fit] does this too.
func (s Settings) Check() error {
	switch {
	case s.Method != "" && s.Method != Auto && s.Method != Paper:
		return fmt.Errorf("there is no method %q: choose %s or %s", string(s.Method), Auto, Paper)
	case s.Method == Paper && s.Distribute != nil:
		return fmt.Errorf("the method %s runs on one machine only: choose %s", Paper, Auto)
	case s.Rank < 0 || s.Rank > maxRank:
		return fmt.Errorf("the rank is %d, but must be from 1 to %d", s.Rank, maxRank)
	case s.Bandwidth != 0 && !(s.Bandwidth >= minBandwidth && s.Bandwidth <= maxBandwidth):
		return fmt.Errorf("the bandwidth is %g, but must be from %g to %g: 1 is a good start", s.Bandwidth, minBandwidth, maxBandwidth)
	case !(s.Ridge >= 0) || math.IsInf(s.Ridge, 0):
		return fmt.Errorf("the ridge is %g, but must be positive and finite", s.Ridge)
	case s.Iterations < 0 || s.Iterations > maxIterations:
		return fmt.Errorf("the number of iterations is %d, but must be from 1 to %d", s.Iterations, maxIterations)
	case s.Directions < 0:
		return fmt.Errorf("the number of directions is %d, but must be at least 1", s.Directions)
	case s.Kernel != "":
		return s.Kernel.check()
	}
	return nil
}
