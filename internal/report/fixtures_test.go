package report

import (
	"context"
	"math"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

// freeDiffusion returns pairs that diffuse freely. A and B are the two ends of
// the first coordinate, so that the committor is linear in it.
func freeDiffusion(n, dim int) *pairs.Set {
	random := rng.New(1)
	set := &pairs.Set{Dim: dim, Description: pairs.Description{Lag: 0.005}}
	state := func(x float64) pairs.State {
		return pairs.State(indicator(x < -1) + 2*indicator(x > 1))
	}
	for i := range n * dim {
		x := 2.8*random.Float64() - 1.4
		y := x + 0.1*random.NormFloat64()
		set.X, set.Y = append(set.X, x), append(set.Y, y)
		if i%dim == 0 {
			set.XState, set.YState = append(set.XState, state(x)), append(set.YState, state(y))
		}
	}
	return set
}

func linearCommittor(x float64) float64 { return min(max((x+1)/2, 0), 1) }

func truthAt(t *testing.T, q reference.Committor, set *pairs.Set, n int) *Truth {
	x := mat.NewDense(n, set.Dim, set.X[:n*set.Dim])
	return &Truth{X: x, Predicted: must(q.Predict(nil, x))(t), Q: tabulate(n, func(i int) float64 { return linearCommittor(x.At(i, 0)) })}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

var oddNames = []string{"<script>alert(1)</script>", "=1+1", `"><img src=x>`, "&amp; $x$\x00"}

// oddModel has names that a browser or a spreadsheet could take for code.
var oddModel = sync.OnceValues(func() (Input, error) {
	set := freeDiffusion(4000, len(oddNames))
	set.Features, set.TimeUnit = oddNames, "<b>ps"
	model, err := fcm.Fit(context.Background(), set, fcm.Settings{Directions: 2})
	return Input{Committor: model, Name: "<script>.npz", Pairs: set, Over: oddNames[:2], Sources: []Fact{{"Pairs", "</dd><script>", "<i>"}}}, err
})

var tripleWell = sync.OnceValues(func() (*reference.Solution, error) {
	system, err := potentials.Named("triple-well", 2)
	if err != nil {
		return nil, err
	}
	return reference.Solve(context.Background(), system, reference.Settings{Tolerance: 1e-3})
})

func plotNamed(t *testing.T, page *Page, name string) *figure.Figure {
	t.Helper()
	panels := page.Pictures()[name]
	if len(panels) != 1 {
		t.Fatalf("the page has no plot %q", name)
	}
	return panels[0]
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4g, want %.4g ± %.2g", what, got, want, tolerance)
	}
}
