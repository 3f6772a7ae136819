package pairs

import (
	"context"
	"slices"
	"sort"

	"github.com/fastcommittor/committor/internal/par"
)

const (
	// smallBytes is the size up to which the pairs are kept in memory.
	smallBytes = 96 << 20
	// pageValues bounds the start points that are read ahead, so that a page
	// stays in the processor's cache.
	pageValues = 1 << 15
	// Only runs of at least this many pairs are taken as a sign of a pass.
	leastRun = 32
)

// A page holds the pairs lo ≤ i < hi of a source.
type page struct {
	source  *Files
	lo, hi  int
	pairs   Set
	numbers []float64
}

// Read returns the pairs lo ≤ i < hi, as [Source] describes. An error names the
// file, array and row. Reading consecutive blocks with one scratch is fastest.
func (fs *Files) Read(scratch *Set, lo, hi int) (Set, error) {
	if lo < 0 || lo > hi || hi > fs.count {
		return Set{}, outsideError(lo, hi, fs.count)
	}
	if fs.whole != nil {
		return fs.whole.slice(lo, hi), nil
	}
	if scratch == nil {
		scratch = new(Set)
	}
	if scratch.page == nil {
		scratch.page = new(page)
	}
	p := scratch.page
	if p.source != fs || lo < p.lo || hi > p.hi {
		end := hi
		if rows := fs.pageRows(); p.source == fs && p.lo <= lo && lo <= p.hi && hi-lo >= leastRun {
			end = min((hi+rows-1)/rows*rows, fs.count)
		}
		p.source = nil
		fs.resize(&p.pairs, end-lo)
		if err := fs.fill(&p.pairs, &p.numbers, lo); err != nil {
			return Set{}, err
		}
		p.source, p.lo, p.hi = fs, lo, end
	}
	return p.pairs.slice(lo-p.lo, hi-p.lo), nil
}

// pageRows is a power of two, so that pages end where callers' blocks do.
func (fs *Files) pageRows() int {
	rows := 1
	for 2*rows*fs.layout.dim <= pageValues {
		rows *= 2
	}
	return rows
}

func (fs *Files) resize(s *Set, n int) {
	l := fs.layout
	optional := func(present bool) int {
		if present {
			return n
		}
		return 0
	}
	s.Description, s.Dim = fs.description, l.dim
	s.X, s.Y = resized(s.X, n*l.dim), resized(s.Y, n*l.dim)
	s.XState, s.YState = resized(s.XState, n), resized(s.YState, n)
	s.W = resized(s.W, optional(l.weights))
	s.Group = resized(s.Group, optional(l.groups))
	s.Continues = resized(s.Continues, optional(l.continues))
	s.Values = resized(s.Values, n*l.variables)
}

func resized[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// fill reads into dst the pairs from lo on, from as many files as they span.
func (fs *Files) fill(dst *Set, numbers *[]float64, lo int) error {
	*numbers = resized(*numbers, 2*dst.Len())
	next := sort.Search(len(fs.files), func(i int) bool { return fs.files[i].first > lo }) - 1
	for done := 0; done < dst.Len(); next++ {
		f := fs.files[next]
		row := lo + done - f.first
		part := dst.slice(done, min(dst.Len(), done+f.count-row))
		if err := f.read(&part, *numbers, row); err != nil {
			return err
		}
		done += part.Len()
	}
	return nil
}

func (fs *Files) loadIfSmall(ctx context.Context) error {
	const otherColumns = 3
	if 8*float64(fs.count)*float64(2*fs.layout.dim+fs.layout.variables+otherColumns) > smallBytes {
		return nil
	}
	whole, rows := new(Set), 4*fs.pageRows()
	fs.resize(whole, fs.count)
	numbers := make([][]float64, par.Workers())
	fs.whole = whole
	return par.For(ctx, (fs.count+rows-1)/rows, func(worker, i int) error {
		part := whole.slice(i*rows, min((i+1)*rows, fs.count))
		return fs.fill(&part, &numbers[worker], i*rows)
	})
}
