// Package described holds what every learner does with a [pairs.Description].
package described

import (
	"slices"

	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/pairs"
)

// Clone returns a copy that shares no storage with d.
func Clone(d pairs.Description) pairs.Description {
	d.Features, d.Periods, d.Variables = slices.Clone(d.Features), slices.Clone(d.Periods), slices.Clone(d.Variables)
	return d
}

// States parses the conditions for A and B over dim features.
func States(d pairs.Description, dim int) (points.States, error) {
	return points.ParseStates(d.A, d.B, d.Features, d.Periods, dim)
}

// Flux turns a loss into transitions per unit time, or per lag if that is unknown.
func Flux(loss float64, d pairs.Description) float64 {
	if d.Lag > 0 {
		return loss / (2 * d.Lag)
	}
	return loss / 2
}
