package fcm

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/ablation"
	"github.com/fastcommittor/committor/internal/arrays"
)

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
		n.prior.ridge = min(f.settings.Ridge, overwhelmingRidge) * f.data.totalWeight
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
