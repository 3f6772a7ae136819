package fcm

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// fitPaper is Algorithm 1.
func fitPaper(ctx context.Context, data *dataset, s Settings) (*Model, error) {
	s = withPaperDefaults(s)
	if err := checkPaperMemory(data, s); err != nil {
		return nil, err
	}
	summary := data.summary(s)
	progress := progressCounter(s.Progress, s.Iterations*data.chunks())

	scaling := scaling{identity(data.dim)}
	for t := 1; ; t++ {
		space := space{data.mean, scaling.rescaled(data.covariance, s.Bandwidth)}
		k := pairKernel{data, space, s.Kernel}

		landmarks, err := rpCholesky(ctx, k, s.Rank, rng.New(s.Seed, uint64(t)))
		if err != nil {
			return nil, err
		}
		basis, err := k.basis(landmarks)
		if err != nil {
			return nil, err
		}
		equations, err := formNormalEquations(ctx, data, space, basis, progress)
		if err != nil {
			return nil, err
		}
		penalty := paperPenalty(basis, data, s.Ridge)
		eta, err := equations.solve(penalty)
		if err != nil {
			return nil, err
		}
		q := basis.expansion(space, eta)

		summary.record(q, len(landmarks), equations.residual(eta)/data.totalWeight)
		if t == s.Iterations {
			summary.Warnings = slices.Concat(data.warnings, ridgeWarning(equations, penalty, data, s.Ridge))
			return finishModel(ctx, data, q, summary, s)
		}
		if s.OnIteration != nil {
			s.OnIteration(t, data.model(q, summary))
		}

		outer, err := gradientOuterProduct(ctx, data, q)
		if err != nil {
			return nil, err
		}
		scaling = updatedScaling(space.linear, outer, s.Directions)
	}
}

func withPaperDefaults(s Settings) Settings {
	s.Method = Paper
	s.Kernel = cmp.Or(s.Kernel, Exponential)
	s.Rank = cmp.Or(s.Rank, 1000)
	s.Bandwidth = cmp.Or(s.Bandwidth, 1)
	s.Ridge = cmp.Or(s.Ridge, 1e-6)
	s.Iterations = cmp.Or(s.Iterations, 5)
	return s
}

func checkPaperMemory(data *dataset, s Settings) error {
	rank, dim := float64(min(s.Rank, data.count)), float64(data.dim)
	workers := float64(par.Workers())
	values := (workers+5)*rank*rank + (workers+8+float64(s.Iterations))*dim*dim + 8*rank*dim + 2*float64(data.count)
	what := fmt.Sprintf("the paper's method at rank %.0f with %d features on %d threads", rank, data.dim, par.Workers())
	return memory.Check(what, 8*values)
}

// paperPenalty returns γN·(K(S,S) + ε·tr K(S,S)·I). The paper's K has the
// weights as given and ours has them divided by their mean, so γ is too.
func paperPenalty(basis *pairBasis, data *dataset, ridge float64) simd.Matrix {
	penalty := simd.NewMatrix(basis.size(), basis.size())
	basis.differences(new(workspace), penalty, basis.landmarks)
	addToDiagonal(penalty, machineEpsilon*trace(penalty))
	floats.Scale(min(ridge/data.meanWeight, overwhelmingRidge)*float64(data.count), penalty.Data)
	return penalty
}

// ridgeWarning speaks up when the penalty outweighs the data.
func ridgeWarning(equations normalEquations, penalty simd.Matrix, data *dataset, ridge float64) []string {
	if trace(penalty) <= trace(equations.gram()) {
		return nil
	}
	return []string{fmt.Sprintf("the ridge %g outweighs the pairs, whose mean weight is %.3g, and pulls the committor toward 0: "+
		"lower the ridge, or scale the weights to a mean of 1", ridge, data.meanWeight)}
}

// finishModel measures the loss of q as it will predict, and hands it to the callback.
func finishModel(ctx context.Context, data *dataset, q *expansion, summary Summary, s Settings) (*Model, error) {
	loss, interval, err := measureLoss(ctx, data, q)
	if err != nil {
		return nil, err
	}
	summary.Loss, summary.Flux = loss, data.flux(loss)
	summary.FluxInterval = [2]float64{data.flux(interval[0]), data.flux(interval[1])}
	model := data.model(q, summary)
	if s.OnIteration != nil {
		s.OnIteration(len(summary.History), model)
	}
	return model, nil
}

// progressCounter returns a function that counts one step of total.
func progressCounter(report func(done, total int), total int) (step func()) {
	done := 0
	return func() {
		if done++; report != nil {
			report(done, total)
		}
	}
}
