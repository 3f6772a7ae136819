// Package figure draws plots as SVG, PNG or PDF, and writes their numbers as
// CSV. A Figure is plain data. Any text and any number is safe in it: what is
// not finite, or not positive on a log axis, leaves a gap.
package figure

import "image/color"

// A Figure is one pair of axes with what is drawn in them, from the bottom up:
// Heat, Contours, Series, Labels.
type Figure struct {
	Title string
	X, Y  Axis
	// Width and Height are in points. Zero selects 380×300.
	Width, Height float64
	// EqualScales gives a unit the same length on both axes.
	EqualScales bool

	Heat     *Heat
	Contours []Contour
	Series   []Series
	Labels   []Label
}

// An Axis spans its data, unless Min < Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Whole puts ticks at whole numbers only.
	Whole bool
	// Step, if set, is the distance between ticks.
	Step float64
	// Names makes the axis a list, with name i at i. A vertical list runs
	// downwards, like the rows of a matrix.
	Names []string
}

// A Series is a row of points. One with a Name is listed in the legend.
type Series struct {
	Name string
	// Quantity names the series in the CSV, if Name does not.
	Quantity string
	X, Y     []float64
	// Err, if set, is the half-length of each point's vertical error bar.
	Err []float64
	// Values, if set, colors the markers by the scale of the figure's Heat.
	Values []float64
	Style  Style
	// Color defaults to the series' turn in Colors.
	Color color.Color
}

// A Style says how a series is drawn.
type Style int

// The styles.
const (
	LineAndMarkers Style = iota
	Line
	Dashed
	Thin
	Hairline
	Markers
	Dots // for clouds of points
	Bars // horizontal, from 0 to X, at Y
	Fill // a closed polygon
	Mesh // any number of thin lines, as one picture under all else
)

// A Heat is a grid drawn in color, with a color bar.
type Heat struct {
	Grid
	Label string
	// Map defaults to Viridis.
	Map ColorMap
	// The colors span the data, unless Min < Max.
	Min, Max float64
	// Bands, if set, interpolates between the cells and draws that many
	// bands of color. Otherwise each cell is a flat tile.
	Bands int
}

// A Contour is a set of level curves. One with a Name is listed in the legend.
type Contour struct {
	Name string
	// Quantity names the grid in the CSV, if Name does not.
	Quantity string
	Grid
	Levels []float64
	Style  Style // Line, Dashed or Hairline
	// Color defaults to Ink.
	Color color.Color
}

// A Label is text centered at a point of the data.
type Label struct {
	X, Y  float64
	Text  string
	Small bool
	// Color defaults to Ink.
	Color color.Color
}
