package neural

import (
	"context"
	"errors"
	"slices"

	"github.com/fastcommittor/committor/internal/batchmeans"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

const (
	batchPairs    = 500
	heldOutOneIn  = 5
	averagedSteps = 500
	// From threadedParameters on, a batch is worth cutting into batchShares
	// for the cores. The cut does not depend on how many there are.
	threadedParameters = 5000
	batchShares        = 8
)

// A trainer is a network in training.
type trainer struct {
	data   *dataset
	random *rng.Rand
	// training is in the order of the last epoch, and heldOut in that of the data.
	training, heldOut []int
	trainingWeight    float64

	// average follows weights, which the optimizer moves, over at most memory steps.
	weights, average parameters
	memory           float64
	transposed       []simd.Matrix
	optimizer        *adamW
	// shares has an entry for each share of a batch, and workers for each thread.
	shares, workers []share
}

func newTrainer(data *dataset, s shape, settings Settings) (*trainer, error) {
	random := rng.New(settings.Seed)
	order := random.Perm(len(data.labels))
	cut := len(order) / heldOutOneIn
	t := &trainer{data: data, random: random, heldOut: order[:cut], training: order[cut:], weights: randomParameters(s, random)}
	slices.Sort(t.heldOut)
	t.trainingWeight = data.totalWeight(t.training)
	if t.trainingWeight == 0 || data.totalWeight(t.heldOut) == 0 {
		return nil, errors.New("so few pairs have a positive weight that a fifth cannot be held out: give more pairs, or weights that are more even")
	}
	t.average, t.memory = t.weights.clone(), averagedSteps
	if settings.Plain {
		t.memory = 1
	}
	t.optimizer = newAdamW(settings.Rate, len(t.weights.all))
	t.shares, t.workers = make([]share, 1), make([]share, par.Workers())
	if s.count() >= threadedParameters {
		t.shares = make([]share, batchShares)
	}
	for i := range t.shares {
		t.shares[i].gradient = newParameters(s)
	}
	return t, nil
}

// epoch takes a step for each batch of the shuffled training pairs.
func (t *trainer) epoch(ctx context.Context) (Epoch, error) {
	t.random.Shuffle(len(t.training), func(i, j int) { t.training[i], t.training[j] = t.training[j], t.training[i] })
	total := 0.0
	for batch := range slices.Chunk(t.training, batchPairs) {
		loss, gradient, err := t.gradient(ctx, batch)
		if err != nil {
			return Epoch{}, err
		}
		t.optimizer.step(t.weights.all, gradient.all, 1/float64(len(batch)))
		total += loss
		t.updateAverage()
	}
	heldOut, _, err := t.heldOutLoss(ctx, t.average)
	return Epoch{Loss: total / t.trainingWeight, HeldOutLoss: heldOut}, err
}

// updateAverage smooths out the noise of the batches. It remembers at most a
// quarter of the steps so far, so as not to lag behind early progress.
func (t *trainer) updateAverage() {
	latest := 1 / max(1, min(t.memory, float64(t.optimizer.steps)/4))
	simd.Combine(t.average.all, 1-latest, t.average.all, latest, t.weights.all)
}

// gradient returns Σ w·(q(x) − q(y))² over a batch, with its gradient.
func (t *trainer) gradient(ctx context.Context, batch []int) (float64, parameters, error) {
	t.transposed = t.weights.transpose(t.transposed)
	err := par.For(ctx, len(t.shares), func(_, i int) error {
		t.shares[i].measure(t.data, piece(batch, i, len(t.shares)), t.weights, t.transposed)
		return nil
	})
	loss, gradient := t.shares[0].loss, t.shares[0].gradient
	for i := 1; i < len(t.shares); i++ {
		loss += t.shares[i].loss
		simd.Combine(gradient.all, 1, gradient.all, 1, t.shares[i].gradient.all)
	}
	return loss, gradient, err
}

// heldOutLoss returns the loss of the given weights, with a 95% interval.
func (t *trainer) heldOutLoss(ctx context.Context, w parameters) (loss float64, interval [2]float64, err error) {
	batches := min(batchmeans.Batches, len(t.heldOut))
	losses, weights := make([]float64, batches), make([]float64, batches)
	err = par.For(ctx, batches, func(worker, i int) error {
		indices, s := piece(t.heldOut, i, batches), &t.workers[worker]
		s.measure(t.data, indices, w, nil)
		losses[i], weights[i] = s.loss, t.data.totalWeight(indices)
		return nil
	})
	loss, interval = batchmeans.Interval(losses, weights)
	return loss, interval, err
}

// piece returns piece i of n nearly equal ones.
func piece(indices []int, i, n int) []int { return indices[i*len(indices)/n : (i+1)*len(indices)/n] }
