package xyz

import (
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/md/internal/frame"
)

// Neighboring atoms or beads are 0.09 to 0.5 nm apart, so the two units do not overlap.
const (
	longestInNm        = 0.55
	shortestInAngstrom = 0.7
	longestInAngstrom  = 5.5
)

// guessUnit returns the unit of length in nm, and a warning that gives the reason.
func guessUnit(positions [][3]float64, fromPLUMED bool) (float64, string) {
	distance := typicalNeighborDistance(positions)
	unit, name := frame.Angstrom, "Å"
	reason := fmt.Sprintf("neighboring atoms are %.3g apart", distance)
	switch {
	case distance > 0 && distance < longestInNm:
		unit, name = 1, "nm"
	case distance > shortestInAngstrom && distance < longestInAngstrom:
	case fromPLUMED:
		unit, name, reason = 1, "nm", "its comment line is a box, as PLUMED writes"
	default:
		reason = "that is the custom"
	}
	return unit, fmt.Sprintf("XYZ names no unit of length: taking %s, since %s; if that is wrong, give --length-unit", name, reason)
}

// typicalNeighborDistance returns the median distance from the first atoms to their nearest neighbors.
func typicalNeighborDistance(positions [][3]float64) float64 {
	const sampled, searched = 100, 100_000
	var nearest []float64
	for i, p := range positions[:min(len(positions), sampled)] {
		best := math.Inf(1)
		for j, q := range positions[:min(len(positions), searched)] {
			if x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]; j != i {
				best = min(best, x*x+y*y+z*z)
			}
		}
		nearest = append(nearest, best)
	}
	slices.Sort(nearest)
	return math.Sqrt(nearest[len(nearest)/2])
}
