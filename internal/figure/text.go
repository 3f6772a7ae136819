package figure

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Sizes of text, in points.
const (
	titleSize vg.Length = 13
	labelSize vg.Length = 12
	tickSize  vg.Length = 10.5
)

// maxName is the most characters of a name on an axis. The CSV has it whole.
const maxName = 20

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   Ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

func textWidth(s string, size vg.Length) vg.Length { return textStyle(size).Width(Printable(s)) }

// A writing is one line of text, placed by a point at half its height.
type writing struct {
	text string
	size vg.Length
	// along is the share of the text's length that lies before the point.
	along float64
	angle float64
	color color.Color
	// room, if set, is the length to which the text is shrunk and then cut.
	room vg.Length
}

func (w writing) draw(c vg.Canvas, at vg.Point) {
	s := Printable(w.text)
	if s == "" {
		return
	}
	if width := textWidth(s, w.size); w.room > 0 && width > w.room {
		w.size *= max(w.room/width, 0.8)
		for n := min(len([]rune(s)), 200); n > 1 && textWidth(s, w.size) > w.room+0.5; n-- {
			s = shorten(s, n)
		}
	}
	face := font.DefaultCache.Lookup(textStyle(w.size).Font, w.size)
	offset := vg.Point{X: -vg.Length(w.along) * face.Width(s), Y: -0.35 * w.size}
	c.SetColor(orInk(w.color))
	if w.angle == 0 {
		c.FillString(face, at.Add(offset), s)
		return
	}
	c.Push()
	c.Translate(at)
	c.Rotate(w.angle)
	c.FillString(face, offset, s)
	c.Pop()
}

func orInk(c color.Color) color.Color {
	if c == nil {
		return Ink
	}
	return c
}

// Printable returns s as one line of valid UTF-8 that XML allows.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// shorten cuts s to n characters in the middle, since names that are alike
// tend to differ at an end.
func shorten(s string, n int) string {
	runes := []rune(s)
	if len(runes) <= n {
		return s
	}
	return string(runes[:n/2]) + "…" + string(runes[len(runes)-(n-1)/2:])
}
