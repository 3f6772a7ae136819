package fcm

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/fastcommittor/committor/pairs"
)

// The levels that a path from A to B must cross are the edge of A, the values
// 0.1, 0.3, 0.5, 0.7 and 0.9 of q, and the edge of B.
const levelCount = 7

// checkSums are what the warnings and the error at the states' edges need of the pairs.
type checkSums struct {
	// Crossings counts the pairs that cross each level, and bit b of Batches
	// says that one of them is in batch b.
	Crossings [levelCount]int
	Batches   [levelCount]uint64
	// The barrier has the pairs that start at 0.1 < q < 0.9.
	BarrierPairs, BarrierWeight, BarrierSquares float64
	// For A and B, EdgeWeight is the weight of the pairs that cross its edge,
	// and EdgeJump their Σ w·|Δq|.
	EdgeWeight, EdgeJump [2]float64
}

// zoneOf returns the number of levels below a point.
func zoneOf(q float64, state pairs.State) int {
	if state != pairs.Between {
		return levelCount * int(indicator(state == pairs.B))
	}
	return min(max(int(5*q+1.5), 1), levelCount-1)
}

func (c *checkSums) include(pair *workingPair, qx, qy float64) {
	from, to := zoneOf(qx, pair.From), zoneOf(qy, pair.To)
	if from > 1 && from < levelCount-1 {
		c.BarrierPairs++
		c.BarrierWeight += pair.Weight
		c.BarrierSquares += pair.Weight * pair.Weight
	}
	for level := min(from, to); level < max(from, to); level++ {
		c.Crossings[level]++
		c.Batches[level] |= 1 << pair.Batch
	}
	if (pair.From == pairs.Between) != (pair.To == pairs.Between) {
		state := max(pair.From, pair.To) - pairs.A
		c.EdgeWeight[state] += pair.Weight
		c.EdgeJump[state] += pair.Weight * math.Abs(qx-qy)
	}
}

func (c *checkSums) add(d *checkSums) {
	for level := range levelCount {
		c.Crossings[level] += d.Crossings[level]
		c.Batches[level] |= d.Batches[level]
	}
	c.BarrierPairs += d.BarrierPairs
	c.BarrierWeight += d.BarrierWeight
	c.BarrierSquares += d.BarrierSquares
	for state := range c.EdgeWeight {
		c.EdgeWeight[state] += d.EdgeWeight[state]
		c.EdgeJump[state] += d.EdgeJump[state]
	}
}

// edgeErrors returns the error of q next to A and next to B. A path can touch a
// state and leave it within the lag, so the pairs see its edge about half a
// step away from where it is.
func (c *checkSums) edgeErrors() (errors [2]float64) {
	for state, weight := range c.EdgeWeight {
		if weight > 0 {
			errors[state] = 0.5 * c.EdgeJump[state] / weight
		}
	}
	return errors
}

const (
	fewestCrossings       = 5
	fewestCrossingBatches = 4
	fewestBarrierPairs    = 30
	greatestDisagreement  = 0.1
)

func (c *checkSums) warnings() (warnings []string) {
	if weakest := c.weakestLink(); weakest != "" {
		warnings = append(warnings, weakest+": sample more there, with a bias or a higher temperature, or use a longer lag")
	}
	if c.BarrierSquares > 0 {
		effective := c.BarrierWeight / c.BarrierSquares * c.BarrierWeight
		if effective < fewestBarrierPairs && effective < c.BarrierPairs/4 {
			warnings = append(warnings, fmt.Sprintf("a few weights dominate the barrier: its %.0f pairs count as only %.0f, so the committor and the flux are noisy: "+
				"sample closer to the true temperature, bias fewer coordinates, or add pairs", c.BarrierPairs, effective))
		}
	}
	return warnings
}

// weakestLink describes where the pairs fail to connect A to B, if they do.
func (c *checkSums) weakestLink() string {
	weakest := levelCount / 2
	for level, count := range c.Crossings {
		// An edge that no pair crosses has a warning of its own.
		if isEdge := level == 0 || level == levelCount-1; count < c.Crossings[weakest] && (count > 0 || !isEdge) {
			weakest = level
		}
	}
	place := fmt.Sprintf("q = %.1f", 0.2*float64(weakest)-0.1)
	switch weakest {
	case 0:
		place = "the edge of A"
	case levelCount - 1:
		place = "the edge of B"
	}
	switch count, stretches := c.Crossings[weakest], bits.OnesCount64(c.Batches[weakest]); {
	case count == 0:
		return "the pairs never connect A to B, so the committor is a guess: none crosses " + place
	case count < fewestCrossings:
		return fmt.Sprintf("the pairs barely connect A to B: only %d cross %s", count, place)
	case stretches < fewestCrossingBatches:
		return fmt.Sprintf("the pairs barely connect A to B: all that cross %s lie in %d of %d stretches of the data", place, stretches, batchCount)
	}
	return ""
}
