package figure

import (
	"image"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A pdfCanvas draws text as outlines, because vgpdf's fonts have no φ, ½ or −,
// and turns images the right way up.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var (
		buffer sfnt.Buffer
		path   vg.Path
	)
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	runes := []rune(s)
	for i, r := range runes {
		origin := at.X + face.Width(string(runes[:i]))
		place := func(p fixed.Point26_6) vg.Point {
			return vg.Point{X: origin + vg.Length(p.X)*unit, Y: at.Y - vg.Length(p.Y)*unit}
		}
		// A character that the font lacks has index 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var last vg.Point
		for _, segment := range segments {
			end := place(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(end)
			case sfnt.SegmentOpLineTo:
				path.Line(end)
			case sfnt.SegmentOpQuadTo:
				// PDF has cubic curves only.
				control := end.Scale(2.0 / 3)
				end = place(segment.Args[1])
				path.CubeTo(control.Add(last.Scale(1.0/3)), control.Add(end.Scale(1.0/3)), end)
			}
			last = end
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

func (c pdfCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	c.Push()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, picture)
	c.Pop()
}
