package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/memory"
)

const (
	// A matrix shows all features up to mostRows, and else the keptRows that count most.
	mostRows, keptRows = 30, 16
	mostBars           = 12
)

func (l *learner) addDirections(page *Page) error {
	// With one feature there is nothing to choose between.
	if len(l.directions) == 0 || len(l.names) == 1 {
		return nil
	}
	text := "The model measures distance as ‖M^(1/2)(x − x′)‖, and learns M from the gradients of q. The eigenvectors of M are the directions along which q changes."
	var plots []Plot
	if l.model == nil {
		text = "A network has no scaling matrix. Here M is the mean of ∇q ∇qᵀ on the transition paths, for features of unit variance. Its eigenvectors are the directions along which q changes."
	} else if history := l.model.Summary().History; len(history) > 0 {
		if err := memory.Check("drawing the scaling matrix", 16*math.Pow(float64(len(l.names)), 2)); err != nil {
			return err
		}
		if len(history) > 1 {
			// What the first iteration learned is what the second used.
			plots = append(plots, l.scalingPlot("scaling-first", "Scaling matrix after one iteration", "The first update of M^(1/2), in the features' own units.", history[1].Scaling()))
		}
		plots = append(plots, l.scalingPlot("scaling-last", "Learned scaling matrix", "M^(1/2) after the last iteration. Among features of like spread, those with a pale row play no part.", l.model.Scaling()))
	}
	for k := range l.leading() {
		plots = append(plots, l.loadingsPlot(k))
	}
	plots = append(append(plots, l.atomPlots()...), l.spectrumPlot())
	page.add("What it depends on", text, plots...)
	return nil
}

func (l *learner) scalingPlot(name, title, caption string, root mat.Symmetric) Plot {
	shown := upTo(len(l.names))
	if len(shown) > mostRows {
		shown = largestFirst(l.importance())[:keptRows]
		slices.Sort(shown)
		caption += fmt.Sprintf(" Of %s, these are the %d that count most.", counted(len(l.names), "feature"), keptRows)
	}
	n := len(shown)
	values := tabulate(n*n, func(k int) float64 { return root.At(shown[k/n], shown[k%n]) })
	largest, axis := floats.Norm(values, math.Inf(1)), figure.Axis{Names: pick(l.names, shown)}
	return Plot{name, caption, &figure.Figure{
		Title: title, X: axis, Y: axis, Height: mapHeight, EqualScales: true,
		Heat: &figure.Heat{Grid: figure.Matrix(n, n, values), Label: "entry of M^(1/2)", Map: figure.BlueRed, Min: -largest, Max: largest},
	}}
}

func (l *learner) spectrumPlot() Plot {
	n := min(len(l.names), min(max(len(l.directions), 10), 30))
	roots := make([]float64, n)
	for k, d := range l.directions[:min(n, len(l.directions))] {
		roots[k] = math.Sqrt(d.Eigenvalue)
	}
	caption := "A gap shows how many directions matter."
	if l.model != nil && l.model.Summary().Method == fcm.Auto {
		caption = fmt.Sprintf("For features of unit variance. The fit kept %s; the other eigenvalues are zero.", counted(len(l.directions), "direction"))
	}
	return Plot{"spectrum", caption, &figure.Figure{
		Title:  "Spectrum",
		X:      figure.Axis{Label: "direction", Whole: true},
		Y:      figure.Axis{Label: "eigenvalue of M^(1/2)", Min: -0.05 * roots[0], Max: 1.07 * roots[0]},
		Series: []figure.Series{{Quantity: "eigenvalue", X: tabulate(n, func(k int) float64 { return float64(k + 1) }), Y: roots}},
	}}
}

// largestBars draws the values of greatest magnitude, and says if it left any out.
func largestBars(title, label string, names []string, values []float64) (f *figure.Figure, note string) {
	shown := largestFirst(values)[:min(len(values), mostBars)]
	if len(shown) < len(values) {
		note = fmt.Sprintf(" These are the %d largest of %s.", len(shown), whole(len(values)))
	}
	return &figure.Figure{
		Title: title, X: figure.Axis{Label: label}, Y: figure.Axis{Names: pick(names, shown)}, Height: float64(110 + 16*len(shown)),
		Series: []figure.Series{{Quantity: label, X: pick(values, shown), Y: tabulate(len(shown), func(k int) float64 { return float64(k) }), Style: figure.Bars}},
	}, note
}

func (l *learner) loadingsPlot(k int) Plot {
	d := l.directions[k]
	f, note := largestBars(fmt.Sprintf("Direction %d: %s of M", k+1, percent(d.Share)), "loading", l.names, d.Loadings)
	return Plot{fmt.Sprint("direction-", k+1), "How much each feature counts, once scaled to unit variance." + note, f}
}
