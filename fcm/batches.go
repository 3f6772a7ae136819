package fcm

import (
	"cmp"
	"slices"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

// The pairs fall into batches that are taken to be independent: whole groups,
// or else stretches of time. Every fifth batch belongs to the same fold.
const (
	batchCount = 40
	foldCount  = 5
	// Groups are counted in buckets, so that their number does not matter.
	groupBuckets = 1024
)

func foldOf(batch int) int { return batch % foldCount }

func bucketOf(group int64) int { return int(rng.Hash(uint64(group)) % groupBuckets) }

// A batching assigns the pairs to batches.
type batching struct {
	Count int
	// OfBucket gives the batch of each bucket of groups. Without it, batches
	// are runs of consecutive pairs.
	OfBucket []uint8
}

// newBatching keeps groups whole, unless one is so large that the folds would
// be far from even. Stretches of time then cut only the groups at their ends.
func newBatching(count int, bucketSizes []float64) batching {
	if len(bucketSizes) == 0 || slices.Max(bucketSizes) > float64(count)/4 {
		return batching{Count: count}
	}
	order := make([]int, groupBuckets)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(bucketSizes[b], bucketSizes[a]) })
	ofBucket, sizes := make([]uint8, groupBuckets), make([]float64, batchCount)
	for _, bucket := range order {
		smallest := slices.Index(sizes, slices.Min(sizes))
		ofBucket[bucket] = uint8(smallest)
		sizes[smallest] += bucketSizes[bucket]
	}
	return batching{count, ofBucket}
}

// of returns the batch of pair i of the block that starts at index lo.
func (b *batching) of(block *pairs.Set, lo, i int) int {
	if len(b.OfBucket) > 0 && len(block.Group) > 0 {
		return int(b.OfBucket[bucketOf(block.Group[i])])
	}
	return (lo + i) * batchCount / b.Count
}
