package study

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/figure"
)

// A measure is a number that each run gives, with its name.
type measure struct {
	label string
	of    func(*result) float64
}

// sweepPanel draws a curve for each sweep, with standard errors.
func (f *findings) sweepPanel(title string, x figure.Axis, y measure, sweeps ...sweep) *figure.Figure {
	panel := &figure.Figure{Title: title, X: x, Y: figure.Axis{Label: y.label, Log: true}}
	for _, w := range sweeps {
		series := figure.Series{Name: w.name, X: w.x}
		if x.Names != nil {
			series.Style = figure.Markers
		}
		for _, setup := range w.setups {
			mean := meanOf(f.results[setup][:w.repeats], y.of)
			series.Y, series.Err = append(series.Y, mean.Value), append(series.Err, mean.StandardError)
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

func (f *findings) sizePanel(title string, y measure) *figure.Figure {
	return f.sweepPanel(title, figure.Axis{Label: "pairs", Log: true}, y, f.bySize()...)
}

func (f *findings) timePanels() []*figure.Figure {
	return []*figure.Figure{
		f.sizePanel("Time on the clock", measure{"seconds", secondsOf}),
		f.sizePanel("Processor time", measure{"seconds, over all threads", cpuSecondsOf}),
	}
}

func (f *findings) kernelPanels(y measure) []*figure.Figure {
	byKernel, names := f.byKernel()
	return []*figure.Figure{
		f.sweepPanel(f.titleAtLargest(paper), figure.Axis{Label: "bandwidth ε", Log: true}, y, f.byBandwidth()...),
		f.sweepPanel(f.titleAtLargest(auto), figure.Axis{Label: "kernel", Names: names}, y, byKernel),
	}
}

func (f *findings) titleAtLargest(method Method) string {
	return fmt.Sprintf("%s, %d pairs", method, f.Scale.Pairs)
}

// stepPanel draws the error after each iteration or epoch, with a curve for each setup.
func (f *findings) stepPanel(w sweep) *figure.Figure {
	method := w.setups[0].Method
	panel := &figure.Figure{
		Title: f.titleAtLargest(method),
		X:     figure.Axis{Label: "iteration", Whole: true}, Y: figure.Axis{Label: "mean squared error", Log: true},
	}
	for i, setup := range w.setups {
		results := f.results[setup][:w.repeats]
		steps := math.MaxInt
		for _, r := range results {
			steps = min(steps, len(r.Errors))
		}
		series := figure.Series{Name: w.name, X: counting(1, steps)}
		if w.x != nil {
			series.Name = w.label(i)
		}
		for step := range steps {
			mean := meanOf(results, func(r *result) float64 { return r.Errors[step] })
			series.Y, series.Err = append(series.Y, mean.Value), append(series.Err, mean.StandardError)
		}
		if method.isNet() {
			panel.X, series.Style, series.Err = figure.Axis{Label: "epoch", Log: true}, figure.Line, nil
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// sharingY gives panels one logarithmic y axis, so that they can be compared.
func sharingY(panels ...*figure.Figure) []*figure.Figure {
	least, greatest := math.Inf(1), 0.0
	for _, panel := range panels {
		for _, series := range panel.Series {
			for i, y := range series.Y {
				bar := 0.0
				if series.Err != nil {
					bar = series.Err[i]
				}
				least, greatest = min(least, max(y-bar, y/4)), max(greatest, y+bar)
			}
		}
	}
	for _, panel := range panels {
		panel.Y.Min, panel.Y.Max = least/1.2, greatest*1.2
	}
	return panels
}

// scalingPanel draws the M^(1/2) that an iteration used, counting from 1.
func (f *findings) scalingPanel(method Method, iteration int) *figure.Figure {
	values, dim := f.first(method).Scalings[iteration-1], f.data.pools[""].Dim
	axis := figure.Axis{Label: "feature"}
	for i := range dim {
		axis.Names = append(axis.Names, strconv.Itoa(i+1))
	}
	largest := floats.Norm(values, math.Inf(1))
	return &figure.Figure{
		Title: fmt.Sprintf("%s, in iteration %d", method, iteration), X: axis, Y: axis, EqualScales: true,
		Heat: &figure.Heat{Grid: figure.Matrix(dim, dim, values), Label: "M^(1/2)", Map: figure.BlueRed, Min: -largest, Max: largest},
	}
}

func (f *findings) lastScalingPanel(method Method) *figure.Figure {
	return f.scalingPanel(method, len(f.first(method).Scalings))
}

// committorPanel draws q with its level ½.
func committorPanel(title string, x, y string, q figure.Grid) *figure.Figure {
	return &figure.Figure{
		Title: title, X: figure.Axis{Label: x}, Y: figure.Axis{Label: y},
		Heat:     &figure.Heat{Grid: q, Label: "committor", Map: figure.BlueRed, Min: 0, Max: 1},
		Contours: []figure.Contour{halfLevel(q)},
	}
}

func halfLevel(q figure.Grid) figure.Contour {
	return figure.Contour{Name: "q = ½", Grid: q, Levels: []float64{0.5}, Style: figure.Line}
}

// markStates draws A and B as discs.
func markStates(panel *figure.Figure, centers [2][2]float64, radius float64) *figure.Figure {
	const corners = 48
	for i, name := range []string{"A", "B"} {
		x, y := centers[i][0], centers[i][1]
		disc := figure.Series{Quantity: name, Style: figure.Fill, Color: color.White}
		for k := range corners {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / corners)
			disc.X, disc.Y = append(disc.X, x+radius*cos), append(disc.Y, y+radius*sin)
		}
		panel.Series, panel.Labels = append(panel.Series, disc), append(panel.Labels, figure.Label{X: x, Y: y, Text: name})
	}
	panel.EqualScales = true
	return panel
}
