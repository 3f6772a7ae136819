package sampling

import (
	"cmp"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/rng"
)

// A candidate is a frame that may be picked.
type candidate struct {
	run, frame, row int
	q, logWeight    float64
}

// A PickBin is a range of the committor, from which frames are drawn apart
// from all others. Frames with q exactly 0 or 1 have bins of their own.
type PickBin struct {
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Frames int     `json:"frames"`
	Picked int     `json:"picked"`
}

// A stratum is a bin with its frames, in the order of the runs.
type stratum struct {
	PickBin
	members []candidate
	target  bool // it is the band around Near
}

// stratify sorts the frames into the bins that hold any.
func (s *PickSettings) stratify(frames []candidate) []*stratum {
	low, high := max(0, s.Near-s.Width), min(1, s.Near+s.Width)
	var edges []float64
	for i := range s.Bins + 1 {
		if edge := float64(i) / float64(s.Bins); s.Near == 0 || edge < low-1e-9 || edge > high+1e-9 {
			edges = append(edges, edge)
		}
	}
	if s.Near > 0 {
		edges = append(edges, low, high)
	}
	edges = append(edges, 0, 1)
	slices.Sort(edges)
	edges = slices.Concat([]float64{0}, slices.Compact(edges), []float64{1})

	strata := make([]*stratum, len(edges)-1)
	for i := range strata {
		strata[i] = &stratum{PickBin: PickBin{Low: edges[i], High: edges[i+1]}}
		strata[i].target = s.Near > 0 && edges[i] == low && edges[i+1] == high
	}
	for _, c := range frames {
		i, _ := slices.BinarySearch(edges[1:], c.q)
		if c.q == 1 {
			i = len(strata) - 1
		}
		strata[i].members = append(strata[i].members, c)
		strata[i].Frames++
	}
	return slices.DeleteFunc(strata, func(b *stratum) bool { return b.Frames == 0 })
}

// shareEvenly adds up to count picks to the strata, keeping them as level as
// their sizes allow. A remainder goes to those nearest to q = ½.
func shareEvenly(strata []*stratum, count int) {
	open := slices.Clone(strata)
	slices.SortStableFunc(open, func(a, b *stratum) int {
		return cmp.Compare(math.Abs(a.Low+a.High-1), math.Abs(b.Low+b.High-1))
	})
	for count > 0 && len(open) > 0 {
		each := max(1, count/len(open))
		for _, b := range open {
			more := min(each, count, b.Frames-b.Picked)
			b.Picked, count = b.Picked+more, count-more
		}
		open = slices.DeleteFunc(open, func(b *stratum) bool { return b.Picked == b.Frames })
	}
}

// draw picks count distinct frames, each with a chance in proportion to its
// weight as far as that stays below 1, and divides its weight by that chance.
// Weighted sums over the picks then estimate those over all the frames without
// bias, and the total weight is kept exactly (Horvitz and Thompson).
func draw(frames []candidate, count int, random *rng.Rand) []candidate {
	heaviest := firstIntegers(len(frames))
	slices.SortStableFunc(heaviest, func(a, b int) int { return cmp.Compare(frames[b].logWeight, frames[a].logWeight) })
	logTail := make([]float64, len(frames)) // of the weight of heaviest[k:]
	var tail weightSum
	for k, i := range slices.Backward(heaviest) {
		tail.add(frames[i].logWeight)
		logTail[k] = tail.largest + math.Log(tail.sum)
	}

	var picked []candidate
	var logShare float64 // of the weight that each uncertain pick stands for
	for k := 0; k < count; k++ {
		logShare = logTail[k] - math.Log(float64(count-k))
		if frames[heaviest[k]].logWeight < logShare-1e-9 {
			break
		}
		picked = append(picked, frames[heaviest[k]])
	}
	// Evenly spaced marks along the rest spread the picks over time.
	rest := heaviest[len(picked):]
	slices.Sort(rest)
	toMark := random.Float64()
	for n, i := range rest {
		c := frames[i]
		toMark -= math.Exp(c.logWeight - logShare)
		if missing := count - len(picked); missing > 0 && (toMark < 0 || missing == len(rest)-n) {
			c.logWeight = logShare
			picked, toMark = append(picked, c), toMark+1
		}
	}
	return picked
}
