package fcm

import (
	"context"

	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A pass reads the pairs in blocks, which fit in the cache, and gives each
// thread a chunk of blocks at a time.
const (
	blockRows      = 256
	maxChunkBlocks = 32
	// Smaller data sets get smaller chunks, so as to have about this many.
	wantedChunks = 32
)

// A dataset is a source of pairs, with what a first pass has learned of it.
type dataset struct {
	source      pairs.Source
	description pairs.Description
	states      points.States
	count, dim  int

	// mean and covariance are those of the start points, unweighted.
	mean       []float64
	covariance simd.Matrix
	// meanWeight is the mean over windows of the weights as given. The steps
	// of a fit see the weights divided by it, which add up to totalWeight.
	meanWeight, totalWeight float64
	effectivePairs          float64
	touchA, touchB          Touch
	warnings                []string
	survey                  surveySums

	// distribute and parts are those of the settings.
	distribute func(ctx context.Context, job []byte, parts int) ([][]byte, error)
	parts      int

	// workspaces has one entry for each worker of package par.
	workspaces []workspace
}

// A workspace is the scratch space of one thread.
type workspace struct {
	simd.Workspace
	read   pairs.Set
	mapped mappedPairs
	// sum is what a thread has added up over its current chunk.
	sum                       simd.Matrix
	centered, z, rows, halves simd.Matrix
	gradients, values         simd.Matrix

	survey             surveySums
	working, reordered workingPairs
	atStarts, atEnds   pointValues
	linearization      linearization
}

func newDataset(source pairs.Source) *dataset {
	d := &dataset{source: source, description: source.Describe(), workspaces: make([]workspace, par.Workers())}
	d.count, d.dim = source.Shape()
	return d
}

func (d *dataset) chunkRows() int {
	return blockRows * min(d.count/(wantedChunks*blockRows)+1, maxChunkBlocks)
}

func (d *dataset) chunks() int { return (d.count + d.chunkRows() - 1) / d.chunkRows() }

// A visitor works on the block of pairs that starts at index lo.
type visitor func(w *workspace, lo int, block *pairs.Set) error

// visit calls f for every block, on all cores and in no fixed order.
func (d *dataset) visit(ctx context.Context, f visitor) error {
	return par.For(ctx, d.chunks(), func(worker, chunk int) error {
		return d.visitChunk(ctx, &d.workspaces[worker], chunk, f)
	})
}

// sum returns the rows×cols total of what add adds to w.sum for each block.
// Chunks are added in order, so the threads do not change the rounding.
// It calls progress, unless that is nil, once a chunk.
func (d *dataset) sum(ctx context.Context, rows, cols int, progress func(), add visitor) (simd.Matrix, error) {
	total := simd.NewMatrix(rows, cols)
	err := par.Ordered(ctx, d.chunks(), func(worker, chunk int) (simd.Matrix, error) {
		w := &d.workspaces[worker]
		w.sum.ResizePadded(rows, cols)
		w.sum.Zero()
		return w.sum, d.visitChunk(ctx, w, chunk, add)
	}, func(_ int, part simd.Matrix) error {
		total.Add(part)
		if progress != nil {
			progress()
		}
		return nil
	})
	return total, err
}

func (d *dataset) visitChunk(ctx context.Context, w *workspace, chunk int, f visitor) error {
	end := min((chunk+1)*d.chunkRows(), d.count)
	for lo := chunk * d.chunkRows(); lo < end; lo += blockRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, err := d.source.Read(&w.read, lo, min(lo+blockRows, end))
		if err != nil {
			return err
		}
		if err := f(w, lo, &block); err != nil {
			return err
		}
	}
	return nil
}

// gather returns the pairs with the given indices, reading runs at once.
func (d *dataset) gather(w *workspace, indices []int) (*pairs.Set, error) {
	set := &pairs.Set{Dim: d.dim}
	for len(indices) > 0 {
		run := 1
		for run < len(indices) && indices[run] == indices[0]+run {
			run++
		}
		block, err := d.source.Read(&w.read, indices[0], indices[0]+run)
		if err != nil {
			return nil, err
		}
		set.X, set.Y = append(set.X, block.X...), append(set.Y, block.Y...)
		set.XState, set.YState = append(set.XState, block.XState...), append(set.YState, block.YState...)
		for i := range run {
			set.W = append(set.W, givenWeight(&block, i))
		}
		indices = indices[run:]
	}
	return set, nil
}

func givenWeight(block *pairs.Set, i int) float64 {
	if len(block.W) == 0 {
		return 1
	}
	return block.W[i]
}

// weight returns the weight of a pair on the scale where the mean is 1.
func (d *dataset) weight(block *pairs.Set, i int) float64 {
	return givenWeight(block, i) / d.meanWeight
}

// startsWindow reports whether a pair's weight counts toward the total.
func startsWindow(block *pairs.Set, i int) bool {
	return len(block.Continues) == 0 || !block.Continues[i]
}

func (d *dataset) flux(loss float64) float64 { return described.Flux(loss, d.description) }
