package neural

import (
	"context"
	"fmt"
	"slices"

	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/pairs"
)

// Fit trains a network on weighted time-lagged pairs, which it neither changes
// nor retains. It holds out a random fifth of them, and returns the network of
// the epoch that did best on those.
func Fit(ctx context.Context, source pairs.Source, s Settings) (*Net, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	s = s.withDefaults()
	count, dim := source.Shape()
	size := shape{dim, s.Layers, s.Width}
	if err := checkSizes(count, size); err != nil {
		return nil, err
	}
	description := described.Clone(source.Describe())
	states, err := described.States(description, dim)
	if err != nil {
		return nil, err
	}
	data, err := readDataset(ctx, source, s.Plain)
	if err != nil {
		return nil, err
	}
	t, err := newTrainer(data, size, s)
	if err != nil {
		return nil, err
	}

	var (
		best    *Net
		history []Epoch
	)
	for epoch := 1; epoch <= s.Epochs && (best == nil || epoch <= best.summary.BestEpoch+s.Patience); epoch++ {
		losses, err := t.epoch(ctx)
		if err != nil {
			return nil, err
		}
		history = append(history, losses)
		net := &Net{data.inputs, t.average.clone(), states, description, Summary{
			Layers: s.Layers, Width: s.Width, Parameters: size.count(), Rate: s.Rate, Plain: s.Plain, Seed: s.Seed, Pairs: count,
			Epochs: epoch, BestEpoch: epoch, History: history,
			Loss: losses.HeldOutLoss, Flux: described.Flux(losses.HeldOutLoss, description),
		}}
		if s.OnEpoch != nil {
			s.OnEpoch(epoch, net)
		}
		if best == nil || net.summary.Loss < best.summary.Loss {
			best = net
		}
	}
	return t.finish(ctx, *best, history, s)
}

func checkSizes(count int, s shape) error {
	if count < heldOutOneIn || s.dim < 1 {
		return fmt.Errorf("there are %d pairs of %d features, and a network needs at least %d pairs to hold out a fifth", count, s.dim, heldOutOneIn)
	}
	const copies = batchShares + 7 // gradients, moments, and the current, transposed, average, latest and best weights
	padded, layers := float64(s.padded()), float64(s.layers)
	values := float64(count)*float64(2*s.dim+7) + copies*padded*(float64(s.dim)+layers*padded) +
		float64(max(par.Workers(), batchShares))*2*blockPairs*(float64(s.dim)+(layers+2)*padded)
	return memory.Check(fmt.Sprintf("training %d layers of %d neurons on %d pairs of %d features", s.layers, s.width, count, s.dim), 8*values)
}

// finish completes the summary of the best network.
func (t *trainer) finish(ctx context.Context, best Net, history []Epoch, s Settings) (*Net, error) {
	_, interval, err := t.heldOutLoss(ctx, best.weights)
	if err != nil {
		return nil, err
	}
	summary := &best.summary
	summary.Epochs, summary.History = len(history), slices.Clip(history)
	summary.FluxInterval = [2]float64{described.Flux(interval[0], best.description), described.Flux(interval[1], best.description)}
	if summary.Epochs < summary.BestEpoch+s.Patience {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf(
			"training reached its limit of %d epochs, and the held-out loss may still have been falling: allow more epochs, or raise the learning rate", s.Epochs))
	}
	summary.Warnings = append(summary.Warnings, t.crossingWarnings()...)
	return &best, nil
}

// crossingWarnings names the states whose edge the held-out loss cannot see.
func (t *trainer) crossingWarnings() (warnings []string) {
	for k, name := range []string{"A", "B"} {
		state := pairs.A + pairs.State(k)
		crosses := func(i int) bool {
			l := t.data.labels[i]
			return l.informative() && slices.Contains(l.states[:], state)
		}
		if !slices.ContainsFunc(t.training, crosses) || !slices.ContainsFunc(t.heldOut, crosses) {
			warnings = append(warnings, fmt.Sprintf("the training or the held-out pairs have none that enters or leaves state %s, "+
				"so the network is not tied to it: sample near the edge of %[1]s, or use a longer lag", name))
		}
	}
	return warnings
}
