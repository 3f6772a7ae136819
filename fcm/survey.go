package fcm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// surveyData reads all pairs once, to check them and to take their moments.
func surveyData(ctx context.Context, source pairs.Source) (*dataset, error) {
	d := &dataset{source: source, description: source.Describe(), workspaces: make([]workspace, par.Workers())}
	d.count, d.dim = source.Shape()
	if d.count < 1 || d.dim < 1 {
		return nil, fmt.Errorf("there are %d pairs of %d features: there is nothing to learn from", d.count, d.dim)
	}
	squares := float64(par.Workers()+2) * float64(d.dim) * float64(d.dim)
	err := memory.Check(fmt.Sprintf("the covariance of %d features", d.dim), 8*squares)
	if err != nil {
		return nil, err
	}
	if d.states, err = parseStates(d.description, d.dim); err != nil {
		return nil, err
	}
	first, err := d.gather(&d.workspaces[0], []int{0})
	if err != nil {
		return nil, err
	}

	// Moments about a point of the data lose nothing when it lies far from zero.
	tallies := make([]tally, (d.count+blockRows-1)/blockRows)
	moments, err := d.sum(ctx, d.dim+1, d.dim+1, nil, func(w *workspace, lo int, block *pairs.Set) error {
		tallies[lo/blockRows] = tallyOf(block)
		w.rows.ResizePadded(block.Len(), d.dim+1)
		for i := range block.Len() {
			row := w.rows.Row(i)
			floats.SubTo(row[:d.dim], block.X[i*d.dim:][:d.dim], first.X)
			row[d.dim] = 1
		}
		w.RankUpdate(w.sum, w.rows)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := d.setMoments(moments, first.X); err != nil {
		return nil, err
	}
	var total tally
	for _, t := range tallies {
		total.add(t)
	}
	return d, d.setWeights(total)
}

func parseStates(d pairs.Description, dim int) (points.States, error) {
	return points.ParseStates(d.A, d.B, d.Features, d.Periods, dim)
}

// setMoments takes the mean and covariance from Σ (x − shift, 1)ᵀ(x − shift, 1).
func (d *dataset) setMoments(moments simd.Matrix, shift []float64) error {
	moments.Symmetrize()
	if arrays.FirstNonFinite(moments.Data) >= 0 {
		return errors.New("the start points are so large that their variance overflows: rescale the features")
	}
	n := float64(d.count)
	offset := slices.Clone(moments.Row(d.dim)[:d.dim])
	floats.Scale(1/n, offset)
	d.mean = floats.AddTo(make([]float64, d.dim), shift, offset)
	d.covariance = moments.Slice(0, d.dim, 0, d.dim)
	for i := range d.dim {
		floats.AddScaled(d.covariance.Row(i), -n*offset[i], offset)
		floats.Scale(1/max(n-1, 1), d.covariance.Row(i))
	}
	return nil
}

// A tally counts the pairs and weights of a part of the data.
type tally struct {
	// The norm is the root of the sum of squares, which itself could overflow.
	windows, weight, weightNorm float64
	// touching and crossing are indexed by state. A crossing pair has exactly
	// one end in the state.
	touching [3]Touch
	crossing [3]int
}

func tallyOf(block *pairs.Set) tally {
	var (
		t       tally
		weights [blockRows]float64
	)
	for i, from := range block.XState {
		w, to := givenWeight(block, i), block.YState[i]
		if startsWindow(block, i) {
			t.windows++
			t.weight += w
			weights[i] = w
		}
		if w == 0 {
			continue
		}
		t.touching[from].add(Touch{1, w})
		if to != from {
			t.touching[to].add(Touch{1, w})
			t.crossing[from]++
			t.crossing[to]++
		}
	}
	t.weightNorm = floats.Norm(weights[:], 2)
	return t
}

func (t *tally) add(u tally) {
	t.windows += u.windows
	t.weight += u.weight
	t.weightNorm = math.Hypot(t.weightNorm, u.weightNorm)
	for state := range t.touching {
		t.touching[state].add(u.touching[state])
		t.crossing[state] += u.crossing[state]
	}
}

func (d *dataset) setWeights(t tally) error {
	d.meanWeight, d.totalWeight = t.weight/t.windows, t.windows
	if !(d.meanWeight > 0) || math.IsInf(d.meanWeight, 0) {
		return fmt.Errorf("the weights add up to %g: scale them so that their sum is positive and finite", t.weight)
	}
	d.effectivePairs = math.Pow(t.weight/t.weightNorm, 2)
	for _, state := range []pairs.State{pairs.A, pairs.B} {
		name := map[pairs.State]string{pairs.A: "A", pairs.B: "B"}[state]
		if t.touching[state].Pairs == 0 {
			return fmt.Errorf("no pair with a positive weight touches state %s, so the committor is undetermined: check the definition of %[1]s, or sample near it", name)
		}
		if t.crossing[state] == 0 {
			d.warnings = append(d.warnings, fmt.Sprintf("no pair enters or leaves state %s, so nothing ties the committor to it: sample near the edge of %[1]s, or use a longer lag", name))
		}
		t.touching[state].Weight /= t.weight
	}
	d.touchA, d.touchB = t.touching[pairs.A], t.touching[pairs.B]
	return nil
}
