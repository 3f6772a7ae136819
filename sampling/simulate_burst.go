package sampling

import (
	"context"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sde"
)

// A burster turns start points into pairs, by unbiased runs of one lag.
//
// If it splits, it cuts a path wherever that enters a state other than the one
// it was in last, and resumes where the path leaves it. No piece then passes
// through a state, and the committor minimizes the loss at any lag.
type burster struct {
	walkers    *sde.Walkers
	dim, steps int
	split      bool
	locate     func(*sde.Walkers, []pairs.State) error

	// Each walker's open piece starts at its anchor.
	anchors     []float64
	anchorState [sde.MaxWalkers]pairs.State
	state       [sde.MaxWalkers]pairs.State
	pieces      [sde.MaxWalkers]pairs.Set
	here        []float64
}

func newBurster(dynamics *sde.Dynamics, dim, steps int, split bool, locate func(*sde.Walkers, []pairs.State) error) *burster {
	return &burster{walkers: dynamics.NewWalkers(), dim: dim, steps: steps, split: split, locate: locate, here: make([]float64, dim)}
}

// shoot appends to block the pairs from up to [sde.MaxWalkers] start points.
func (b *burster) shoot(ctx context.Context, block *pairs.Set, starts, weights []float64, groups []int64) error {
	b.walkers.Place(starts)
	b.anchors = append(b.anchors[:0], starts...)
	if err := b.locate(b.walkers, b.anchorState[:]); err != nil {
		return err
	}
	for i := range b.walkers.Len() {
		clearPairs(&b.pieces[i], b.dim)
	}
	look := b.steps
	if b.split {
		look = 1
	}
	for left := b.steps; left > 0; left -= look {
		if err := advance(ctx, b.walkers, look); err != nil {
			return err
		}
		if err := b.locate(b.walkers, b.state[:]); err != nil {
			return err
		}
		b.cut(left == look)
	}
	for i := range b.walkers.Len() {
		appendPairs(block, &b.pieces[i])
		for piece := range b.pieces[i].Len() {
			block.W, block.Group = append(block.W, weights[i]), append(block.Group, groups[i])
			if b.split {
				block.Continues = append(block.Continues, piece > 0)
			}
		}
	}
	return nil
}

// cut closes the pieces that end where the walkers are now.
func (b *burster) cut(final bool) {
	for i, state := range b.state[:b.walkers.Len()] {
		if state == pairs.Between && !final {
			continue
		}
		anchor, pieces := b.anchors[i*b.dim:(i+1)*b.dim], &b.pieces[i]
		b.walkers.Position(b.here, i)
		// A piece within one state says nothing, but a window needs one to carry its weight.
		if state != b.anchorState[i] || state == pairs.Between || final && pieces.Len() == 0 {
			pieces.X, pieces.XState = append(pieces.X, anchor...), append(pieces.XState, b.anchorState[i])
			pieces.Y, pieces.YState = append(pieces.Y, b.here...), append(pieces.YState, state)
		}
		copy(anchor, b.here)
		b.anchorState[i] = state
	}
}

// roomForPairs returns an empty set that takes the pairs of so many windows,
// some of them split, without copying its points.
func roomForPairs(windows, dim int) *pairs.Set {
	values := (windows + windows/16) * dim
	return &pairs.Set{Dim: dim, X: make([]float64, 0, values), Y: make([]float64, 0, values)}
}

// clearPairs empties a set and keeps its storage.
func clearPairs(s *pairs.Set, dim int) {
	*s = pairs.Set{
		Dim: dim, X: s.X[:0], Y: s.Y[:0], W: s.W[:0],
		XState: s.XState[:0], YState: s.YState[:0], Group: s.Group[:0], Continues: s.Continues[:0],
	}
}

func appendPairs(dst, src *pairs.Set) {
	dst.X, dst.Y, dst.W = append(dst.X, src.X...), append(dst.Y, src.Y...), append(dst.W, src.W...)
	dst.XState, dst.YState = append(dst.XState, src.XState...), append(dst.YState, src.YState...)
	dst.Group, dst.Continues = append(dst.Group, src.Group...), append(dst.Continues, src.Continues...)
}
