package figure

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
)

// WriteCSV writes the numbers of the panels, a row for each point of a series
// and for each cell of a heat map or contour that has a value. The columns are
// series, x, y, value (of a color) and error (of a bar). With several panels,
// a series' name starts with its panel's title. A gap in a line is a row with
// empty x and y.
func WriteCSV(w io.Writer, panels ...*Figure) error {
	// A csv.Writer keeps its first error for Flush.
	out := csv.NewWriter(w)
	_ = out.Write([]string{"series", "x", "y", "value", "error"})
	for i, f := range panels {
		prefix := ""
		if len(panels) > 1 {
			prefix = cmp.Or(f.Title, "panel "+strconv.Itoa(i+1)) + ": "
		}
		f.eachRow(func(name string, x, y, value, err float64) {
			_ = out.Write([]string{textCell(prefix + name), f.X.cell(x), f.Y.cell(y), numberCell(value), numberCell(err)})
		})
	}
	out.Flush()
	return out.Error()
}

func (f *Figure) eachRow(row func(name string, x, y, value, err float64)) {
	none := math.NaN()
	// A contour of the grid that is drawn in color adds no numbers.
	written := map[*float64]bool{}
	grid := func(name string, g Grid) {
		if len(g.Z) == 0 || written[&g.Z[0]] {
			return
		}
		written[&g.Z[0]] = true
		for k, z := range g.Z {
			if x, y := g.Center(k); finite(z) {
				row(name, x, y, z, none)
			}
		}
	}
	if f.Heat != nil {
		grid(cmp.Or(f.Heat.Label, "value"), f.Heat.Grid)
	}
	for i, c := range f.Contours {
		grid(cmp.Or(c.Quantity, c.Name, "contour "+strconv.Itoa(i+1)), c.Grid)
	}
	for i, s := range f.Series {
		name := cmp.Or(s.Quantity, s.Name, "series "+strconv.Itoa(i+1))
		for k := range s.X {
			value, err := none, none
			if s.Values != nil {
				value = s.Values[k]
			}
			if s.Err != nil {
				err = s.Err[k]
			}
			row(name, s.X[k], s.Y[k], value, err)
		}
	}
}

func (a Axis) cell(v float64) string {
	if i := math.Round(v); i >= 0 && i < float64(len(a.Names)) {
		return textCell(a.Names[int(i)])
	}
	return numberCell(v)
}

func numberCell(v float64) string {
	if !finite(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', 10, 64)
}

// textCell puts an apostrophe before what a spreadsheet would run as a formula.
func textCell(s string) string {
	s = Printable(s)
	if first := strings.TrimLeft(s, " "); first != "" && strings.ContainsRune("=+-@", rune(first[0])) {
		return "'" + s
	}
	return s
}
