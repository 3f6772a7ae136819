package fcm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

// wells is V = barrier·(x1² − 1)² + Σ xⱼ²/2 at β = 1, with A below x1 = −0.9
// and B above 0.9. Its committor and flux have closed forms.
type wells struct {
	barrier float64
	dim     int
	// heat is the variance at which the harmonic coordinates are drawn, less the true 1.
	heat float64
}

const wellsEdge, wellsLag = 0.9, 0.002

func (s wells) energy(x float64) float64 { return s.barrier * (x*x - 1) * (x*x - 1) }

func (s wells) integral(sign, from, to float64) float64 {
	return quad.Fixed(func(x float64) float64 { return math.Exp(sign * s.energy(x)) }, from, to, 60, nil, 0)
}

func (s wells) committor(x float64) float64 {
	return s.integral(1, -wellsEdge, x) / s.integral(1, -wellsEdge, wellsEdge)
}

func (s wells) flux() float64 {
	return 1 / (s.integral(-1, -1.5, 1.5) * s.integral(1, -wellsEdge, wellsEdge))
}

// pairs starts uniformly in −1.5 < x1 < 1.5.
func (s wells) pairs(count int, seed uint64) *pairs.Set {
	const substeps = 4
	set, random := &pairs.Set{Dim: s.dim, Description: pairs.Description{Lag: wellsLag}}, rng.New(seed, 77)
	stateOf := func(x float64) pairs.State {
		return pairs.State(indicator(x < -wellsEdge) + 2*indicator(x > wellsEdge))
	}
	for range count {
		x := 3*random.Float64() - 1.5
		y, logWeight := x, -s.energy(x)
		for range substeps {
			y += -4*s.barrier*y*(y*y-1)*wellsLag/substeps + math.Sqrt(2*wellsLag/substeps)*random.NormFloat64()
		}
		set.X, set.Y = append(set.X, x), append(set.Y, y)
		set.XState, set.YState = append(set.XState, stateOf(x)), append(set.YState, stateOf(y))
		for range s.dim - 1 {
			u := math.Sqrt(1+s.heat) * random.NormFloat64()
			set.X, set.Y = append(set.X, u), append(set.Y, u*(1-wellsLag)+math.Sqrt(2*wellsLag)*random.NormFloat64())
			logWeight -= u * u / 2 * s.heat / (1 + s.heat)
		}
		set.W = append(set.W, math.Exp(logWeight))
	}
	return set
}

// truth returns points across the barrier, and the committor at them.
func (s wells) truth() (x *mat.Dense, q []float64) {
	const count = 200
	x, random := mat.NewDense(count, s.dim, nil), rng.New(5)
	for i := range count {
		row := x.RawRowView(i)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		row[0] = 1.2*float64(i)/count - 0.6
		q = append(q, s.committor(row[0]))
	}
	return x, q
}

func (s wells) rmse(t testing.TB, m *Model) float64 {
	x, q := s.truth()
	return rms(predicted(t, m, x), q)
}

func rms(a, b []float64) float64 {
	squares := 0.0
	for i := range a {
		squares += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(squares / float64(len(a)))
}

func fitted(t testing.TB, set *pairs.Set, s Settings) *Model {
	t.Helper()
	m, err := Fit(t.Context(), set, s)
	must(t, err)
	return m
}

func predicted(t testing.TB, m *Model, x mat.Matrix) []float64 {
	t.Helper()
	q, err := m.Predict(nil, x)
	must(t, err)
	return q
}

// keeping returns the pairs for whose index keep holds.
func keeping(set *pairs.Set, keep func(i int) bool) *pairs.Set {
	kept := &pairs.Set{Dim: set.Dim, Description: set.Description}
	for i := range set.Len() {
		if keep(i) {
			kept.X, kept.Y = append(kept.X, set.X[i*set.Dim:][:set.Dim]...), append(kept.Y, set.Y[i*set.Dim:][:set.Dim]...)
			kept.XState, kept.YState, kept.W = append(kept.XState, set.XState[i]), append(kept.YState, set.YState[i]), append(kept.W, set.W[i])
		}
	}
	return kept
}

func eachPoint(change func(row []float64), dim int, lists ...[]float64) {
	for _, list := range lists {
		for row := range slices.Chunk(list, dim) {
			change(row)
		}
	}
}
