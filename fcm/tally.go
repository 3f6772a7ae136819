package fcm

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/pairs"
)

// A tally counts the pairs and weights of a part of the data.
type tally struct {
	// The norm is the root of the sum of squares, which itself could overflow.
	Windows, Weight, WeightNorm float64
	// Touching and Crossing are indexed by state. A crossing pair has exactly
	// one end in the state.
	Touching [3]Touch
	Crossing [3]int
	// Informative counts the pairs that can add to a loss, and RootWeight is their Σ√w.
	Informative int
	RootWeight  float64
}

// informative reports whether a pair with a weight can add to a loss.
func informative(from, to pairs.State) bool { return from != to || from == pairs.Between }

func tallyOf(block *pairs.Set) tally {
	var (
		t       tally
		weights [blockRows]float64
	)
	for i, from := range block.XState {
		w, to := givenWeight(block, i), block.YState[i]
		if startsWindow(block, i) {
			t.Windows++
			t.Weight += w
			weights[i] = w
		}
		if w == 0 {
			continue
		}
		t.Touching[from].add(Touch{1, w})
		if to != from {
			t.Touching[to].add(Touch{1, w})
			t.Crossing[from]++
			t.Crossing[to]++
		}
		if informative(from, to) {
			t.Informative++
			t.RootWeight += math.Sqrt(w)
		}
	}
	t.WeightNorm = floats.Norm(weights[:], 2)
	return t
}

func (t *tally) add(u tally) {
	t.Windows += u.Windows
	t.Weight += u.Weight
	t.WeightNorm = math.Hypot(t.WeightNorm, u.WeightNorm)
	for state := range t.Touching {
		t.Touching[state].add(u.Touching[state])
		t.Crossing[state] += u.Crossing[state]
	}
	t.Informative += u.Informative
	t.RootWeight += u.RootWeight
}

func (d *dataset) setWeights(t tally) error {
	d.meanWeight, d.totalWeight = t.Weight/t.Windows, t.Windows
	if !(d.meanWeight > 0) || math.IsInf(d.meanWeight, 0) {
		return fmt.Errorf("the weights add up to %g: scale them so that their sum is positive and finite", t.Weight)
	}
	d.effectivePairs = math.Pow(t.Weight/t.WeightNorm, 2)
	for _, state := range []pairs.State{pairs.A, pairs.B} {
		name := map[pairs.State]string{pairs.A: "A", pairs.B: "B"}[state]
		if t.Touching[state].Pairs == 0 {
			return fmt.Errorf("no pair with a positive weight touches state %s, so the committor is undetermined: check the definition of %[1]s, or sample near it", name)
		}
		if t.Crossing[state] == 0 {
			d.warnings = append(d.warnings, fmt.Sprintf("no pair enters or leaves state %s, so nothing ties the committor to it: sample near the edge of %[1]s, or use a longer lag", name))
		}
		t.Touching[state].Weight /= t.Weight
	}
	d.touchA, d.touchB = t.Touching[pairs.A], t.Touching[pairs.B]
	return nil
}
