package fcm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/ablation"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A design is what is fixed while a surface is fitted.
type design struct {
	// shape is the map up to a factor, which the bandwidth sets.
	shape     simd.Matrix
	bandwidth float64
	rank      int
	tilts     bool
}

// A trial is the fit of one design.
type trial struct {
	design
	surface surface
	// kernel is that of the centers, and root its Cholesky factor.
	kernel, root simd.Matrix
	// stiffness is the ridge in units of the noise σ²: one over the prior variance of f.
	stiffness float64
	// last is the step that led to the surface. It is nil if the loss is zero.
	last    *newtonStep
	heldOut foldLosses
}

// The stiffness starts at a standard deviation of 18 for the log odds.
const firstStiffness, leastStiffness, greatestStiffness = 3e-3, 1e-6, 0.3

// newTrial places the centers of a design, and starts from the surface that is
// nearest to that of an earlier trial, or to the states if there is none.
func (f *fitter) newTrial(ctx context.Context, d design, earlier *trial) (*trial, error) {
	w := f.workspace()
	t := &trial{design: d, stiffness: firstStiffness}
	s := &t.surface
	s.Kernel, s.Link = f.settings.Kernel, Logistic
	if !ablation.On(ctx, ablation.Link) {
		s.Link = Identity
	}
	s.Tilts = d.tilts && d.shape.Cols < d.shape.Rows && ablation.On(ctx, ablation.Tilt)
	s.Map = scaled(1/(floats.Norm(d.shape.Clone().Data, 2)*d.bandwidth), d.shape)

	var err error
	if s.Centers, err = f.spreadCenters(s.Kernel, product(w, f.pool.points, s.Map), d.rank); err != nil {
		return nil, err
	}
	const jitter = 1e-8
	t.kernel = simd.NewMatrix(s.Centers.Rows, s.Centers.Rows)
	simd.NewCenters(radials[s.Kernel], s.Centers).Values(t.kernel, s.Centers)
	addToDiagonal(t.kernel, jitter)
	if t.root, err = factorize(w, t.kernel); err != nil {
		return nil, err
	}
	t.root = upper(t.root)

	if earlier == nil {
		points, targets, weights := f.statePoints(s.Link)
		return t, t.regress(w, points, targets, weights, 1e-2)
	}
	t.stiffness = earlier.stiffness
	return t, t.regress(w, f.pool.points, earlier.surface.sums(w, f.pool.points), nil, 1e-6)
}

// statePoints returns points in A and B with a value of f for each, and
// weights that give both states the same say.
func (f *fitter) statePoints(link Link) (points simd.Matrix, targets, weights []float64) {
	const logOdds = 4
	var all []float64
	for k, state := range []pairs.State{pairs.A, pairs.B} {
		all = append(all, f.coordinates.states[k].mean...)
		for i, pair := range f.sample.Pairs {
			if pair.From == state {
				all = append(all, f.sample.starts().Row(i)...)
			} else if pair.To == state {
				all = append(all, f.sample.ends().Row(i)...)
			}
		}
		target := float64(k)
		if link == Logistic {
			target = logOdds * (2*target - 1)
		}
		count := len(all)/f.sample.Dim - len(targets)
		for range count {
			targets, weights = append(targets, target), append(weights, 0.5/float64(count))
		}
	}
	return simd.View(all, len(targets), f.sample.Dim), targets, weights
}

// regress sets the coefficients by ridge regression of targets at points.
// The weights add up to 1, or are nil for equal ones.
func (t *trial) regress(w *workspace, points simd.Matrix, targets, weights []float64, ridge float64) error {
	s, rank := &t.surface, t.surface.Centers.Rows
	centers, sums := simd.NewCenters(radials[s.Kernel], s.Centers), simd.NewMatrix(rank+2, rank+2)
	for lo := 0; lo < points.Rows; lo += blockRows {
		z := product(w, points.RowRange(lo, min(lo+blockRows, points.Rows)), s.Map)
		w.rows.ResizePadded(z.Rows, rank+2)
		centers.Values(w.rows.ColRange(0, rank), z)
		for i := range z.Rows {
			row := w.rows.Row(i)
			row[rank], row[rank+1] = 1, targets[lo+i]
			if weights != nil {
				floats.Scale(math.Sqrt(weights[lo+i]*float64(points.Rows)), row)
			}
		}
		w.RankUpdate(sums, w.rows)
	}
	sums.Symmetrize()
	penalty := simd.NewMatrix(rank+1, rank+1)
	prior{kernel: t.kernel, ridge: ridge * float64(points.Rows)}.addTo(penalty)
	solution, err := normalEquations{sums}.solve(penalty)
	if err == nil {
		s.Coef, s.Constant = solution[:rank], solution[rank]
	}
	return err
}

// A descent says how a trial is fitted.
type descent struct {
	linearize func(context.Context, *surface, objective) (*linearization, error)
	steps     int
	// settled is the share of the loss below which a step's gain ends the descent.
	settled float64
	// movesCap lets the cap follow the fit. Trials that are compared must share one.
	movesCap bool
}

// descend fits a trial by Gauss–Newton steps, each of which is the paper's
// least-squares solve, and measures its held-out loss.
func (f *fitter) descend(ctx context.Context, t *trial, d descent) error {
	const backOff, shortest = 0.3, 0.02
	t.last = nil
	length, previousCap := 1.0, f.cap
	for left := d.steps - 1; ; left-- {
		l, err := d.linearize(ctx, &t.surface, objective{clipping{f.cap, previousCap}, f.evening})
		if err != nil {
			return err
		}
		if n := t.last; n != nil && !(l.Spread.Previous+n.prior.value(&t.surface) <= n.at.loss()+n.prior.value(&n.origin)) {
			if length *= backOff; length < shortest || left <= 0 {
				t.surface = n.origin
				break
			}
			t.surface = n.origin.moved(length, n.step)
			continue
		}
		if !(l.Spread.noise() > 1e-250) {
			break // the loss is zero
		}
		n := newNewtonStep(t.surface, l)
		n.cap = f.cap
		if err := f.solveStep(ctx, t, n); err != nil {
			return err
		}
		t.last, length, previousCap = n, 1, f.cap
		if d.movesCap && ablation.On(ctx, ablation.Clipping) {
			f.cap = l.Spread.cap()
		}
		settled := n.gain < d.settled*l.loss() && !(f.cap < previousCap/4)
		if settled || left > 0 {
			t.surface = n.origin.moved(1, n.step)
		}
		if n.gain < 0.1*l.loss() {
			t.updateStiffness(f.workspace(), n)
		}
		if settled || left <= 0 {
			break
		}
	}
	t.heldOut = foldLosses{}
	if t.last == nil {
		return nil
	}
	var err error
	t.heldOut, err = t.last.heldOut(ctx, f.data.workspaces, t.last.prior)
	return err
}

func (f *fitter) solveStep(ctx context.Context, t *trial, n *newtonStep) error {
	w := f.workspace()
	n.prior = prior{kernel: t.kernel, ridge: t.stiffness * n.noise}
	if f.settings.Ridge > 0 {
		const overwhelming = 1e100
		n.prior.ridge = min(f.settings.Ridge, overwhelming) * f.data.totalWeight
	}
	if s := &n.origin; s.Tilts {
		gram, gradient := n.gram.Clone(), make([]float64, len(n.gradient))
		n.prior.addTo(gram.Slice(0, s.linear(), 0, s.linear()))
		copy(gradient, n.prior.pull(s))
		floats.Add(gradient, n.gradient)
		if err := n.prior.fitRows(w, s, gram, gradient, n.noise, ablation.On(ctx, ablation.Sparsity)); err != nil {
			return err
		}
	}
	if err := n.solve(w); err != nil {
		return err
	}
	if arrays.FirstNonFinite(n.step) >= 0 {
		return errOverflow
	}
	return nil
}

// updateStiffness applies MacKay's rule, which maximizes the evidence.
func (t *trial) updateStiffness(w *workspace, n *newtonStep) {
	if next := n.determined(w, t.root) / quadratic(t.kernel, t.surface.Coef); next > 0 {
		t.stiffness = min(max(next, leastStiffness), greatestStiffness)
	}
}
