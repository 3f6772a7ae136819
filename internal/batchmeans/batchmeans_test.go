package batchmeans

import (
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
)

func TestIntervalCoversNineteenInTwenty(t *testing.T) {
	const trials, truth = 4000, 3.0
	random, covered := rng.New(1), 0
	top, bottom := make([]float64, Batches), make([]float64, Batches)
	for range trials {
		for i := range top {
			bottom[i] = 1 + random.Float64()
			top[i] = bottom[i] * (truth + 0.5*random.NormFloat64())
		}
		if _, interval := Interval(top, bottom); interval[0] <= truth && truth <= interval[1] {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.935 || share > 0.965 {
		t.Errorf("the interval covers the truth in %.3f of the trials, want 0.95", share)
	}
}
