package fcm

import (
	"context"
	"math"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A linearization is the loss near a surface, to second order in the parameters.
// With r = √w·(q(x) − q(y)) and J its gradient, a row per pair, it is ‖r + J·step‖².
type linearization struct {
	// Grams has JᵀJ of each fold in its upper triangle. An empty one counts as zero.
	Grams [foldCount]simd.Matrix
	// Gradients has Jᵀr of each batch as a row.
	Gradients simd.Matrix
	Batches   []batchSums
	Spread    lossSpread
	Checks    checkSums
}

type batchSums struct {
	// Loss is that of the objective, and Plain is Σ w·Δq².
	Loss, Plain float64
	// Windows is the weight of all windows. A sample leaves it out.
	Windows float64
}

func (l *linearization) add(m *linearization) {
	if len(m.Batches) == 0 {
		return
	}
	for fold := range l.Grams {
		addMatrix(&l.Grams[fold], m.Grams[fold])
	}
	addMatrix(&l.Gradients, m.Gradients)
	if len(l.Batches) == 0 {
		l.Batches = make([]batchSums, batchCount)
	}
	for i, b := range m.Batches {
		sum := &l.Batches[i]
		*sum = batchSums{sum.Loss + b.Loss, sum.Plain + b.Plain, sum.Windows + b.Windows}
	}
	l.Spread.add(m.Spread)
	l.Checks.add(&m.Checks)
}

func (l *linearization) reset(parameters int) {
	for fold := range l.Grams {
		l.Grams[fold].Rows = 0
	}
	l.Gradients.Resize(batchCount, parameters)
	l.Gradients.Zero()
	l.Batches = append(l.Batches[:0], make([]batchSums, batchCount)...)
	l.Spread, l.Checks = lossSpread{}, checkSums{}
}

func (l *linearization) loss() (sum float64) {
	for _, b := range l.Batches {
		sum += b.Loss
	}
	return sum
}

// A linearizeTask linearizes the loss over all pairs.
type linearizeTask struct {
	Preparation preparation
	Surface     surface
	Objective   objective
}

// An objective says how the loss departs from the plain Σ w·Δq².
type objective struct {
	Clipping clipping
	Evening  evening
}

func (t *linearizeTask) worker(d *dataset) chunkWorker {
	load, diff := t.Preparation.loader(d), t.Surface.differentiator()
	return func(ctx context.Context, w *workspace, chunk int) (partial, error) {
		windows, err := load(ctx, w, chunk)
		if err != nil {
			return partial{}, err
		}
		l := linearize(w, &diff, t.Objective, w.working.byFold(&w.reordered))
		for i, weight := range windows {
			l.Batches[i].Windows = weight
		}
		return partial{Linearization: *l}, nil
	}
}

func (f *fitter) linearizeAll(ctx context.Context, s *surface, o objective) (*linearization, error) {
	result, err := f.data.run(ctx, job{Linearize: &linearizeTask{f.preparation, *s, o}})
	return &result.Linearization, err
}

func (f *fitter) linearizeSample(ctx context.Context, s *surface, o objective) (*linearization, error) {
	const pieceRows = 2 * blockRows
	diff, total := s.differentiator(), new(linearization)
	err := par.Ordered(ctx, f.sample.len()/pieceRows+1, func(worker, i int) (*linearization, error) {
		piece := f.sample.slice(i*pieceRows, min((i+1)*pieceRows, f.sample.len()))
		return linearize(&f.data.workspaces[worker], &diff, o, piece), nil
	}, func(_ int, l *linearization) error {
		total.add(l)
		return nil
	})
	return total, err
}

// kernelRows is so few pairs that their kernel values stay in the cache.
const kernelRows = 32

// linearize works through pairs that are in order of fold. The result lives in w.
func linearize(w *workspace, diff *differentiator, o objective, p workingPairs) *linearization {
	l, size := &w.linearization, diff.parameters()
	l.reset(size)
	for lo, hi := 0, 0; lo < p.len(); lo = hi {
		fold := foldOf(int(p.Pairs[lo].Batch))
		for hi < min(lo+blockRows, p.len()) && foldOf(int(p.Pairs[hi].Batch)) == fold {
			hi++
		}
		w.rows.ResizePadded(hi-lo, size)
		for from := lo; from < hi; from += kernelRows {
			to := min(from+kernelRows, hi)
			l.fillRows(w, w.rows.RowRange(from-lo, to-lo), diff, o, p.slice(from, to))
		}
		gram := &l.Grams[fold]
		if gram.Rows == 0 {
			gram.ResizePadded(size, size)
			gram.Zero()
		}
		w.RankUpdate(*gram, w.rows)
	}
	return l
}

// fillRows stores the rows of J for a few pairs, and adds them to all sums but the Grams.
func (l *linearization) fillRows(w *workspace, rows simd.Matrix, diff *differentiator, o objective, p workingPairs) {
	x, y := &w.atStarts, &w.atEnds
	diff.evaluate(w, x, p.starts())
	diff.evaluate(w, y, p.ends())
	var residuals [kernelRows]float64
	for i := range p.Pairs {
		pair := &p.Pairs[i]
		x.impose(i, pair.From)
		y.impose(i, pair.To)
		change := x.q[i] - y.q[i]
		if x.q[i] > 0.5 {
			change = y.rest[i] - x.rest[i]
		}
		weight := pair.Weight * o.Evening.factor(p.X[i*p.Dim:][:p.Dim], p.Y[i*p.Dim:][:p.Dim])
		share := weight * change * change
		loss, slope := clip(share, o.Clipping.Cap)
		batch := &l.Batches[pair.Batch]
		batch.Loss += pair.Copies * loss
		batch.Plain += pair.Copies * pair.Weight * change * change
		l.Spread.include(pair.Copies, change, share, slope, o.Clipping)
		l.Checks.include(pair, x.q[i], y.q[i])

		root := math.Sqrt(pair.Copies * weight * slope)
		residuals[i] = root * change
		x.dq[i] *= root
		y.dq[i] *= root
	}
	diff.differences(rows, x, p.starts(), y, p.ends())
	for lo, hi := 0, 0; lo < p.len(); lo = hi {
		for hi < p.len() && p.Pairs[hi].Batch == p.Pairs[lo].Batch {
			hi++
		}
		simd.AddMulTransVec(l.Gradients.Row(int(p.Pairs[lo].Batch)), rows.RowRange(lo, hi), residuals[lo:hi])
	}
}

// impose gives point i the value of its state, on which the parameters have no effect.
func (v *pointValues) impose(i int, state pairs.State) {
	if state != pairs.Between {
		v.q[i], v.rest[i], v.dq[i] = indicator(state == pairs.B), indicator(state == pairs.A), 0
	}
}
