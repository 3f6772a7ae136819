package fcm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

func startedFitter(t *testing.T, set *pairs.Set) *fitter {
	t.Helper()
	data, err := surveyData(t.Context(), set, Settings{})
	must(t, err)
	f, err := newFitter(t.Context(), data, Settings{})
	must(t, err)
	return f
}

// The streamed sums must be those of a Jacobian from finite differences, and
// the held-out loss that of a dense solve without the fold.
func TestLinearizationMatchesDenseAlgebra(t *testing.T) {
	f := startedFitter(t, wells{barrier: 2, dim: 4}.pairs(700, 1))
	trial, err := f.newTrial(t.Context(), design{shape: f.coordinates.firstMap(2), bandwidth: 1, rank: 9, tilts: true}, nil)
	must(t, err)
	s := trial.surface
	residuals := func(s surface) []float64 {
		fx, fy := s.sums(f.workspace(), f.sample.starts()), s.sums(f.workspace(), f.sample.ends())
		for i, pair := range f.sample.Pairs {
			fx[i] = math.Sqrt(pair.Weight) * (inState(1/(1+math.Exp(-fx[i])), pair.From) - inState(1/(1+math.Exp(-fy[i])), pair.To))
		}
		return fx
	}
	const h = 1e-6
	size, r := s.parameters(), residuals(s)
	jacobian := mat.NewDense(len(r), size, nil)
	for j := range size {
		unit := identity(size).Row(j)
		column := residuals(s.moved(h, unit))
		floats.Sub(column, residuals(s.moved(-h, unit)))
		floats.Scale(0.5/h, column)
		jacobian.SetCol(j, column)
	}

	l, err := f.linearizeAll(t.Context(), &s, objective{Clipping: clipping{math.Inf(1), math.Inf(1)}})
	must(t, err)
	n := newNewtonStep(s, l)
	var gram mat.Dense
	gram.Mul(jacobian.T(), jacobian)
	if !mat.EqualApprox(&gram, dense(n.gram), 1e-6) || math.Abs(l.loss()/floats.Dot(r, r)-1) > 1e-10 {
		t.Fatal("JᵀJ or the loss differs from the dense one")
	}

	p := prior{kernel: trial.kernel, ridge: 1e-3, rows: slices.Repeat([]float64{0.1}, 4)}
	got, err := n.heldOut(t.Context(), f.data.workspaces, p)
	must(t, err)
	for fold := range foldCount {
		others := mat.DenseCopyOf(jacobian)
		for i, pair := range f.sample.Pairs {
			if foldOf(int(pair.Batch)) == fold {
				clear(others.RawRowView(i))
			}
		}
		var gradient, step, left mat.VecDense
		gram.Mul(others.T(), others)
		p.addTo(simd.Matrix(gram.RawMatrix()))
		gradient.MulVec(others.T(), mat.NewVecDense(len(r), r))
		gradient.AddVec(&gradient, mat.NewVecDense(size, p.pull(&s)))
		must(t, step.SolveVec(&gram, &gradient))
		left.MulVec(jacobian, &step)
		want := 0.0
		for i, pair := range f.sample.Pairs {
			want += indicator(foldOf(int(pair.Batch)) == fold) * math.Pow(r[i]-left.AtVec(i), 2)
		}
		if !(math.Abs(got[fold]/want-1) < 1e-5) {
			t.Errorf("fold %d has a held-out loss of %g, want %g", fold, got[fold], want)
		}
	}
}

func TestTemperingTakesOutOnlyWhatIsHarmless(t *testing.T) {
	s := wells{barrier: 3, dim: 6, heat: 1}
	set := s.pairs(8000, 1)
	var misfit moments
	misfit.reset(1)
	f := startedFitter(t, set)
	for _, pair := range f.sample.Pairs {
		misfit.include(f.workspace(), simd.View([]float64{math.Log(pair.Weight) + s.energy(set.X[pair.Index*s.dim])}, 1, 1))
	}
	// Before, the variance is 2.5.
	if variance := misfit.covariance().Data[0]; !(variance < 0.1) {
		t.Errorf("log w has a variance of %.3g about the energy of x1", variance)
	}

	// Weights that no coordinates explain stay as they are.
	slices.Reverse(set.W)
	if p := startedFitter(t, set).preparation.Tempering; p.Linear != nil {
		t.Errorf("unrelated weights are tempered by %+v", p)
	}
}
