// Package ablation lets the benchmarks switch off one part of the method auto,
// to measure what it is worth, without making that a setting for users.
package ablation

import "context"

// A Part is something that auto does and the paper does not.
type Part string

// The parts.
const (
	Link         Part = "logistic link"
	FirstScaling Part = "first scaling from the states"
	Tempering    Part = "tempered weights"
	Clipping     Part = "clipped loss"
	Importance   Part = "sample by importance"
	Damping      Part = "damped scaling"
	Tilt         Part = "Gauss–Newton on the map"
	Sparsity     Part = "prior on the map"
	Evening      Part = "evened steps"
	AllPairs     Part = "passes over all pairs"
)

// Parts lists them all.
var Parts = []Part{Link, FirstScaling, Tempering, Clipping, Importance, Damping, Tilt, Sparsity, Evening, AllPairs}

type key struct{}

// Without returns a context in which the part is off.
func Without(ctx context.Context, p Part) context.Context { return context.WithValue(ctx, key{}, p) }

// On reports whether the part is in use.
func On(ctx context.Context, p Part) bool { return ctx.Value(key{}) != p }
