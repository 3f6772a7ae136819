// Package neural is the baseline that the paper compares its method with: a
// small feedforward network, with tanh layers and a sigmoid, that is trained
// by AdamW on the same loss.
package neural

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A Net is a trained network. It never changes, and is safe for concurrent use.
type Net struct {
	inputs      standardization
	weights     parameters
	states      points.States
	description pairs.Description
	summary     Summary
}

// A Summary says how a network was trained, and how well.
type Summary struct {
	Layers     int     `json:"layers"`
	Width      int     `json:"width"`
	Parameters int     `json:"parameters"`
	Rate       float64 `json:"rate"`
	Plain      bool    `json:"plain"`
	Seed       uint64  `json:"seed"`
	Pairs      int     `json:"pairs"`
	// Epochs were run in all. The network is the one after BestEpoch.
	Epochs    int `json:"epochs"`
	BestEpoch int `json:"best_epoch"`

	// Loss is the weighted mean of (q(x) − q(y))² over the held-out pairs.
	Loss float64 `json:"loss"`
	// Flux is the loss over twice the lag: the number of transitions from A to
	// B per unit time, or per lag if the pairs do not give theirs.
	Flux float64 `json:"flux"`
	// FluxInterval is a 95% interval. It covers the sampling of the pairs,
	// but not the error of the network.
	FluxInterval [2]float64 `json:"flux_interval"`

	// Warnings say why the network may not be trusted, and what to do about it.
	Warnings []string `json:"warnings"`
	History  []Epoch  `json:"history,omitempty"`
}

// An Epoch is one pass over the training pairs.
type Epoch struct {
	// Loss is that of the training pairs, each as its batch met it.
	Loss        float64 `json:"loss"`
	HeldOutLoss float64 `json:"held_out_loss"`
}

// Summary returns a copy of the network's summary.
func (n *Net) Summary() Summary {
	s := n.summary
	s.Warnings, s.History = append([]string{}, s.Warnings...), slices.Clone(s.History)
	return s
}

// Dim returns the number of features.
func (n *Net) Dim() int { return len(n.inputs.mean) }

// Description returns what the pairs said of their features and states.
func (n *Net) Description() pairs.Description { return described.Clone(n.description) }

// KnowsStates reports whether the network can tell from a point's features
// that it lies in A or B. One that was trained from labels alone cannot.
func (n *Net) KnowsStates() bool { return n.states.Known() }

var idlePasses = sync.Pool{New: func() any { return new(pass) }}

// Predict stores the committor at each row of x in dst, which it allocates if
// dst is nil. Values are exactly 0 in A and 1 in B if the states are known.
func (n *Net) Predict(dst []float64, x mat.Matrix) ([]float64, error) {
	dst, err := points.Output(dst, x, n.Dim())
	if err != nil {
		return nil, err
	}
	err = points.ForBlocks(x, func(lo int, block simd.Matrix) {
		p := idlePasses.Get().(*pass)
		defer idlePasses.Put(p)
		p.input.Resize(block.Rows, n.Dim()+1)
		for i := range block.Rows {
			n.inputs.apply(p.input.Row(i), block.Row(i))
		}
		values := dst[lo : lo+block.Rows]
		copy(values, p.forward(n.weights))
		n.states.Impose(values, block)
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}
