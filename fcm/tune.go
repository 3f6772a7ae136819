package fcm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/batchmeans"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A Grid lists the settings that [Tune] tries, in every combination. An empty
// list stands for three values around the default.
type Grid struct {
	Bandwidths, Ridges []float64
	Ranks              []int
}

// A Trial is the result at one point of a [Grid].
type Trial struct {
	Bandwidth float64 `json:"bandwidth"`
	Ridge     float64 `json:"ridge"`
	Rank      int     `json:"rank"`
	// Loss is measured on the held-out pairs. Margin is half the width of a
	// 95% interval for its excess over the lowest loss of the grid.
	Loss         float64 `json:"loss"`
	Margin       float64 `json:"margin"`
	TrainingLoss float64 `json:"training_loss"`
}

// Tune is the paper's grid search. It fits the method [Paper] at each point of
// the grid with 20% of the pairs held out, as whole groups or stretches of
// time, and returns the trials by increasing held-out loss. Of the settings it
// uses Kernel, Iterations, Directions, Seed and Progress.
func Tune(ctx context.Context, source pairs.Source, grid Grid, s Settings) ([]Trial, error) {
	candidates, err := grid.settings(s)
	if err != nil {
		return nil, err
	}
	training, heldOut, err := splitData(ctx, source)
	if err != nil {
		return nil, err
	}
	trials, batches := make([]Trial, len(candidates)), make([]simd.Matrix, len(candidates))
	best := 0
	for i, candidate := range candidates {
		if s.Progress != nil {
			const steps = 100
			candidate.Progress = func(done, total int) { s.Progress(steps*i+steps*done/total, steps*len(candidates)) }
		}
		model, err := fitPaper(ctx, training, candidate)
		if err == nil {
			batches[i], err = lossByBatch(ctx, heldOut, model.q)
		}
		if err != nil {
			return nil, fmt.Errorf("at bandwidth %g, ridge %g and rank %d: %w", candidate.Bandwidth, candidate.Ridge, candidate.Rank, err)
		}
		trials[i] = Trial{Bandwidth: candidate.Bandwidth, Ridge: candidate.Ridge, Rank: candidate.Rank, TrainingLoss: model.summary.Loss}
		trials[i].Loss, _ = batchmeans.Ratio(batches[i].Row(0), batches[i].Row(1))
		if trials[i].Loss < trials[best].Loss {
			best = i
		}
	}
	for i := range trials {
		trials[i].Margin = pairedMargin(batches[i], batches[best])
	}
	slices.SortStableFunc(trials, func(a, b Trial) int { return cmp.Compare(a.Loss, b.Loss) })
	return trials, nil
}

func (g Grid) settings(base Settings) ([]Settings, error) {
	var all []Settings
	for _, rank := range distinctOr(g.Ranks, 100, 300, 1000) {
		for _, bandwidth := range distinctOr(g.Bandwidths, 0.3, 1, 3) {
			for _, ridge := range distinctOr(g.Ridges, 1e-9, 1e-6, 1e-3) {
				s := withPaperDefaults(Settings{
					Kernel: base.Kernel, Iterations: base.Iterations, Directions: base.Directions, Seed: base.Seed,
					Rank: rank, Bandwidth: bandwidth, Ridge: ridge,
				})
				if err := s.Check(); err != nil {
					return nil, err
				}
				all = append(all, s)
			}
		}
	}
	return all, nil
}

func distinctOr[T cmp.Ordered](values []T, defaults ...T) []T {
	if len(values) == 0 {
		return defaults
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// pairedMargin compares two results of lossByBatch over the batches that have weight.
func pairedMargin(a, b simd.Matrix) float64 {
	var excess, weights []float64
	for j, weight := range a.Row(1) {
		if weight > 0 {
			excess, weights = append(excess, a.Row(0)[j]-b.Row(0)[j]), append(weights, weight)
		}
	}
	_, margin := batchmeans.Ratio(excess, weights)
	return math.Abs(margin)
}

// splitData holds out one fold.
func splitData(ctx context.Context, source pairs.Source) (training, heldOut *dataset, err error) {
	all, err := surveyData(ctx, source, Settings{})
	if err != nil {
		return nil, nil, err
	}
	batching := newBatching(all.count, all.survey.Buckets)
	training, err = surveyData(ctx, foldSource{source, batching, false}, Settings{Method: Paper})
	if err != nil {
		return nil, nil, fmt.Errorf("with 20%% of the pairs held out, %w", err)
	}
	heldOut = newDataset(foldSource{source, batching, true})
	heldOut.meanWeight = all.meanWeight
	if rest := training.meanWeight / trainingBoost; rest >= all.meanWeight*(1-1e-12) {
		return nil, nil, errors.New("the held-out pairs have no weight: give more pairs")
	}
	return training, heldOut, nil
}

// trainingBoost keeps the total weight of the training pairs, so that a ridge
// has the effect that it will have on all pairs.
const trainingBoost = float64(foldCount) / (foldCount - 1)

// A foldSource gives no weight to the pairs on the other side of the split.
type foldSource struct {
	pairs.Source
	batching batching
	heldOut  bool
}

func (f foldSource) Read(scratch *pairs.Set, lo, hi int) (pairs.Set, error) {
	block, err := f.Source.Read(scratch, lo, hi)
	if err != nil {
		return block, err
	}
	weights := make([]float64, block.Len())
	for i := range weights {
		if isHeldOut := foldOf(f.batching.of(&block, lo, i)) == 0; isHeldOut == f.heldOut {
			weights[i] = trainingBoost * givenWeight(&block, i)
		}
	}
	block.W = weights
	return block, nil
}
