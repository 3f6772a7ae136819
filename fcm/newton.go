package fcm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/simd"
)

// A newtonStep minimizes the linearized loss plus a penalty.
type newtonStep struct {
	origin surface
	at     *linearization
	// gram and gradient are JᵀJ and Jᵀr over all folds.
	gram     simd.Matrix
	gradient []float64
	// noise is the σ² of [lossSpread.noise].
	noise float64
	// cap is the one that the loss was clipped at.
	cap float64

	prior prior
	// factor is the Cholesky factor of the penalized Hessian.
	factor simd.Matrix
	step   []float64
	// gain is by how much the step should lower the penalized loss.
	gain float64
}

func newNewtonStep(s surface, l *linearization) *newtonStep {
	n := &newtonStep{origin: s, at: l, gram: simd.NewMatrix(s.parameters(), s.parameters()), noise: l.Spread.noise()}
	for fold := range l.Grams {
		if l.Grams[fold].Rows == 0 {
			l.Grams[fold] = simd.NewMatrix(s.parameters(), s.parameters())
		}
		l.Grams[fold].Symmetrize()
		n.gram.Add(l.Grams[fold])
	}
	n.gradient = timesMatrix(ones[:batchCount], l.Gradients)
	return n
}

func (n *newtonStep) solve(w *workspace) (err error) {
	n.factor, n.step, err = minimize(w, n.gram.Clone(), n.gradient, n.prior, &n.origin)
	if err == nil {
		n.gain = -floats.Dot(n.step, n.gradient) - floats.Dot(n.step, n.prior.pull(&n.origin))
	}
	return err
}

// minimize overwrites gram.
func minimize(w *workspace, gram simd.Matrix, gradient []float64, p prior, s *surface) (factor simd.Matrix, step []float64, err error) {
	p.addTo(gram)
	if factor, err = factorize(w, gram); err != nil {
		return factor, nil, err
	}
	step = p.pull(s)
	floats.Add(step, gradient)
	floats.Scale(-1, step)
	choleskySolve(factor, step)
	return factor, step, nil
}

// lossChange returns ‖r + J·step‖² − ‖r‖².
func lossChange(gram simd.Matrix, gradient, step []float64) float64 {
	return 2*floats.Dot(gradient, step) + quadratic(gram, step)
}

// determined returns how many of the coefficients the pairs fix, and not the
// penalty. root is the Cholesky factor of the prior's kernel.
func (n *newtonStep) determined(w *workspace, root simd.Matrix) float64 {
	rank := root.Rows
	ratio := transposed(root)
	solveTransposed(&w.Workspace, n.factor.Slice(0, rank, 0, rank), ratio)
	return float64(rank) - n.prior.ridge*floats.Dot(ratio.Data, ratio.Data)
}

// foldLosses has an entry for each fold.
type foldLosses [foldCount]float64

func (l foldLosses) total() float64 { return floats.Sum(l[:]) }

// beats reports whether l is less than m by more than two standard errors, and by more than least.
func (l foldLosses) beats(m foldLosses, least float64) bool {
	gain, squares := m.total()-l.total(), 0.0
	for fold := range l {
		squares += math.Pow(m[fold]-l[fold]-gain/foldCount, 2)
	}
	return gain > least && gain > 2*math.Sqrt(squares*foldCount/(foldCount-1))
}

// heldOut returns each fold's loss under the step that the other folds would
// take with the given prior. It needs no further pass.
func (n *newtonStep) heldOut(ctx context.Context, workspaces []workspace, p prior) (losses foldLosses, err error) {
	err = par.For(ctx, foldCount, func(worker, fold int) error {
		gradient := make([]float64, len(n.gradient))
		for batch := fold; batch < batchCount; batch += foldCount {
			floats.Add(gradient, n.at.Gradients.Row(batch))
			losses[fold] += n.at.Batches[batch].Loss
		}
		others := simd.NewMatrix(n.gram.Rows, n.gram.Cols)
		for other, gram := range n.at.Grams {
			if other != fold {
				others.Add(gram)
			}
		}
		_, step, err := minimize(&workspaces[worker], others, floats.SubTo(make([]float64, len(gradient)), n.gradient, gradient), p, &n.origin)
		if err == nil {
			losses[fold] += lossChange(n.at.Grams[fold], gradient, step)
		}
		return err
	})
	return losses, err
}
