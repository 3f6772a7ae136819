package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Distances, in points.
const (
	gap        vg.Length = 6
	tickLength vg.Length = 3.5
)

// A frame is the rectangle that holds the data. It is laid out here, not by
// plot.Plot, which has no equal scales, no color bar beside the data and no
// legend outside it.
type frame struct {
	draw.Canvas
	x, y scale
}

func (fr frame) at(x, y float64) vg.Point {
	up := fr.y.share(y)
	if len(fr.y.Names) > 0 {
		up = 1 - up
	}
	// Far points are drawn in, so that clipping stays finite.
	near := func(t float64) float64 {
		if !finite(t) {
			return math.NaN()
		}
		return min(max(t, -1e3), 1e3)
	}
	return vg.Point{X: fr.X(near(fr.x.share(x))), Y: fr.Y(near(up))}
}

func (f *Figure) size() (width, height vg.Length) {
	width, height = 380, 300
	if f.Width > 0 {
		width = vg.Length(f.Width)
	}
	if f.Height > 0 {
		height = vg.Length(f.Height)
	}
	return width, height
}

func (f *Figure) draw(c draw.Canvas) {
	c = draw.Crop(c, gap, -gap, gap, -gap)
	x, y := f.scales()
	// A list is laid out by an estimate of the frame's size, which depends on it in turn.
	wide, high := 0.6*c.Size().X, c.Size().Y-60
	if f.EqualScales {
		high = wide
	}
	xTicks, yTicks := x.marks(c.Size().X/55, wide), y.marks(c.Size().Y/42, high)
	upright := len(x.Names) > 0 && (xTicks.widest()+3)*vg.Length(len(xTicks.ticks)) > wide

	// The margins, from the frame outwards.
	yText, xText := tickLength+2+yTicks.widest(), tickLength+2+tickSize
	if upright {
		xText = tickLength + 2 + xTicks.widest()
	}
	left, bottom := yText+labelRoom(y.Label), xText+labelRoom(x.Label)
	right := gap
	if !upright {
		right = max(gap, xTicks.widest()/2-gap)
	}
	var bar colorBar
	if f.Heat != nil {
		bar = f.Heat.colorBar()
		right = bar.width()
	}
	legend := f.legend(c.Size().X)
	top := gap/2 + legend.height()
	if f.Title != "" {
		top += titleSize + gap
	}

	fr := frame{draw.Crop(c, left, -right, bottom, -top), x, y}
	if f.EqualScales {
		fr.equalize()
	}
	f.drawData(fr, xTicks.ticks, yTicks.ticks)
	fr.outline()
	fr.drawXTicks(xTicks, upright)
	fr.drawYTicks(yTicks)
	middle := fr.Center()
	across := 2 * min(middle.X-c.Min.X, c.Max.X-middle.X)
	writing{text: x.Label, size: labelSize, along: 0.5, room: across}.
		draw(c, vg.Point{X: middle.X, Y: fr.Min.Y - bottom + labelSize/2})
	writing{text: y.Label, size: labelSize, along: 0.5, angle: math.Pi / 2, room: 2 * min(middle.Y-c.Min.Y, c.Max.Y-middle.Y)}.
		draw(c, vg.Point{X: fr.Min.X - left + labelSize/2, Y: middle.Y})
	writing{text: f.Title, size: titleSize, along: 0.5, room: across}.
		draw(c, vg.Point{X: middle.X, Y: fr.Max.Y + top - titleSize/2})
	legend.draw(c, vg.Point{X: middle.X, Y: fr.Max.Y + gap/2})
	if f.Heat != nil {
		bar.draw(fr.Canvas)
	}
}

func labelRoom(label string) vg.Length {
	if label == "" {
		return 0
	}
	return labelSize + gap
}

// marks are the ticks of an axis, with the size of their text.
type marks struct {
	ticks []plot.Tick
	size  vg.Length
}

// marks gives about count numbers, or as many names as fit into length. Names
// shrink before any is left out.
func (s scale) marks(count, length vg.Length) marks {
	const smallest, spacing = 6.2, 1.12
	if len(s.Names) == 0 {
		return marks{s.ticks(int(count)), tickSize}
	}
	size := min(max(length/vg.Length(len(s.Names))/spacing, smallest), tickSize)
	return marks{s.ticks(int(length/size/spacing + 0.01)), size}
}

func (m marks) widest() (width vg.Length) {
	for _, t := range m.ticks {
		width = max(width, textWidth(t.Label, m.size))
	}
	return width
}

// equalize shrinks the frame about its center to the shape of the data,
// unless that would leave a sliver.
func (fr *frame) equalize() {
	size := fr.Size()
	ratio := vg.Length((fr.x.hi-fr.x.lo)/(fr.y.hi-fr.y.lo)) / (size.X / size.Y)
	if ratio < 0.35 || ratio > 3 {
		return
	}
	dx, dy := max(0, size.X*(1-ratio)/2), max(0, size.Y*(1-1/ratio)/2)
	fr.Canvas = draw.Crop(fr.Canvas, dx, -dx, dy, -dy)
}

func stroke(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func (fr frame) outline() {
	fr.SetLineStyle(stroke(Ink, 0.6))
	fr.Stroke(fr.Rectangle.Path())
}

func lengthOf(t plot.Tick) vg.Length {
	if t.IsMinor() {
		return tickLength / 2
	}
	return tickLength
}

func (fr frame) drawXTicks(m marks, upright bool) {
	for _, t := range m.ticks {
		x := fr.X(fr.x.share(t.Value))
		fr.StrokeLine2(stroke(Ink, 0.6), x, fr.Min.Y, x, fr.Min.Y-lengthOf(t))
		at := vg.Point{X: x, Y: fr.Min.Y - tickLength - 2}
		if upright {
			writing{text: t.Label, size: m.size, along: 1, angle: math.Pi / 2}.draw(fr, at)
		} else {
			writing{text: t.Label, size: m.size, along: 0.5}.draw(fr, at.Sub(vg.Point{Y: tickSize / 2}))
		}
	}
}

func (fr frame) drawYTicks(m marks) {
	for _, t := range m.ticks {
		y := fr.at(0, t.Value).Y
		fr.StrokeLine2(stroke(Ink, 0.6), fr.Min.X, y, fr.Min.X-lengthOf(t), y)
		writing{text: t.Label, size: m.size, along: 1}.draw(fr, vg.Point{X: fr.Min.X - tickLength - 2, Y: y})
	}
}

func (fr frame) drawGuides(xTicks, yTicks []plot.Tick) {
	for _, t := range xTicks {
		if x := fr.X(fr.x.share(t.Value)); !t.IsMinor() && len(fr.x.Names) == 0 {
			fr.StrokeLine2(stroke(faint, 0.6), x, fr.Min.Y, x, fr.Max.Y)
		}
	}
	for _, t := range yTicks {
		if y := fr.at(0, t.Value).Y; !t.IsMinor() && len(fr.y.Names) == 0 {
			fr.StrokeLine2(stroke(faint, 0.6), fr.Min.X, y, fr.Max.X, y)
		}
	}
}
