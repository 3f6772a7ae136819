package neural

import (
	"fmt"
	"math"
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

// plainValue evaluates a network by its definition.
func plainValue(w parameters, x []float64) float64 {
	for l := range w.layers + 1 {
		layer := w.layer(l)
		next := make([]float64, layer.Cols)
		for j := range next {
			sum := layer.Row(len(x))[j]
			for i, v := range x {
				sum += v * layer.Row(i)[j]
			}
			if l == w.layers {
				return 1 / (1 + math.Exp(-sum))
			}
			next[j] = math.Tanh(sum)
		}
		x = next
	}
	panic("no output layer")
}

func plainLoss(w parameters, data *dataset, batch []int) float64 {
	loss := 0.0
	for _, i := range batch {
		var q [2]float64
		for end, state := range data.labels[i].states {
			switch state {
			case pairs.Between:
				q[end] = plainValue(w, data.ends.Row(2*i + end)[:w.dim])
			case pairs.B:
				q[end] = 1
			}
		}
		loss += data.labels[i].weight * (q[0] - q[1]) * (q[0] - q[1])
	}
	return loss
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	for _, s := range []shape{{10, 2, 27}, {30, 3, 20}, {1, 1, 1}, {3, 4, 7}, {2, 2, 8}, {3, 2, 70}} {
		t.Run(fmt.Sprint(s), func(t *testing.T) {
			set, random := diffusionPairs(100, s.dim, 1), rng.New(2)
			for i := range set.Len() {
				set.XState[i], set.YState[i] = pairs.State(random.Intn(5)%3), pairs.State(random.Intn(4)%3)
				set.W = append(set.W, float64(random.Intn(4)))
			}
			data, err := readDataset(t.Context(), set, true)
			must(t, err)
			trainer, err := newTrainer(data, s, Settings{})
			must(t, err)
			batch, w := trainer.training, trainer.weights
			loss, gradient, err := trainer.gradient(t.Context(), batch)
			must(t, err)
			if want := plainLoss(w, data, batch); !(math.Abs(loss-want) < 1e-12*want) {
				t.Fatalf("loss = %v, want %v", loss, want)
			}
			// Padding is in the sweep too: its gradient must be 0.
			for i := 0; i < len(w.all); i += 1 + random.Intn(1+len(w.all)/400) {
				const h = 1e-5
				at := w.all[i]
				w.all[i] = at + h
				above := plainLoss(w, data, batch)
				w.all[i] = at - h
				below := plainLoss(w, data, batch)
				w.all[i] = at
				if want := (above - below) / (2 * h); !(math.Abs(gradient.all[i]-want) < 1e-8) {
					t.Fatalf("derivative %d = %v, want %v", i, gradient.all[i], want)
				}
			}
		})
	}
}

func TestThePapersNumbersOfParameters(t *testing.T) {
	for s, want := range map[shape]int{{10, 2, 27}: 1081, {30, 3, 20}: 1481} {
		net := fit(t, diffusionPairs(200, s.dim, 1), Settings{Layers: s.layers, Width: s.width, Epochs: 3})
		inUse := 0
		for _, weight := range net.weights.all {
			if weight != 0 {
				inUse++
			}
		}
		if got := net.Summary().Parameters; got != want || inUse != want {
			t.Errorf("%v reports %d parameters and uses %d, want %d", s, got, inUse, want)
		}
	}
}

// The expected weights are from torch.optim.AdamW with lr=0.1 in double precision.
func TestAdamWMatchesPyTorch(t *testing.T) {
	weights, optimizer := []float64{1, -2, 3}, newAdamW(0.1, 3)
	for _, gradient := range [][]float64{{1, 2e-8, 0}, {-3, 2e-8, 0}, {0.5, 0, 0}} {
		optimizer.step(weights, gradient, 0.5)
	}
	for i, want := range []float64{0.9743222839741953, -2.128596949102419, 2.991008997} {
		if !(math.Abs(weights[i]-want) < 1e-13) {
			t.Errorf("weight %d = %v, want %v", i, weights[i], want)
		}
	}
}
