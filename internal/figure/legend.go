package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A legend stands above the frame, in rows, where it hides no data.
type legend [][]entry

type entry struct {
	name string
	pen  pen
}

const (
	swatchWidth vg.Length = 16
	legendRow             = tickSize + 3
)

func (e entry) width() vg.Length { return swatchWidth + 4 + textWidth(e.name, tickSize) + 2*gap }

func rowWidth(row []entry) (width vg.Length) {
	for _, e := range row {
		width += e.width()
	}
	return width - 2*gap
}

func (f *Figure) legend(room vg.Length) (l legend) {
	add := func(name string, p pen) {
		if name == "" {
			return
		}
		e := entry{shorten(name, 44), p}
		if len(l) == 0 || rowWidth(l[len(l)-1])+e.width() > room {
			l = append(l, nil)
		}
		l[len(l)-1] = append(l[len(l)-1], e)
	}
	for _, c := range f.Contours {
		add(c.Name, c.pen())
	}
	for i, s := range f.Series {
		add(s.Name, f.pen(i))
	}
	return l
}

func (l legend) height() vg.Length { return vg.Length(len(l)) * legendRow }

// draw centers the rows above base, as far as c has room.
func (l legend) draw(c draw.Canvas, base vg.Point) {
	for i, row := range l {
		width := rowWidth(row)
		at := vg.Point{
			X: max(c.Min.X, min(base.X-width/2, c.Max.X-width)),
			Y: base.Y + l.height() - (vg.Length(i)+0.5)*legendRow,
		}
		for _, e := range row {
			e.drawSwatch(c, at)
			writing{text: e.name, size: tickSize}.draw(c, at.Add(vg.Point{X: swatchWidth + 4}))
			at.X += e.width()
		}
	}
}

func (e entry) drawSwatch(c draw.Canvas, at vg.Point) {
	p := e.pen
	if p.hasLine() {
		c.StrokeLine2(p.line(), at.X, at.Y, at.X+swatchWidth, at.Y)
	}
	if p.hasMarkers() {
		c.DrawGlyphNoClip(p.glyph(), at.Add(vg.Point{X: swatchWidth / 2}))
	}
	if p.style == Bars || p.style == Fill {
		c.StrokeLine2(stroke(p.color, 8), at.X+4, at.Y, at.X+swatchWidth, at.Y)
	}
}
