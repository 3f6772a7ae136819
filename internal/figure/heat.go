package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A heat map is one embedded picture, since a rectangle per cell would take
// megabytes. Its colors are indexed, and index 0 is "no value".
const (
	pixelsPerPoint = 3
	maxBands       = 255
	barWidth       = vg.Length(10)
)

// A colorBar maps values to bands of color.
type colorBar struct {
	scale
	palette color.Palette
	marks   marks
	// values is the range of the data, which may pass the ends of the bar.
	values span
}

func (h *Heat) colorBar() colorBar {
	var values span
	values.include(h.Z...)
	bar := colorBar{scale: Axis{Label: h.Label, Min: h.Min, Max: h.Max}.settle(values, 0), values: values}
	bar.marks = marks{bar.ticks(6), tickSize}
	colors, bands := h.Map, min(h.Bands, maxBands)
	if colors == nil {
		colors = Viridis
	}
	if bands < 2 {
		bands = maxBands
	}
	bar.palette = color.Palette{color.White}
	for i := range bands {
		bar.palette = append(bar.palette, colors.At(float64(i)/float64(bands-1)))
	}
	return bar
}

func (b colorBar) index(v float64) uint8 {
	if math.IsNaN(v) {
		return 0
	}
	bands := float64(len(b.palette) - 1)
	return 1 + uint8(min(max(b.share(v)*bands, 0), bands-1))
}

// InkAt returns a color that can be read at a point of the map, which may be nil.
func (h *Heat) InkAt(x, y float64) color.Color {
	if h == nil {
		return Ink
	}
	bar := h.colorBar()
	if color.GrayModel.Convert(bar.palette[bar.index(h.At(x, y))]).(color.Gray).Y < 140 {
		return color.White
	}
	return Ink
}

func (h *Heat) picture(fr frame) image.Image {
	bar := h.colorBar()
	width, height := fr.pixels()
	picture := image.NewPaletted(image.Rect(0, 0, width, height), bar.palette)
	for row := range height {
		share := (float64(row) + 0.5) / float64(height)
		if len(fr.y.Names) == 0 {
			share = 1 - share
		}
		y := fr.y.value(share)
		for column := range width {
			x := fr.x.value((float64(column) + 0.5) / float64(width))
			v := math.NaN()
			if h.Bands > 0 {
				v = h.At(x, y)
			} else if k := h.Cell(x, y); k >= 0 {
				v = h.Z[k]
			}
			picture.Pix[row*picture.Stride+column] = bar.index(v)
		}
	}
	return picture
}

func (b colorBar) width() vg.Length {
	return 1.5*gap + barWidth + tickLength + 2 + b.marks.widest() + labelRoom(b.Label)
}

// draw puts the bar to the right of data.
func (b colorBar) draw(data draw.Canvas) {
	fr := frame{Canvas: data}
	fr.Min.X = data.Max.X + 1.5*gap
	fr.Max.X = fr.Min.X + barWidth
	width, height := fr.pixels()
	picture := image.NewPaletted(image.Rect(0, 0, width, height), b.palette)
	for i := range picture.Pix {
		picture.Pix[i] = b.index(b.value(1 - (float64(i/width)+0.5)/float64(height)))
	}
	fr.DrawImage(fr.Rectangle, picture)
	fr.outline()
	// A pointed end says that its color stands for all values beyond it too.
	tip := func(y, height vg.Length, c color.Color) {
		corners := []vg.Point{{X: fr.Min.X, Y: y}, {X: fr.Center().X, Y: y + height}, {X: fr.Max.X, Y: y}}
		fr.FillPolygon(c, corners)
		fr.StrokeLines(stroke(Ink, 0.6), corners)
	}
	if b.values.filled && b.share(b.values.hi) > 1.01 {
		tip(fr.Max.Y, gap, b.palette[len(b.palette)-1])
	}
	if b.values.filled && b.share(b.values.lo) < -0.01 {
		tip(fr.Min.Y, -gap, b.palette[1])
	}
	for _, t := range b.marks.ticks {
		y := fr.Y(b.share(t.Value))
		fr.StrokeLine2(stroke(Ink, 0.6), fr.Max.X, y, fr.Max.X+tickLength, y)
		writing{text: t.Label, size: tickSize}.draw(fr, vg.Point{X: fr.Max.X + tickLength + 2, Y: y})
	}
	writing{text: b.Label, size: labelSize, along: 0.5, angle: math.Pi / 2, room: fr.Size().Y + 4*gap}.
		draw(fr, vg.Point{X: data.Max.X + b.width() - labelSize/2, Y: fr.Center().Y})
}
