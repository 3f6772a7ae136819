package fcm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A surveyTask is the first pass, which checks the pairs and takes their moments.
type surveyTask struct {
	// Moments about a point of the data lose nothing when it lies far from zero.
	Shift []float64
	// ForAuto asks for all of surveySums, over the pairs that have weight.
	// Without it there are only the tally and the moments of every start point.
	ForAuto bool
}

type surveySums struct {
	Tally tally
	// Starts has the start points, Steps has y − x, and States has the points in A and in B.
	Starts, Steps moments
	States        [2]moments
	Buckets       []float64
}

func (s *surveySums) add(t *surveySums) {
	s.Tally.add(t.Tally)
	s.Starts.add(&t.Starts)
	s.Steps.add(&t.Steps)
	for i := range s.States {
		s.States[i].add(&t.States[i])
	}
	addVector(&s.Buckets, t.Buckets)
}

func (t *surveyTask) worker(d *dataset) chunkWorker {
	shifts := slices.Repeat(t.Shift, blockRows)
	return func(ctx context.Context, w *workspace, chunk int) (partial, error) {
		s := &w.survey
		s.Tally, s.Buckets = tally{}, s.Buckets[:0]
		s.Starts.reset(d.dim)
		if t.ForAuto {
			s.Steps.reset(d.dim)
			s.States[0].reset(d.dim)
			s.States[1].reset(d.dim)
		}
		err := d.visitChunk(ctx, w, chunk, func(w *workspace, lo int, block *pairs.Set) error {
			if err := block.Check(lo); err != nil {
				return err
			}
			s.Tally.add(tallyOf(block))
			w.centered.Resize(block.Len(), d.dim)
			simd.Combine(w.centered.Data, 1, block.X, -1, shifts[:len(block.X)])
			if t.ForAuto {
				s.includeForAuto(w, block, t.Shift)
			} else {
				s.Starts.include(w, w.centered)
			}
			return nil
		})
		return partial{Survey: *s}, err
	}
}

// includeForAuto adds a block whose shifted start points are in w.centered.
func (s *surveySums) includeForAuto(w *workspace, block *pairs.Set, shift []float64) {
	dim := len(shift)
	for k, state := range []pairs.State{pairs.A, pairs.B} {
		w.rows.Resize(block.Len(), dim)
		n := 0
		for i, from := range block.XState {
			if from != state && block.YState[i] != state || givenWeight(block, i) == 0 {
				continue
			}
			if from == state {
				copy(w.rows.Row(n), w.centered.Row(i))
			} else {
				floats.SubTo(w.rows.Row(n), block.Y[i*dim:][:dim], shift)
			}
			n++
		}
		s.States[k].include(w, w.rows.RowRange(0, n))
	}
	w.rows.Resize(block.Len(), dim)
	simd.Combine(w.rows.Data, 1, block.Y, -1, block.X)
	s.Steps.include(w, withoutWeightless(w.rows, block))
	s.Starts.include(w, withoutWeightless(w.centered, block))

	if len(block.Group) > 0 && len(s.Buckets) == 0 {
		s.Buckets = zeros(s.Buckets, groupBuckets)
	}
	for _, group := range block.Group {
		s.Buckets[bucketOf(group)]++
	}
}

// withoutWeightless moves the rows of the pairs with weight to the top of m, and returns them.
func withoutWeightless(m simd.Matrix, block *pairs.Set) simd.Matrix {
	if !slices.Contains(block.W, 0) {
		return m
	}
	n := 0
	for i, w := range block.W {
		if w > 0 {
			copy(m.Row(n), m.Row(i))
			n++
		}
	}
	return m.RowRange(0, n)
}

// surveyData reads all pairs once.
func surveyData(ctx context.Context, source pairs.Source, s Settings) (*dataset, error) {
	d := newDataset(source)
	d.distribute, d.parts = s.Distribute, s.Parts
	if d.count < 1 || d.dim < 1 {
		return nil, fmt.Errorf("there are %d pairs of %d features: there is nothing to learn from", d.count, d.dim)
	}
	task := surveyTask{ForAuto: s.Method != Paper}
	squares := float64(par.Workers()+4) * float64(d.dim) * float64(d.dim) * (1 + 3*indicator(task.ForAuto))
	err := memory.Check(fmt.Sprintf("the covariance of %d features", d.dim), 8*squares)
	if err != nil {
		return nil, err
	}
	if d.states, err = described.States(d.description, d.dim); err != nil {
		return nil, err
	}
	first, err := d.source.Read(new(pairs.Set), 0, 1)
	if err != nil {
		return nil, err
	}
	if err := first.Check(0); err != nil {
		return nil, err
	}
	task.Shift = slices.Clone(first.X)
	result, err := d.run(ctx, job{Survey: &task})
	if err != nil {
		return nil, err
	}
	d.survey = result.Survey
	if err := d.setWeights(d.survey.Tally); err != nil {
		return nil, err
	}
	d.mean = floats.AddTo(make([]float64, d.dim), task.Shift, d.survey.Starts.mean())
	d.covariance = d.survey.Starts.covariance()
	if arrays.FirstNonFinite(d.covariance.Data) >= 0 || task.ForAuto && arrays.FirstNonFinite(d.survey.Steps.scatter().Data) >= 0 {
		return nil, errors.New("the points are so large that their variance overflows: rescale the features")
	}
	return d, nil
}
