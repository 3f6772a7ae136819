package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/reference"
)

// mostDots bounds the points that are drawn one by one.
const mostDots = 1200

// A comparison sets predictions beside the truth.
type comparison struct {
	*Truth
	// rows lists the points that have a true value, and observed holds it.
	rows         []int
	observed     []float64
	all, barrier reference.ShotScore
}

// compare returns nil for nil.
func compare(t *Truth) (c *comparison, err error) {
	if t == nil {
		return nil, nil
	}
	c = &comparison{Truth: t, observed: t.Q}
	if c.all, err = t.Score(); err != nil {
		return nil, fmt.Errorf("the truth: %w", err)
	}
	if t.Shots != nil {
		c.observed = tabulate(len(t.Shots), func(i int) float64 { return t.Hits[i] / t.Shots[i] })
	}
	c.rows = where(len(c.observed), func(i int) bool { return !math.IsNaN(c.observed[i]) })
	rows := where(len(c.observed), func(i int) bool {
		return !math.IsNaN(c.observed[i]) && (onBarrier(c.observed[i]) || onBarrier(t.Predicted[i]))
	})
	if len(rows) == 0 {
		return c, nil
	}
	part := Truth{Predicted: pick(t.Predicted, rows), Q: pick(c.observed, rows)}
	if t.Shots != nil {
		part.Hits, part.Shots = pick(t.Hits, rows), pick(t.Shots, rows)
	}
	c.barrier, err = part.Score()
	return c, err
}

// Score measures the predictions. For exact values, Excess equals RMSE.
func (t *Truth) Score() (reference.ShotScore, error) {
	if t.Shots != nil {
		return reference.CompareShots(t.Predicted, t.Hits, t.Shots)
	}
	score, err := reference.Compare(t.Predicted, t.Q)
	return reference.ShotScore{Score: score, Excess: score.RMSE}, err
}

func (c *comparison) highlights() []Fact {
	if c == nil {
		return nil
	}
	note := "largest error " + number(c.all.MaxError, 2)
	if c.Shots != nil {
		note += "; counting noise alone gives " + number(c.all.Noise, 2)
	}
	return []Fact{{"RMSE against the truth", number(c.all.RMSE, 2), note}}
}

// addSection draws the error over the first view that the truth's points have
// coordinates in.
func (c *comparison) addSection(page *Page, rules stateRules, views []view) {
	plots := []Plot{c.calibrationPlot()}
views:
	for _, v := range views {
		var variables []variable
		for _, u := range v.variables {
			if u.at == nil {
				continue views
			}
			u.values = pick(u.at(c.X), c.rows)
			variables = append(variables, u)
		}
		plots = append(plots, c.errorPlot(rules, variables))
		break
	}
	page.add("Against the truth", "", plots...)
}

const errorLabel = "predicted − true q"

func (c *comparison) errorPlot(rules stateRules, variables []variable) Plot {
	errs := tabulate(len(c.rows), func(k int) float64 { return c.Predicted[c.rows[k]] - c.observed[c.rows[k]] })
	some, u := evenly(upTo(len(errs)), mostDots), variables[0]
	if len(variables) == 1 {
		return Plot{"error", "The error at each point.", &figure.Figure{
			Title: "Error", X: figure.Axis{Label: u.label()}, Y: figure.Axis{Label: errorLabel},
			Series: []figure.Series{{Quantity: errorLabel, X: pick(u.values, some), Y: pick(errs, some), Style: figure.Dots}},
		}}
	}
	p := project(u, variables[1], nil)
	f, caption := p.axes("Error"), "The mean error nearby. Red is where the prediction is too high."
	f.Heat = &figure.Heat{Grid: p.mean(errs), Label: errorLabel, Map: figure.BlueRed, Bands: 21}
	values := f.Heat.Z
	if len(errs) <= mostDots {
		values, f.Heat.Grid, caption = errs, p.grid, "The error at each point. Red is where the prediction is too high."
		f.Series = []figure.Series{{
			Quantity: errorLabel, Values: errs, Style: figure.Markers,
			X: tabulate(len(errs), func(i int) float64 { return p.u.place(i, p.grid.X0) }),
			Y: tabulate(len(errs), func(i int) float64 { return p.v.place(i, p.grid.Y0) }),
		}}
	} else {
		f.Contours = []figure.Contour{halfLine(p.mean(pick(c.observed, c.rows)))}
		f.Contours[0].Name, f.Contours[0].Quantity = "true q = ½", "true q"
	}
	f.Heat.Max = max(-quantile(values, 0.002), quantile(values, 0.998), 1e-12)
	f.Heat.Min = -f.Heat.Max
	markStates(f, p.outlines(rules, nil))
	return Plot{"error", caption, f}
}

func (c *comparison) calibrationPlot() Plot {
	// Points near 0 and 1 abound and hide each other, so the others get most of the dots.
	var middle, ends []int
	var tenths [10][]int
	for _, i := range c.rows {
		if q := c.Predicted[i]; q > 0.02 && q < 0.98 {
			middle = append(middle, i)
		} else {
			ends = append(ends, i)
		}
		k := min(max(int(10*c.Predicted[i]), 0), 9)
		tenths[k] = append(tenths[k], i)
	}
	dots := append(evenly(middle, mostDots*2/3), evenly(ends, mostDots/3)...)

	means := figure.Series{Name: "mean in each tenth", Style: figure.Markers, Color: figure.Colors[1]}
	label, caption := "true q", "A perfect committor has every point on the diagonal."
	if c.Shots != nil {
		label, caption = "share of shots that reached B", "Counting noise scatters the points. The bars show twice its standard error for the shots pooled in each tenth."
		for _, bin := range c.all.Calibration {
			means.X, means.Y, means.Err = append(means.X, bin.Predicted), append(means.Y, bin.Observed), append(means.Err, 2*bin.StandardError)
		}
	} else {
		for _, rows := range tenths {
			if len(rows) > 0 {
				means.X, means.Y = append(means.X, stat.Mean(pick(c.Predicted, rows), nil)), append(means.Y, stat.Mean(pick(c.observed, rows), nil))
			}
		}
	}
	if len(dots) < len(c.rows) {
		caption += fmt.Sprintf(" %s of the %s are drawn.", whole(len(dots)), counted(len(c.rows), "point"))
	}
	x, y := committorAxis, committorAxis
	x.Label, y.Label = "predicted q", label
	return Plot{"calibration", caption, &figure.Figure{
		Title: "Against the truth: RMSE " + number(c.all.RMSE, 2), X: x, Y: y, Height: mapHeight, EqualScales: true,
		Series: []figure.Series{
			{Quantity: "diagonal", X: []float64{0, 1}, Y: []float64{0, 1}, Style: figure.Dashed, Color: figure.Gray},
			{Name: "points", X: pick(c.Predicted, dots), Y: pick(c.observed, dots), Style: figure.Dots, Color: figure.Faded(figure.Colors[0], 0.45)},
			means,
		},
	}}
}
