package fcm

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

// groupedLine has free diffusion between A below −1 and B above 1, in 50 groups that take turns.
func groupedLine(n int) *pairs.Set {
	random := rng.New(1, 1)
	state := func(x float64) pairs.State { return pairs.State(indicator(x < -1) + 2*indicator(x > 1)) }
	s := &pairs.Set{Dim: 1}
	for i := range n {
		x := 3*random.Float64() - 1.5
		y := x + 0.2*random.NormFloat64()
		s.X, s.Y, s.W = append(s.X, x), append(s.Y, y), append(s.W, 0.5+random.Float64())
		s.XState, s.YState, s.Group = append(s.XState, state(x)), append(s.YState, state(y)), append(s.Group, int64(i%50))
	}
	return s
}

func TestTuneMeasuresTheLossOnWholeUnseenGroups(t *testing.T) {
	const n = 2000
	set := groupedLine(n)
	training, _, err := splitData(t.Context(), set)
	if err != nil {
		t.Fatal(err)
	}
	seen, _ := training.source.Read(nil, 0, n)
	model, err := Fit(t.Context(), &seen, Settings{Method: Paper, Rank: 20, Iterations: 1})
	if err != nil {
		t.Fatal(err)
	}
	committor := func(points []float64, states []pairs.State) []float64 {
		q, _ := model.Predict(nil, mat.NewDense(n, 1, points))
		for i, state := range states {
			if state != pairs.Between {
				q[i] = indicator(state == pairs.B)
			}
		}
		return q
	}
	qx, qy := committor(set.X, set.XState), committor(set.Y, set.YState)
	var loss, weight, heldOut float64
	for i, w := range set.W {
		if (seen.W[i] == 0) != (seen.W[i%50] == 0) {
			t.Fatalf("group %d is on both sides", i%50)
		}
		if seen.W[i] == 0 {
			loss, weight, heldOut = loss+w*(qx[i]-qy[i])*(qx[i]-qy[i]), weight+w, heldOut+1
		}
	}
	if math.Abs(heldOut/n-0.2) > 0.05 {
		t.Errorf("%g of %d pairs are held out", heldOut, n)
	}

	trials, err := Tune(t.Context(), set, Grid{Bandwidths: []float64{1}, Ridges: []float64{100, 1e-6}, Ranks: []int{20}}, Settings{Iterations: 1})
	if err != nil {
		t.Fatal(err)
	}
	best, worst := trials[0], trials[1]
	if best.Ridge != 1e-6 || !(math.Abs(best.Loss*weight/loss-1) < 1e-9) || best.Margin != 0 {
		t.Errorf("the best trial is %+v, want the ridge 1e-6 and the loss %g", best, loss/weight)
	}
	if !(0 < worst.Margin && worst.Margin < worst.Loss-best.Loss) {
		t.Errorf("the trial %+v is not clearly worse than %+v", worst, best)
	}
}
