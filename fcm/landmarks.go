package fcm

import (
	"context"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// An entryMatrix is a positive semidefinite matrix K that is known by its entries.
type entryMatrix interface {
	diagonal(ctx context.Context) ([]float64, error)
	// rows prepares to look up entries in the given rows.
	rows(indices []int) (rowReader, error)
}

// A rowReader sets dst to the given columns of some rows of a matrix. Calls
// with different workers, as in package par, may overlap.
type rowReader func(worker int, dst simd.Matrix, cols []int) error

const (
	pivotRounds = 10
	// residualBatch is how many residuals a thread computes at a time.
	residualBatch = 96
	// exhausted is the share of the trace below which a residual is rounding error.
	exhausted = 1e-13
)

// rpCholesky is Algorithm 2, randomly pivoted Cholesky. In each of ten rounds
// it draws a tenth of rank indices in proportion to the diagonal of the
// residual K − FFᵀ, and adds the distinct ones to the landmarks. It stops
// early if they explain all of K.
//
// The listing updates F and the residual for all N rows. Here a row's residual
// is computed only when the row is proposed, and rejection sampling makes the
// draws follow the same distribution.
func rpCholesky(ctx context.Context, k entryMatrix, rank int, random *rng.Rand) ([]int, error) {
	diagonal, err := k.diagonal(ctx)
	if err != nil {
		return nil, err
	}
	p := newPivoting(k, diagonal, rank)
	for round := range pivotRounds {
		draws, err := p.draw(ctx, (round+1)*rank/pivotRounds-round*rank/pivotRounds, random)
		if err != nil {
			return nil, err
		}
		slices.Sort(draws)
		if err := p.extend(slices.Compact(draws)); err != nil {
			return nil, err
		}
	}
	return p.landmarks, nil
}

// A pivoting is a partial Cholesky factorization.
type pivoting struct {
	k        entryMatrix
	diagonal []float64
	// floor is the residual trace at which nothing is left to explain.
	floor float64

	landmarks  []int
	isLandmark map[int]bool
	read       rowReader
	// The upper triangle of factor holds R, with RᵀR = K(landmarks, landmarks).
	factor simd.Matrix

	// bound is at least the residual diagonal, which only ever falls. It is
	// equal to it if tight.
	bound, cumulative []float64
	tight             bool

	scratch []pivotScratch
}

type pivotScratch struct {
	simd.Workspace
	f simd.Matrix
}

func newPivoting(k entryMatrix, diagonal []float64, rank int) *pivoting {
	rank = min(rank, len(diagonal))
	p := &pivoting{
		k:          k,
		diagonal:   diagonal,
		floor:      exhausted * floats.Sum(diagonal),
		isLandmark: make(map[int]bool),
		factor:     simd.NewMatrix(rank, rank),
		cumulative: make([]float64, len(diagonal)),
		scratch:    make([]pivotScratch, par.Workers()),
	}
	p.setBound(diagonal)
	return p
}

func (p *pivoting) setBound(residuals []float64) {
	p.bound, p.tight = residuals, true
	floats.CumSum(p.cumulative, residuals)
}

// draw returns count independent draws from the residual diagonal, or none if
// that has vanished. It proposes from the bound, and accepts with probability
// residual/bound. When that would take more work than all N residuals, it
// computes those.
func (p *pivoting) draw(ctx context.Context, count int, random *rng.Rand) ([]int, error) {
	var draws []int
	for proposed := 0; len(draws) < count; {
		if p.cumulative[len(p.cumulative)-1] <= p.floor {
			break
		}
		missing := count - len(draws)
		if p.tight {
			return append(draws, p.propose(missing, random)...), nil
		}
		batch := max(missing*(proposed+1)/(len(draws)+1), 2*residualBatch)
		if proposed+batch > len(p.diagonal)/2 {
			if err := p.tighten(ctx); err != nil {
				return nil, err
			}
			continue
		}
		proposals := p.propose(batch, random)
		residuals, err := p.residuals(ctx, proposals)
		if err != nil {
			return nil, err
		}
		for i, index := range proposals {
			if len(draws) < count && random.Float64()*p.bound[index] < residuals[i] {
				draws = append(draws, index)
			}
		}
		proposed += batch
	}
	return draws, nil
}

// propose draws indices in proportion to the bound.
func (p *pivoting) propose(count int, random *rng.Rand) []int {
	total, indices := p.cumulative[len(p.cumulative)-1], make([]int, count)
	for i := range indices {
		// The level lies in (0, total], so an index with a bound of 0 is never the first to reach it.
		indices[i] = sort.SearchFloat64s(p.cumulative, (1-random.Float64())*total)
	}
	return indices
}

// tighten makes the bound equal to the residual diagonal.
func (p *pivoting) tighten(ctx context.Context) error {
	var open []int
	for index, bound := range p.bound {
		if bound > 0 {
			open = append(open, index)
		}
	}
	residuals, err := p.residuals(ctx, open)
	if err != nil {
		return err
	}
	bound := make([]float64, len(p.bound))
	for i, index := range open {
		bound[index] = residuals[i]
	}
	p.setBound(bound)
	return nil
}

// residuals returns the given entries of the diagonal of K − FFᵀ.
func (p *pivoting) residuals(ctx context.Context, indices []int) ([]float64, error) {
	residuals := make([]float64, len(indices))
	return residuals, par.For(ctx, (len(indices)+residualBatch-1)/residualBatch, func(worker, batch int) error {
		lo := batch * residualBatch
		hi := min(lo+residualBatch, len(indices))
		f, err := p.factorRows(worker, indices[lo:hi])
		if err != nil {
			return err
		}
		explained := residuals[lo:hi]
		for s := range f.Rows {
			simd.MulAdd(explained, f.Row(s), f.Row(s))
		}
		for i, index := range indices[lo:hi] {
			residuals[lo+i] = max(p.diagonal[index]-explained[i], 0) * indicator(!p.isLandmark[index])
		}
		return nil
	})
}

// factorRows returns F(indices, :)ᵀ = R⁻ᵀ·K(landmarks, indices) in the worker's scratch.
func (p *pivoting) factorRows(worker int, indices []int) (simd.Matrix, error) {
	w, n := &p.scratch[worker], len(p.landmarks)
	w.f.ResizePadded(n, len(indices))
	if n == 0 {
		return w.f, nil
	}
	if err := p.read(worker, w.f, indices); err != nil {
		return simd.Matrix{}, err
	}
	solveTransposed(&w.Workspace, p.factor.Slice(0, n, 0, n), w.f)
	return w.f, nil
}

// extend adds landmarks, and a block of columns to the factor.
func (p *pivoting) extend(picks []int) error {
	if len(picks) == 0 {
		return nil
	}
	f, err := p.factorRows(0, picks)
	if err != nil {
		return err
	}
	read, err := p.k.rows(picks)
	if err != nil {
		return err
	}
	w, block := &p.scratch[0].Workspace, simd.NewMatrix(len(picks), len(picks))
	if err := read(0, block, picks); err != nil {
		return err
	}
	// Rounding can leave the residual's trace at or below zero; K's own cannot be.
	least := machineEpsilon * trace(block)
	w.Gemm(true, false, -1, f, f, 1, block)
	nugget := machineEpsilon * max(trace(block), least)
	root, err := choleskyWithNugget(w, block, slices.Repeat([]float64{nugget}, len(picks)))
	if err != nil {
		return err
	}

	lo, hi := len(p.landmarks), len(p.landmarks)+len(picks)
	p.factor.Slice(0, lo, lo, hi).CopyFrom(f)
	p.factor.Slice(lo, hi, lo, hi).CopyFrom(root)
	p.landmarks, p.tight = append(p.landmarks, picks...), false
	for _, index := range picks {
		p.isLandmark[index] = true
	}
	p.read, err = p.k.rows(p.landmarks)
	return err
}
