package sampling

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/pairs"
)

// The loss of the pieces must be that of the window's path cut at every frame
// in a state, for any function that is 0 in A and 1 in B.
func TestPiecesHaveTheLossOfThePathCutAtStates(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		states := rapid.SliceOfN(rapid.SampledFrom([]pairs.State{pairs.Between, pairs.Between, pairs.A, pairs.B}), 2, 60).Draw(t, "states")
		lag, stride := rapid.IntRange(1, 12).Draw(t, "lag"), rapid.IntRange(1, 3).Draw(t, "stride")
		f := func(i int) float64 { return [...]float64{0.5 + math.Sin(float64(i*i)), 0, 1}[states[i]] }

		var want, wantWeight float64
		for start := 0; start+lag < len(states); start += stride {
			weight, from := float64(start+1), start
			for i := start + 1; i <= start+lag; i++ {
				if states[i] != pairs.Between || i == start+lag {
					want, from = want+weight*math.Pow(f(i)-f(from), 2), i
				}
			}
			wantWeight += weight
		}

		var got, gotWeight float64
		w := windower{lag: lag, stride: stride, weigh: func(x, _ *point) float64 { return x.logWeight }}
		w.emit = func(x, y *point, logWeight float64, continues bool) error {
			if got += math.Exp(logWeight) * math.Pow(y.Features[0]-x.Features[0], 2); !continues {
				gotWeight += math.Exp(logWeight)
			}
			return nil
		}
		w.restart()
		for i, state := range states {
			p := w.next()
			p.Features, p.state, p.logWeight = []float64{f(i)}, state, math.Log(float64(i+1))
			if err := w.advance(); err != nil {
				t.Fatal(err)
			}
		}
		if math.Abs(got-want) > 1e-9*(1+want) || math.Abs(gotWeight-wantWeight) > 1e-9*(1+wantWeight) {
			t.Fatalf("the loss is %g with the weight %g, want %g and %g", got, gotWeight, want, wantWeight)
		}
	})
}
