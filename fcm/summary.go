package fcm

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Summary says how a model was fitted, and how well.
type Summary struct {
	// The settings that were used, whether given or chosen. Rank is the number
	// of landmarks, which can be less than was asked for.
	Method    Method  `json:"method"`
	Kernel    Kernel  `json:"kernel"`
	Rank      int     `json:"rank"`
	Bandwidth float64 `json:"bandwidth"`
	Ridge     float64 `json:"ridge"`
	Seed      uint64  `json:"seed"`

	Pairs int `json:"pairs"`
	// EffectivePairs is the effective sample size (Σw)²/Σw².
	EffectivePairs float64 `json:"effective_pairs"`
	TouchA         Touch   `json:"touch_a"`
	TouchB         Touch   `json:"touch_b"`

	// Loss is the weighted mean of (q(x) − q(y))². For [Paper] it is measured
	// on the training pairs, and for [Auto] on held-out ones.
	Loss float64 `json:"loss"`
	// Flux is the loss over twice the lag: the number of transitions from A to
	// B per unit time, or per lag if the pairs do not give theirs.
	Flux float64 `json:"flux"`
	// FluxInterval is a 95% interval. For [Paper] it covers the sampling of
	// the pairs, but not the error of the model.
	FluxInterval [2]float64 `json:"flux_interval"`
	// FluxDependsOnLag reports that the pairs are not known to follow unbiased
	// overdamped dynamics. For others, the flux changes with the lag.
	FluxDependsOnLag bool `json:"flux_depends_on_lag"`

	// Warnings say why the model may not be trusted, and what to do about it.
	Warnings []string    `json:"warnings"`
	History  []Iteration `json:"history"`
}

// A Touch counts the pairs with an end in a state.
type Touch struct {
	Pairs int `json:"pairs"`
	// Weight is their share of the total weight.
	Weight float64 `json:"weight"`
}

func (t *Touch) add(u Touch) {
	t.Pairs += u.Pairs
	t.Weight += u.Weight
}

// An Iteration is one fit with a fixed scaling matrix.
type Iteration struct {
	// Loss is that of the fit before its values are clipped to [0, 1].
	Loss      float64 `json:"loss"`
	Bandwidth float64 `json:"bandwidth"`
	// Map is the [Expansion.Map] that the fit used.
	Map *mat.Dense `json:"-"`
}

// Summary returns a copy of the model's summary.
func (m *Model) Summary() Summary {
	s := m.summary
	s.Warnings, s.History = append([]string{}, s.Warnings...), slices.Clone(s.History)
	for i := range s.History {
		s.History[i].Map = mat.DenseCopyOf(s.History[i].Map)
	}
	return s
}

// summary returns what is known before the first iteration.
func (d *dataset) summary(s Settings) Summary {
	return Summary{
		Method: s.Method, Kernel: s.Kernel, Bandwidth: s.Bandwidth, Ridge: s.Ridge, Seed: s.Seed,
		Pairs: d.count, EffectivePairs: d.effectivePairs, TouchA: d.touchA, TouchB: d.touchB,
		FluxDependsOnLag: !d.description.Overdamped,
	}
}

// record adds an iteration.
func (s *Summary) record(q *expansion, rank int, loss float64) {
	s.Rank, s.Loss = rank, loss
	s.History = append(s.History, Iteration{Loss: loss, Bandwidth: s.Bandwidth, Map: dense(q.linear)})
}
