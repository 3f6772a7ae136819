package fcm

import (
	"context"
	"slices"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// workingPairs are informative pairs in the working coordinates.
type workingPairs struct {
	Dim   int
	X, Y  []float64
	Pairs []workingPair
}

type workingPair struct {
	// Index is the pair's place in the data set.
	Index int
	// In a sample, a pair stands for Copies pairs of this Weight.
	Weight, Copies float64
	From, To       pairs.State
	Batch          uint8
}

func (p *workingPairs) len() int { return len(p.Pairs) }

func (p *workingPairs) starts() simd.Matrix { return simd.View(p.X, p.len(), p.Dim) }
func (p *workingPairs) ends() simd.Matrix   { return simd.View(p.Y, p.len(), p.Dim) }

func (p *workingPairs) reset(dim int) { *p = workingPairs{dim, p.X[:0], p.Y[:0], p.Pairs[:0]} }

func (p *workingPairs) slice(lo, hi int) workingPairs {
	return workingPairs{p.Dim, p.X[lo*p.Dim : hi*p.Dim], p.Y[lo*p.Dim : hi*p.Dim], p.Pairs[lo:hi]}
}

func (p *workingPairs) appendAll(q workingPairs) {
	if q.len() > 0 {
		*p = workingPairs{q.Dim, append(p.X, q.X...), append(p.Y, q.Y...), append(p.Pairs, q.Pairs...)}
	}
}

func (p *workingPairs) append(pair workingPair, x, y []float64) {
	p.X, p.Y, p.Pairs = append(p.X, x...), append(p.Y, y...), append(p.Pairs, pair)
}

// byFold returns the pairs with each fold, and each batch in it, in one piece.
// The result is p itself if that is so already, or else lives in scratch.
func (p *workingPairs) byFold(scratch *workingPairs) workingPairs {
	place := func(pair *workingPair) int {
		return foldOf(int(pair.Batch))*(batchCount/foldCount) + int(pair.Batch)/foldCount
	}
	var next [batchCount + 1]int
	runs := 0
	for i := range p.Pairs {
		next[place(&p.Pairs[i])+1]++
		if i == 0 || p.Pairs[i].Batch != p.Pairs[i-1].Batch {
			runs++
		}
	}
	if runs <= 2 {
		return *p
	}
	for i := range batchCount {
		next[i+1] += next[i]
	}
	scratch.reset(p.Dim)
	scratch.X, scratch.Y = slices.Grow(scratch.X, len(p.X))[:len(p.X)], slices.Grow(scratch.Y, len(p.Y))[:len(p.Y)]
	scratch.Pairs = slices.Grow(scratch.Pairs, p.len())[:p.len()]
	for i := range p.Pairs {
		to := &next[place(&p.Pairs[i])]
		scratch.Pairs[*to] = p.Pairs[i]
		copy(scratch.X[*to*p.Dim:], p.X[i*p.Dim:][:p.Dim])
		copy(scratch.Y[*to*p.Dim:], p.Y[i*p.Dim:][:p.Dim])
		*to++
	}
	return *scratch
}

// A preparation turns the pairs as given into working pairs.
type preparation struct {
	Origin     []float64
	Basis      simd.Matrix
	MeanWeight float64
	Tempering  tempering
	Batching   batching
}

// A loader reads one chunk into w.working. It returns the weight of the windows
// in each batch, with those that are not informative.
type loader func(ctx context.Context, w *workspace, chunk int) (windows [batchCount]float64, err error)

func (p *preparation) loader(d *dataset) loader {
	origins := slices.Repeat(p.Origin, blockRows)
	convert := func(w *workspace, t *simd.Matrix, x []float64) {
		w.centered.Resize(len(x)/d.dim, d.dim)
		simd.Combine(w.centered.Data, 1, x, -1, origins[:len(x)])
		t.Resize(w.centered.Rows, p.Basis.Cols)
		w.Mul(*t, w.centered, p.Basis)
	}
	return func(ctx context.Context, w *workspace, chunk int) (windows [batchCount]float64, err error) {
		out, dim := &w.working, p.Basis.Cols
		out.reset(dim)
		err = d.visitChunk(ctx, w, chunk, func(w *workspace, lo int, block *pairs.Set) error {
			tx, ty := &w.mapped.zx, &w.mapped.zy
			convert(w, tx, block.X)
			convert(w, ty, block.Y)
			factors := p.Tempering.factors(w, *tx)
			factor := factors[0]
			// Runs of informative pairs are copied at once.
			run := 0
			flush := func(end int) {
				out.X, out.Y = append(out.X, tx.Data[run*dim:end*dim]...), append(out.Y, ty.Data[run*dim:end*dim]...)
			}
			for i, from := range block.XState {
				// The pieces of a window share the factor of its start.
				starts := startsWindow(block, i)
				if starts {
					factor = factors[i]
				}
				weight, batch := givenWeight(block, i)/p.MeanWeight*factor, p.Batching.of(block, lo, i)
				if starts {
					windows[batch] += weight
				}
				if to := block.YState[i]; weight > 0 && informative(from, to) {
					out.Pairs = append(out.Pairs, workingPair{lo + i, weight, 1, from, to, uint8(batch)})
					continue
				}
				flush(i)
				run = i + 1
			}
			flush(block.Len())
			return nil
		})
		return windows, err
	}
}
