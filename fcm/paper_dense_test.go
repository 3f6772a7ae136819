package fcm

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

// A paperListing is the paper's equations with dense matrices and plain loops.
type paperListing struct {
	set *pairs.Set
	// m is the scaling matrix over ε².
	m     *mat.Dense
	theta *mat.VecDense
}

func (l *paperListing) start(n int) []float64 { return l.set.X[n*l.set.Dim:][:l.set.Dim] }
func (l *paperListing) end(n int) []float64   { return l.set.Y[n*l.set.Dim:][:l.set.Dim] }

func (l *paperListing) setScaling(m mat.Matrix, bandwidth float64) {
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(l.set.Len(), l.set.Dim, l.set.X), nil)
	l.m = new(mat.Dense)
	l.m.Mul(m, &covariance)
	l.m.Scale(1/(mat.Trace(l.m)*bandwidth*bandwidth), m)
}

func (l *paperListing) kernel(a []float64, state pairs.State, b []float64) float64 {
	if state != pairs.Between {
		return 0
	}
	square := 0.0
	for i := range a {
		for j := range a {
			square += (a[i] - b[i]) * l.m.At(i, j) * (a[j] - b[j])
		}
	}
	return math.Exp(-math.Sqrt(square))
}

// function is the basis function of pair n, between the states.
func (l *paperListing) function(n int, z []float64) float64 {
	return math.Sqrt(l.set.W[n]) * (l.kernel(l.start(n), l.set.XState[n], z) - l.kernel(l.end(n), l.set.YState[n], z))
}

// system returns K and b.
func (l *paperListing) system() (*mat.Dense, *mat.VecDense) {
	count := l.set.Len()
	k, b := mat.NewDense(count, count, nil), mat.NewVecDense(count, nil)
	for m := range count {
		root, from, to := math.Sqrt(l.set.W[m]), l.set.XState[m], l.set.YState[m]
		b.SetVec(m, root*(indicator(to == pairs.B)-indicator(from == pairs.B)))
		for n := range count {
			k.Set(m, n, root*(indicator(from == pairs.Between)*l.function(n, l.start(m))-indicator(to == pairs.Between)*l.function(n, l.end(m))))
		}
	}
	return k, b
}

func (l *paperListing) value(z []float64) (sum float64) {
	for n := range l.set.Len() {
		sum += l.theta.AtVec(n) * l.function(n, z)
	}
	return sum
}

// outerProduct takes central differences, to which the cusp at a center adds nothing.
func (l *paperListing) outerProduct() *mat.Dense {
	outer := mat.NewDense(l.set.Dim, l.set.Dim, nil)
	for n, state := range l.set.XState {
		if state == pairs.Between {
			gradient := mat.NewVecDense(l.set.Dim, finiteDifferences(l.value, l.start(n)))
			outer.RankOne(outer, 1, gradient, gradient)
		}
	}
	return outer
}

func (l *paperListing) requireSame(t *testing.T, model *Model, tolerance float64) {
	t.Helper()
	inside := 0
	for n, got := range paperPredict(t, model, l.set) {
		want := min(max(l.value(l.start(n)), 0), 1)
		if !(math.Abs(got-want) < tolerance) {
			t.Fatalf("q at start %d is %v, want %v", n, got, want)
		}
		if 0.05 < want && want < 0.95 {
			inside++
		}
	}
	if inside < l.set.Len()/5 {
		t.Fatalf("only %d values were compared away from 0 and 1", inside)
	}
}

// With every pair a landmark, each iteration solves (K + γN·I)θ = b.
func TestPaperAtFullRankMatchesDenseIterations(t *testing.T) {
	const bandwidth, ridge, iterations = 0.7, 1e-4, 3
	set := paperPairs(70, 3, 0.5)
	var models []*Model
	paperFit(t, set, Settings{Rank: 5000, Bandwidth: bandwidth, Ridge: ridge, Iterations: iterations,
		OnIteration: func(_ int, m *Model) { models = append(models, m) }})
	if len(models) != iterations {
		t.Fatalf("%d iterations were reported", len(models))
	}
	listing, scaling := paperListing{set: set, theta: new(mat.VecDense)}, mat.Matrix(mat.NewDiagDense(3, []float64{1, 1, 1}))
	for _, model := range models {
		listing.setScaling(scaling, bandwidth)
		k, b := listing.system()
		for n := range set.Len() {
			k.Set(n, n, k.At(n, n)+ridge*float64(set.Len()))
		}
		must(t, listing.theta.SolveVec(k, b))
		listing.requireSame(t, model, 1e-6)

		var m mat.Dense
		m.Mul(model.Scaling(), model.Scaling())
		if m.Scale(1/(bandwidth*bandwidth), &m); !mat.EqualApprox(&m, listing.m, 1e-6) {
			t.Fatalf("M/ε² = %v, want %v", m.RawMatrix().Data, listing.m.RawMatrix().Data)
		}
		scaling = listing.outerProduct()
	}
}

// With landmarks S, it solves (K(S,:)K(:,S) + γN·K(S,S))η = K(S,:)b.
func TestPaperAtLowRankMatchesDenseSolve(t *testing.T) {
	const ridge, rank, seed = 1e-5, 47, 3
	set := paperPairs(600, 2, 0.2)
	model := paperFit(t, set, Settings{Rank: rank, Ridge: ridge, Iterations: 1, Seed: seed})
	data, err := surveyData(t.Context(), set, Settings{})
	must(t, err)
	landmarks, err := rpCholesky(t.Context(), pairKernel{data, model.q.space, Exponential}, rank, rng.New(seed, 1))
	must(t, err)

	listing := paperListing{set: set, theta: mat.NewVecDense(set.Len(), nil)}
	listing.setScaling(mat.NewDiagDense(2, []float64{1, 1}), 1)
	k, b := listing.system()
	selection := mat.NewDense(set.Len(), len(landmarks), nil)
	for s, n := range landmarks {
		selection.Set(n, s, 1)
	}
	var (
		columns, lhs, penalty mat.Dense
		rhs, eta              mat.VecDense
	)
	columns.Mul(k, selection)
	penalty.Mul(selection.T(), &columns)
	penalty.Scale(ridge*float64(set.Len()), &penalty)
	lhs.Mul(columns.T(), &columns)
	lhs.Add(&lhs, &penalty)
	rhs.MulVec(columns.T(), b)
	must(t, eta.SolveVec(&lhs, &rhs))
	listing.theta.MulVec(selection, &eta)
	listing.requireSame(t, model, 1e-9)

	var residual mat.VecDense
	residual.MulVec(&columns, &eta)
	residual.SubVec(&residual, b)
	if got, want := model.Summary().History[0].Loss, mat.Dot(&residual, &residual)/floats.Sum(set.W); !(math.Abs(got/want-1) < 1e-8) {
		t.Errorf("loss = %v, want %v", got, want)
	}
}
