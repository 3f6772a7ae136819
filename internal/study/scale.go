package study

import (
	"math"
	"slices"
)

// A Scale says how large a study is.
type Scale struct {
	// Pairs is the size of the largest training set, if the data allow it, and
	// Sizes the number of sizes from 1000 up to it.
	Pairs int `json:"pairs"`
	Sizes int `json:"sizes"`
	// Pool is the number of simulated pairs that training sets are drawn from.
	Pool int `json:"pool"`
	// Points is the number of points at which errors are measured.
	Points int `json:"points"`
	// Rank is that of the paper's method, and Epochs the most that a network trains.
	Rank   int `json:"rank"`
	Epochs int `json:"epochs"`
}

// The scales.
var (
	// Quick only shows that a study works.
	Quick = Scale{Pairs: 3000, Sizes: 2, Pool: 10_000, Points: 500, Rank: 50, Epochs: 10}
	// Default takes about ten minutes on two cores.
	Default = Scale{Pairs: 100_000, Sizes: 10, Pool: 1_000_000, Points: 5000, Rank: 1000, Epochs: 10_000}
	// Full is the paper's.
	Full = Scale{Pairs: 1_000_000, Sizes: 10, Pool: 1_000_000, Points: 5000, Rank: 1000, Epochs: 10_000}
)

const smallestSize = 1000

// sizes returns sizes that are evenly spaced in their logarithm.
func (s Scale) sizes() []int {
	sizes := make([]int, s.Sizes)
	for i := range sizes {
		growth := math.Pow(float64(s.Pairs)/smallestSize, float64(i)/float64(s.Sizes-1))
		sizes[i] = int(math.Round(smallestSize * growth))
	}
	return slices.Compact(sizes)
}
