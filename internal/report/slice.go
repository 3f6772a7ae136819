package report

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/figure"
)

// addSlice draws what a model shows without any points: q in the plane of its
// two leading directions, through the mean of its training points.
func (l *learner) addSlice(page *Page) error {
	const title, advice = "The committor", "Give --pairs to see it over the data, with the free energy."
	if l.model == nil || len(l.directions) == 0 {
		page.add(title, advice)
		return nil
	}
	e := l.model.Expansion()
	if len(e.Coefficients) == 0 {
		page.add(title, advice)
		return nil
	}
	// With the directions as the rows of V, a point has the coordinates
	// t = V(x − origin). Column k of V⁺ moves t[k] alone. A center c stands for
	// Mapᵀ(x − origin), and so for Mapᵀ·V⁺·t.
	n := len(l.directions)
	vectors := mat.NewDense(n, len(l.names), nil)
	for k, d := range l.directions {
		vectors.SetRow(k, d.Vector)
	}
	var steps, mapped, centers mat.Dense
	err := steps.Solve(vectors, mat.NewDiagDense(n, tabulate(n, one)))
	if _, inexact := err.(mat.Condition); err == nil || inexact {
		mapped.Mul(e.Map.T(), &steps)
		err = centers.Solve(&mapped, e.Centers.T())
	}
	if _, inexact := err.(mat.Condition); err != nil && !inexact {
		return fmt.Errorf("the model's directions cannot be drawn: %w", err)
	}

	u := variable{name: directionName(0), values: centers.RawRowView(0)}
	v := variable{name: directionName(1), values: centers.RawRowView(min(1, n-1))}
	x0, x1 := u.extent()
	y0, y1 := v.extent()
	g := figure.NewGrid(x0, x1, y0, y1, projectionCells, min(n-1, 1)*(projectionCells-1)+1)
	point, first, second := mat.NewDense(g.NX, len(l.names), nil), mat.Col(nil, 0, &steps), mat.Col(nil, min(1, n-1), &steps)
	for j := range g.NY {
		for i := range g.NX {
			x, y := g.Center(j*g.NX + i)
			floats.AddScaledTo(point.RawRowView(i), e.Origin, x, first)
			floats.AddScaled(point.RawRowView(i), y*indicator(n > 1), second)
		}
		if _, err := l.model.Predict(g.Z[j*g.NX:][:g.NX], point); err != nil {
			return fmt.Errorf("the model's directions cannot be drawn: %w", err)
		}
	}

	f := &figure.Figure{Title: "Learned committor", X: u.axis(x0, x1), Y: committorAxis}
	if n == 1 {
		xs := tabulate(g.NX, func(k int) float64 { x, _ := g.Center(k); return x })
		f.Series = []figure.Series{{Quantity: committorLabel, X: xs, Y: g.Z, Style: figure.Line}}
	} else {
		f.Y, f.Height, f.Heat, f.Contours = v.axis(y0, y1), mapHeight, committorHeat(g), []figure.Contour{halfLine(g)}
		f.Series = []figure.Series{{Name: "landmarks", X: u.values, Y: v.values, Style: figure.Dots, Color: figure.Faded(figure.Ink, 0.5)}}
	}
	page.add(title, advice, Plot{"committor-directions",
		"A cut along the leading directions, through the mean of the training points. Far from those points the model is guessing.", f})
	return nil
}
