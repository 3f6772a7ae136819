package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (f *Figure) drawData(fr frame, xTicks, yTicks []plot.Tick) {
	if f.Heat != nil {
		fr.DrawImage(fr.Rectangle, f.Heat.picture(fr))
	} else if !f.EqualScales {
		fr.drawGuides(xTicks, yTicks)
	}
	for _, c := range f.Contours {
		for _, level := range c.Levels {
			xs, ys := c.LevelCurves(level)
			c.pen().drawLines(fr, xs, ys)
		}
	}
	for i, s := range f.Series {
		if s.Values != nil && f.Heat != nil {
			s.drawColored(fr, f.Heat.colorBar())
		} else {
			s.draw(fr, f.pen(i))
		}
	}
	for _, l := range f.Labels {
		if at := fr.at(l.X, l.Y); fr.Contains(at) {
			w := writing{text: l.Text, size: labelSize, along: 0.5, color: l.Color}
			if l.Small {
				w.size = 0.8 * labelSize
			}
			w.draw(fr, at)
		}
	}
}

// A pen is the look of one series or contour.
type pen struct {
	style  Style
	color  color.Color
	marker draw.GlyphDrawer
}

// Series differ in marker as well as in color, for print in grey.
var markers = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}}

func (f *Figure) pen(i int) pen {
	s := f.Series[i]
	if s.Color == nil {
		return pen{s.Style, Colors[i%len(Colors)], markers[i%len(markers)]}
	}
	for turn, c := range Colors {
		if s.Color == color.Color(c) {
			return pen{s.Style, c, markers[turn%len(markers)]}
		}
	}
	return pen{s.Style, s.Color, markers[0]}
}

func (c Contour) pen() pen {
	if c.Style == LineAndMarkers {
		c.Style = Line
	}
	return pen{style: c.Style, color: orInk(c.Color)}
}

func (p pen) line() draw.LineStyle {
	switch p.style {
	case Thin:
		return stroke(p.color, 0.7)
	case Hairline:
		return stroke(p.color, 0.45)
	case Dashed:
		return draw.LineStyle{Color: p.color, Width: 1.3, Dashes: []vg.Length{4, 3}}
	}
	return stroke(p.color, 1.5)
}

func (p pen) hasLine() bool { return p.style <= Hairline }

func (p pen) hasMarkers() bool {
	return p.style == LineAndMarkers || p.style == Markers || p.style == Dots
}

func (p pen) glyph() draw.GlyphStyle {
	if p.style == Dots {
		return draw.GlyphStyle{Color: p.color, Radius: 1.4, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: p.color, Radius: 2.8, Shape: p.marker}
}

func (s Series) draw(fr frame, p pen) {
	switch {
	case p.hasLine():
		p.drawLines(fr, s.X, s.Y)
	case p.style == Mesh:
		fr.DrawImage(fr.Rectangle, fr.meshPicture(s.X, s.Y, p.color))
	case p.style == Fill:
		for _, ring := range fr.runs(s.X, s.Y) {
			fr.FillPolygon(p.color, fr.ClipPolygonXY(ring))
		}
	}
	for i, x := range s.X {
		y := s.Y[i]
		if s.Err != nil && fr.Contains(fr.at(x, y)) && s.Err[i] > 0 {
			fr.drawErrorBar(x, max(y-s.Err[i], fr.y.value(0)), min(y+s.Err[i], fr.y.value(1)), p.color)
		}
		if p.hasMarkers() {
			fr.DrawGlyph(p.glyph(), fr.at(x, y))
		}
		if p.style == Bars {
			base := max(0, fr.x.value(0))
			for _, bar := range fr.runs([]float64{base, x, x, base}, []float64{y - 0.36, y - 0.36, y + 0.36, y + 0.36}) {
				fr.FillPolygon(p.color, fr.ClipPolygonXY(bar))
			}
		}
	}
}

func (s Series) drawColored(fr frame, bar colorBar) {
	for i, v := range s.Values {
		at := fr.at(s.X[i], s.Y[i])
		fr.DrawGlyph(draw.GlyphStyle{Color: Gray, Radius: 3, Shape: draw.CircleGlyph{}}, at)
		fr.DrawGlyph(draw.GlyphStyle{Color: bar.palette[bar.index(v)], Radius: 2.6, Shape: draw.CircleGlyph{}}, at)
	}
}

func (fr frame) drawErrorBar(x, lo, hi float64, c color.Color) {
	a, b := fr.at(x, lo), fr.at(x, hi)
	whisker := vg.Point{X: 2}
	fr.StrokeLines(stroke(c, 0.9), []vg.Point{a, b},
		[]vg.Point{a.Sub(whisker), a.Add(whisker)}, []vg.Point{b.Sub(whisker), b.Add(whisker)})
}

// drawLines strokes one path for all runs, which keeps a mesh small as SVG.
func (p pen) drawLines(fr frame, xs, ys []float64) {
	var path vg.Path
	for _, line := range fr.ClipLinesXY(fr.runs(xs, ys)...) {
		for i, point := range line {
			if i == 0 {
				path.Move(point)
			} else {
				path.Line(point)
			}
		}
	}
	if len(path) > 0 {
		fr.SetLineStyle(p.line())
		fr.Stroke(path)
	}
}

// runs splits a row of points at those that cannot be drawn.
func (fr frame) runs(xs, ys []float64) (runs [][]vg.Point) {
	// A twentieth of a point is below what a printer shows.
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l)*20) / 20) }
	var run []vg.Point
	flush := func() {
		if len(run) > 1 {
			runs = append(runs, run)
		}
		run = nil
	}
	for i := range xs {
		if p := fr.at(xs[i], ys[i]); finite(float64(p.X + p.Y)) {
			run = append(run, vg.Point{X: round(p.X), Y: round(p.Y)})
		} else {
			flush()
		}
	}
	flush()
	return runs
}
