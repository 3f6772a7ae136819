package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference/neural"
)

func html(t *testing.T, page *Page) string {
	t.Helper()
	var text strings.Builder
	if err := page.WriteHTML(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestEveryMethodShowsTheKnownCommittor(t *testing.T) {
	set := freeDiffusion(6000, 3)
	for name, in := range map[string]Input{
		"auto":   {Committor: must(fcm.Fit(t.Context(), set, fcm.Settings{}))(t)},
		"paper":  {Committor: must(fcm.Fit(t.Context(), set, fcm.Settings{Method: fcm.Paper, Rank: 100}))(t)},
		"neural": {Committor: must(neural.Fit(t.Context(), set, neural.Settings{Rate: 0.02, Epochs: 60}))(t)},
	} {
		t.Run(name, func(t *testing.T) {
			in.Pairs, in.Truth, in.Over = set, truthAt(t, in.Committor, set, 2000), []string{"x3", "x1"}
			page := must(New(t.Context(), in))(t)
			q := plotNamed(t, page, "committor").Heat
			for _, x := range []float64{-1.3, -0.5, 0, 0.5, 1.3} {
				wantNear(t, "q", q.At(0, x), linearCommittor(x), 0.1)
			}
			wantNear(t, "free energy", plotNamed(t, page, "free-energy").Heat.At(0.3, 0.3), 0, 0.5)
			if first := plotNamed(t, page, "direction-1").Y.Names[0]; first != "x1" {
				t.Errorf("the first direction is led by %s", first)
			}
			for _, name := range []string{"spectrum", "loss", "error", "calibration", "explained", "explained-barrier", "committor-directions"} {
				plotNamed(t, page, name)
			}
		})
	}
}

func TestModelAloneShowsACut(t *testing.T) {
	set := freeDiffusion(4000, 3)
	for directions := 1; directions <= 3; directions++ {
		model := must(fcm.Fit(t.Context(), set, fcm.Settings{Directions: directions}))(t)
		f := plotNamed(t, must(New(t.Context(), Input{Committor: model}))(t), "committor-directions")
		if directions > 1 {
			wantNear(t, "q", f.Heat.At(0.5, 0), 0.75, 0.1)
			continue
		}
		i, _ := slices.BinarySearch(f.Series[0].X, 0.5)
		wantNear(t, "q", f.Series[0].Y[i], 0.75, 0.1)
	}
}

func TestOneFeatureGetsCurves(t *testing.T) {
	set := freeDiffusion(5000, 1)
	model := must(fcm.Fit(t.Context(), set, fcm.Settings{}))(t)
	page := must(New(t.Context(), Input{Committor: model, Pairs: set, Truth: truthAt(t, model, set, 500)}))(t)
	for _, plot := range page.Plots() {
		if plot.Figure.Heat != nil {
			t.Errorf("%s is a map of one feature", plot.Name)
		}
	}
	series := plotNamed(t, page, "committor").Series
	mean := series[slices.IndexFunc(series, func(s figure.Series) bool { return s.Quantity == committorLabel })]
	for i, x := range mean.X {
		if math.Abs(x) < 1.3 {
			wantNear(t, "q", mean.Y[i], linearCommittor(x), 0.08)
		}
	}
}

func TestAThousandFeaturesStayLegible(t *testing.T) {
	set := freeDiffusion(1500, 1000)
	for i := range set.X {
		if i%1000 > 0 {
			set.X[i], set.Y[i] = 0.01*set.X[i], 0.01*set.Y[i]
		}
	}
	model := must(fcm.Fit(t.Context(), set, fcm.Settings{Method: fcm.Paper, Rank: 20, Iterations: 3}))(t)
	page := must(New(t.Context(), Input{Committor: model, Pairs: set}))(t)
	for _, plot := range page.Plots() {
		if n := len(plot.Figure.Y.Names); n > keptRows {
			t.Errorf("%s lists %d names", plot.Name, n)
		}
	}
	if names := plotNamed(t, page, "scaling-last").Y.Names; names[0] != "x1" {
		t.Errorf("the scaling matrix shows %q", names)
	}
	if size := len(html(t, page)); size > 1e6 {
		t.Errorf("the page has %d bytes", size)
	}
}

func TestOddNamesStayText(t *testing.T) {
	page := must(New(t.Context(), must(oddModel())(t)))(t)
	text := html(t, page)
	for _, markup := range []string{"<script", "<img", "<b>ps", "<i>", "\x00"} {
		if strings.Contains(text, markup) {
			t.Errorf("the page holds %q", markup)
		}
	}
	var numbers bytes.Buffer
	if err := figure.WriteCSV(&numbers, plotNamed(t, page, "direction-1")); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, row := range must(csv.NewReader(&numbers).ReadAll())(t) {
		names = append(names, row[2])
	}
	for _, want := range []string{oddNames[0], "'=1+1", oddNames[2]} {
		if !slices.Contains(names, want) {
			t.Errorf("the CSV names %q, but not %q", names, want)
		}
	}
}

func TestWarningsComeBeforeAnyPlot(t *testing.T) {
	in := must(oddModel())(t)
	in.Committor, in.Pairs, in.Over = in.Committor.(*fcm.Model).WithWarnings("a made-up doubt"), nil, nil
	text := html(t, must(New(t.Context(), in))(t))
	verdict, warning := strings.Index(text, "Do not rely"), strings.Index(text, "a made-up doubt")
	if !(0 < verdict && verdict < warning && warning < strings.Index(text, "<svg")) {
		t.Errorf("the verdict is at %d and the warning at %d", verdict, warning)
	}
}

func TestReferenceShowsItsSymmetry(t *testing.T) {
	solution := must(tripleWell())(t)
	page := must(New(t.Context(), Input{Committor: solution}))(t)
	q := plotNamed(t, page, "committor")
	wantNear(t, "q on the axis", q.Heat.At(0, 1), 0.5, 0.01)
	wantNear(t, "the name A", math.Hypot(q.Labels[0].X+1, q.Labels[0].Y), 0, 0.05)
	wantNear(t, "V in a well", plotNamed(t, page, "potential").Heat.At(1.048, -0.042), -3.99, 0.02)

	// Each half of a streamline ends at the edge of a state.
	lines, ends := plotNamed(t, page, "current").Series[0], 0
	for i, x := range lines.X {
		if math.IsNaN(x) {
			wantNear(t, "radius at the end", math.Hypot(lines.X[i-1]-float64(2*(ends%2)-1), lines.Y[i-1]), 0.3, 0.02)
			ends++
		}
	}
	wantNear(t, "ends", float64(ends), 2*streamlineCount, 0)

	// The flux between neighboring streamlines, summed along x1 = 0.
	seeds := equalFluxPoints(solution, q.Heat.Grid, streamlineCount)
	for i := 1; i < len(seeds); i++ {
		step, flux := (seeds[i][1]-seeds[i-1][1])/100, 0.0
		for k := range 100 {
			flux += math.Abs(step) * solution.At(0, seeds[i-1][1]+(float64(k)+0.5)*step).Current[0]
		}
		wantNear(t, "share of the flux", flux/solution.Summary().Flux, 1.0/streamlineCount, 0.005)
	}
}

func TestInputsThatDoNotFitAreRefused(t *testing.T) {
	renamed := freeDiffusion(100, len(oddNames))
	renamed.Features = []string{"a", "b", "c", "d"}
	flat := freeDiffusion(100, len(oddNames))
	clear(flat.X)
	for want, change := range map[string]func(*Input){
		"the pairs have 2 features, but the model has 4": func(in *Input) { in.Pairs = freeDiffusion(100, 2) },
		`feature 1 is "a" in the pairs`:                  func(in *Input) { in.Pairs = renamed },
		`no variable or feature "phi"`:                   func(in *Input) { in.Over = []string{"phi"} },
		"is constant":                                    func(in *Input) { in.Pairs = flat },
		"give the pairs with --pairs":                    func(in *Input) { in.Pairs = nil },
		"leave out --pairs":                              func(in *Input) { in.Committor = must(tripleWell())(t) },
	} {
		in := must(oddModel())(t)
		change(&in)
		if _, err := New(t.Context(), in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestAnyFewPairsGiveAPage(t *testing.T) {
	model := must(oddModel())(t).Committor
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(rt, "pairs")
		set := freeDiffusion(n, len(oddNames))
		set.X = rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, -1, 1e-300, 1e100, 0.5}), len(set.X), len(set.X)).Draw(rt, "x")
		set.W = rapid.SliceOfN(rapid.SampledFrom([]float64{1, 1e-300, 1e300}), n, n).Draw(rt, "w")
		set.XState = rapid.SliceOfN(rapid.SampledFrom([]pairs.State{pairs.Between, pairs.A, pairs.B}), n, n).Draw(rt, "states")
		page, err := New(t.Context(), Input{Committor: model, Pairs: set, Truth: truthAt(t, model, set, n)})
		if err != nil {
			rt.Fatal(err)
		}
		for _, plot := range page.Plots() {
			if strings.Contains(plot.Caption+plot.Figure.Title, "NaN") {
				rt.Fatalf("%s: %s", plot.Figure.Title, plot.Caption)
			}
		}
	})
}
