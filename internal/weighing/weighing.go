// Package weighing carries the total weights of pairs files from one process to others.
// To put the files on one scale, each task on a cluster would otherwise read all the weights.
package weighing

import "context"

// A Total is the sum of the weights of a file's windows.
type Total struct{ LogSum, Windows float64 }

// A Record has a total for each file, or none yet.
type Record struct{ Files []Total }

type key struct{}

// With returns a context in which pairs.Open fills in an empty record, and trusts a full one.
func With(ctx context.Context, r *Record) context.Context { return context.WithValue(ctx, key{}, r) }

// From returns the context's record, or else a new one.
func From(ctx context.Context) *Record {
	if r, ok := ctx.Value(key{}).(*Record); ok {
		return r
	}
	return new(Record)
}
