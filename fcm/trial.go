package fcm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/ablation"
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

	var (
		sums, emphasis []float64
		err            error
	)
	if earlier != nil {
		sums = earlier.surface.sums(w, f.pool.points)
		emphasis = f.pool.emphasis(s.Link, sums)
	}
	if s.Centers, err = f.spreadCenters(s.Kernel, product(w, f.pool.points, s.Map), emphasis, d.rank); err != nil {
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
	weights := mapped(emphasis, func(e float64) float64 { return e * e })
	floats.Scale(1/floats.Sum(weights), weights)
	return t, t.regress(w, f.pool.points, sums, weights, 1e-6)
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
// The weights add up to 1.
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
			floats.Scale(math.Sqrt(weights[lo+i]), row)
		}
		w.RankUpdate(sums, w.rows)
	}
	sums.Symmetrize()
	penalty := simd.NewMatrix(rank+1, rank+1)
	prior{kernel: t.kernel, ridge: ridge}.addTo(penalty)
	solution, err := normalEquations{sums}.solve(penalty)
	if err == nil {
		s.Coef, s.Constant = solution[:rank], solution[rank]
	}
	return err
}
