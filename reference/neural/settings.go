package neural

import (
	"cmp"
	"fmt"
)

// Limits on the settings.
const (
	maxLayers = 100
	maxWidth  = 10_000
	maxRate   = 1
)

// Settings control [Fit]. A zero field selects its default.
type Settings struct {
	// Layers is the number of hidden layers, 2 by default, and Width the
	// number of neurons in each, 27 by default.
	Layers, Width int
	// Rate is the learning rate of AdamW, 1e-3 by default.
	Rate float64
	// Patience is the number of epochs without a lower held-out loss after
	// which training stops, 20 by default.
	Patience int
	// Epochs is the largest number of epochs, 10,000 by default.
	Epochs int
	// Plain trains just as the paper does. Otherwise the features are
	// standardized, and the network is a moving average of the optimizer's steps.
	Plain bool
	Seed  uint64

	// OnEpoch, if set, gets the network as it is after each epoch, counting
	// from 1. It may keep the network, whose summary has no interval or warnings.
	OnEpoch func(epoch int, n *Net)
}

// Check returns an error if a setting is out of range. [Fit] does this too.
func (s Settings) Check() error {
	switch {
	case s.Layers < 0 || s.Layers > maxLayers:
		return fmt.Errorf("the number of layers is %d, but must be from 1 to %d", s.Layers, maxLayers)
	case s.Width < 0 || s.Width > maxWidth:
		return fmt.Errorf("the width is %d, but must be from 1 to %d", s.Width, maxWidth)
	case !(s.Rate >= 0 && s.Rate <= maxRate):
		return fmt.Errorf("the learning rate is %g, but must be positive and at most %d: 1e-3 is a good start", s.Rate, maxRate)
	case s.Patience < 0:
		return fmt.Errorf("the patience is %d epochs, but must be at least 1", s.Patience)
	case s.Epochs < 0:
		return fmt.Errorf("the number of epochs is %d, but must be at least 1", s.Epochs)
	}
	return nil
}

func (s Settings) withDefaults() Settings {
	s.Layers, s.Width = cmp.Or(s.Layers, 2), cmp.Or(s.Width, 27)
	s.Rate = cmp.Or(s.Rate, 1e-3)
	s.Patience, s.Epochs = cmp.Or(s.Patience, 20), cmp.Or(s.Epochs, 10_000)
	return s
}
