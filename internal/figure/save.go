package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/fastcommittor/committor/internal/safefile"
)

// A Format is a kind of picture file, named as its extension is.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const pngDPI = 160

// ParseFormat returns the format with the given name, in any case.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimPrefix(name, "."))); f {
	case SVG, PNG, PDF:
		return f, nil
	}
	return "", fmt.Errorf("%q is not a format for figures; use svg, png or pdf", name)
}

// Save draws the panels side by side in the file path, in the format of its
// extension, and writes their numbers beside it with the extension .csv.
func Save(path string, panels ...*Figure) error {
	format, err := ParseFormat(filepath.Ext(path))
	if err != nil {
		return err
	}
	if err := safefile.Write(path, func(w io.Writer) error { return Write(w, format, panels...) }); err != nil {
		return err
	}
	return safefile.Write(CSVPath(path), func(w io.Writer) error { return WriteCSV(w, panels...) })
}

// CSVPath returns where Save puts the numbers of the picture at path.
func CSVPath(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) + ".csv" }

// Write draws the panels side by side.
func Write(w io.Writer, format Format, panels ...*Figure) error {
	var width, height vg.Length
	for _, p := range panels {
		dx, dy := p.size()
		width, height = width+dx, max(height, dy)
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, height)}
	default:
		canvas = svgCanvas{vgsvg.New(width, height)}
	}
	c := draw.New(canvas)
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	for _, p := range panels {
		dx, _ := p.size()
		c.Max.X = c.Min.X + dx
		p.draw(c)
		c.Min.X = c.Max.X
	}
	_, err := canvas.WriteTo(w)
	return err
}

// An svgCanvas mends two things in vgsvg's output: it calls its PNG images
// JPEG, and names a font that few machines have, with no fallback. Helvetica
// and Arial have the same widths.
type svgCanvas struct{ *vgsvg.Canvas }

// Text is escaped, so it cannot hold these quotes.
var mendSVG = strings.NewReplacer(
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`,
	`style="font-family:Liberation Sans,Helvetica,Arial,sans-serif;`,
)

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var raw bytes.Buffer
	if _, err := c.Canvas.WriteTo(&raw); err != nil {
		return 0, err
	}
	n, err := mendSVG.WriteString(w, raw.String())
	return int64(n), err
}
