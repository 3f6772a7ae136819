package neural

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// readRows is how many pairs are read at a time.
const readRows = 4096

// A standardization turns a point into the input (x − mean)·scale.
type standardization struct{ mean, scale []float64 }

// apply writes the input, and then a 1 for the bias.
func (s standardization) apply(dst, x []float64) {
	const largest = 1e150 // so that no sum is ∞ − ∞
	for j, v := range x {
		dst[j] = min(max((v-s.mean[j])*s.scale[j], -largest), largest)
	}
	dst[len(x)] = 1
}

// A dataset is all pairs in memory, since batches are drawn at random.
type dataset struct {
	inputs standardization
	// ends has the inputs of pair i in rows 2i and 2i+1.
	ends   simd.Matrix
	labels []label
}

// A label is what a pair has besides its points.
type label struct {
	index int
	// weight is on the scale where the mean over windows is 1.
	weight float64
	states [2]pairs.State
	// continues marks a weight that the pair before has already counted.
	continues bool
}

// informative reports whether the pair can add to the loss.
func (l label) informative() bool {
	return l.weight > 0 && (l.states[0] != l.states[1] || l.states[0] == pairs.Between)
}

// windowWeight returns what the pair adds to the total weight.
func (l label) windowWeight() float64 {
	if l.continues {
		return 0
	}
	return l.weight
}

func readDataset(ctx context.Context, source pairs.Source, plain bool) (*dataset, error) {
	count, dim := source.Shape()
	d := &dataset{ends: simd.NewMatrix(2*count, dim+1), labels: make([]label, count)}
	var scratch pairs.Set
	for lo := 0; lo < count; lo += readRows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		block, err := source.Read(&scratch, lo, min(lo+readRows, count))
		if err != nil {
			return nil, err
		}
		if err := block.Check(lo); err != nil {
			return nil, err
		}
		for i := range block.Len() {
			copy(d.ends.Row(2*(lo+i)), block.X[i*dim:][:dim])
			copy(d.ends.Row(2*(lo+i)+1), block.Y[i*dim:][:dim])
			l := label{lo + i, 1, [2]pairs.State{block.XState[i], block.YState[i]}, len(block.Continues) > 0 && block.Continues[i]}
			if len(block.W) > 0 {
				l.weight = block.W[i]
			}
			d.labels[lo+i] = l
		}
	}
	if err := d.normalizeWeights(); err != nil {
		return nil, err
	}
	var err error
	if d.inputs, err = standardizationOf(d.ends.ColRange(0, dim)); err != nil {
		return nil, err
	}
	if plain {
		d.inputs = standardization{make([]float64, dim), slices.Repeat([]float64{1}, dim)}
	}
	for i := range d.ends.Rows {
		d.inputs.apply(d.ends.Row(i), d.ends.Row(i)[:dim])
	}
	return d, nil
}

func (d *dataset) normalizeWeights() error {
	var (
		total, windows float64
		touched        [pairs.B + 1]bool
	)
	for _, l := range d.labels {
		if !l.continues {
			total, windows = total+l.weight, windows+1
		}
		if l.weight > 0 {
			touched[l.states[0]], touched[l.states[1]] = true, true
		}
	}
	mean := total / windows
	if !(mean > 0) || math.IsInf(mean, 0) {
		return fmt.Errorf("the weights add up to %g: scale them so that their sum is positive and finite", total)
	}
	for i, name := range []string{"A", "B"} {
		if !touched[pairs.A+pairs.State(i)] {
			return fmt.Errorf("no pair with a positive weight touches state %s, so the committor is undetermined: check the definition of %[1]s, or sample near it", name)
		}
	}
	for i := range d.labels {
		d.labels[i].weight /= mean
	}
	return nil
}

// inputSpread is the standard deviation of each input. At 1, the random
// first layer starts out bent along features that do not matter, and the
// error on the triple well ends up twice as large.
const inputSpread = 1.0 / 3

// standardizationOf centers and scales each column of x, so that the units of
// the features do not matter. A constant feature becomes 0.
func standardizationOf(x simd.Matrix) (standardization, error) {
	mean, scale, step := make([]float64, x.Cols), make([]float64, x.Cols), make([]float64, x.Cols)
	for i := range x.Rows {
		floats.Add(mean, floats.SubTo(step, x.Row(i), x.Row(0)))
	}
	floats.AddScaledTo(mean, x.Row(0), 1/float64(x.Rows), mean)
	for i := range x.Rows {
		floats.SubTo(step, x.Row(i), mean)
		simd.MulAdd(scale, step, step)
	}
	for j, squares := range scale {
		if math.IsNaN(squares) || math.IsInf(squares, 0) {
			return standardization{}, fmt.Errorf("feature %d is so large that its variance overflows: rescale it", j+1)
		}
		if squares > 0 {
			scale[j] = inputSpread * math.Sqrt(float64(x.Rows)) / math.Sqrt(squares)
		}
	}
	return standardization{mean, scale}, nil
}

// prefetch hides the wait for pairs that lie scattered over memory.
func (d *dataset) prefetch(labels []label) {
	size := 2 * d.ends.Stride
	for _, l := range labels {
		simd.Prefetch(d.ends.Data[l.index*size:][:size])
	}
}

// totalWeight returns the weight of the windows that start at the given pairs.
func (d *dataset) totalWeight(indices []int) float64 {
	total := 0.0
	for _, i := range indices {
		total += d.labels[i].windowWeight()
	}
	return total
}
