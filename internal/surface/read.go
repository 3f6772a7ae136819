package surface

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/md"
)

// A sheet is the numbers of a file, before they are known to be a list of
// points or a matrix of values.
type sheet struct {
	values []float64
	width  int
	header md.TableHeader
	// axes are the coordinates that an archive gives beside a matrix.
	axes     [2][]float64
	warnings []string
}

// Read reads a table or an array. A box is the extent of a matrix without
// coordinates, and crops any other grid. Periodic names further periodic axes.
func Read(path string, box []float64, periodic []string) (*Grid, error) {
	if len(box) != 0 && (len(box) != 4 || !(box[0] < box[1] && box[2] < box[3])) {
		return nil, errors.New("the box of a surface is four numbers: the least and greatest value of each coordinate")
	}
	read := readTable
	if arrays.Is(path) {
		read = readArray
	}
	s, err := read(path)
	if err != nil {
		return nil, err
	}
	g, err := s.grid(box, periodic)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	g.Warnings = s.warnings
	g.checkSeam(path, 0)
	g.checkSeam(path, 1)
	return g, nil
}

func readTable(path string) (*sheet, error) {
	r, err := md.OpenTable(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	r.AllowMissing()
	s := &sheet{header: r.Header(), width: len(r.Header().Names)}
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			s.warnings = r.Warnings()
			return s, nil
		}
		if err == nil && len(s.values)+len(row) > cap(s.values) {
			err = memory.Check("reading "+path, 64*float64(len(s.values)))
		}
		if err != nil {
			return nil, err
		}
		s.values = append(s.values, row...)
	}
}

func readArray(spec string) (*sheet, error) {
	f, a, err := arrays.OpenArray(spec, "potential", "fes", "free_energy", "F", "V")
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if len(a.Shape) != 2 {
		return nil, fmt.Errorf("%s has the shape %s: a surface is a 2-D array with x1 along its first axis", a, arrays.FormatShape(a.Shape))
	}
	s := &sheet{width: a.Shape[1]}
	if s.values, err = a.Floats(); err != nil {
		return nil, err
	}
	if f.Has("x1") && f.Has("x2") {
		for axis, name := range [2]string{"x1", "x2"} {
			if s.axes[axis], _, err = f.Floats(name); err != nil {
				return nil, err
			}
			if len(s.axes[axis]) != a.Shape[axis] {
				return nil, fmt.Errorf("%s has the shape %s, but %s has %d values: put x1 along the first axis, as meshgrid does with indexing='ij'",
					a, arrays.FormatShape(a.Shape), name, len(s.axes[axis]))
			}
		}
	}
	return s, nil
}

func (s *sheet) rows() int { return len(s.values) / max(s.width, 1) }

func (s *sheet) column(j int) []float64 {
	column := make([]float64, s.rows())
	for i := range column {
		column[i] = s.values[i*s.width+j]
	}
	return column
}

func (s *sheet) grid(box []float64, periodicNames []string) (*Grid, error) {
	g, bare, err := s.arrange()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(g.Values, func(v float64) bool { return !missing(v) }) {
		return nil, errors.New("it has no finite value")
	}
	if bare && len(box) == 0 {
		return nil, fmt.Errorf("a %d×%d matrix has no coordinates: give its extent (--box X0,X1,Y0,Y1), or save x1 and x2 beside it", g.Axes[0].N, g.Axes[1].N)
	}
	periodic, err := g.named(periodicNames)
	for axis := 0; axis < 2 && err == nil; axis++ {
		if bare {
			g.stretch(axis, box[2*axis], box[2*axis+1], periodic[axis])
		}
		if err = g.closeAxis(axis, periodic[axis]); err == nil && len(box) > 0 {
			err = g.Axes[axis].crop(box[2*axis], box[2*axis+1])
		}
	}
	return g, err
}

// arrange puts the values on a grid, which is bare if it has no coordinates.
func (s *sheet) arrange() (g *Grid, bare bool, err error) {
	if s.axes[0] != nil {
		var x1, x2 []float64
		for _, u := range s.axes[0] {
			x1, x2 = append(x1, slices.Repeat([]float64{u}, s.width)...), append(x2, s.axes[1]...)
		}
		g, err = s.scatter([2][]float64{x1, x2}, s.values)
		return g, false, err
	}
	if s.width < 3 || len(s.header.Names) > 2 && strings.HasPrefix(s.header.Names[2], "der_") {
		return nil, false, errors.New("it has fewer than two coordinates: a surface needs columns for two coordinates and then the energy")
	}
	// A list of points is far longer than wide, and repeats a coordinate from the start.
	repeats := s.rows() > 1 && (s.values[0] == s.values[s.width]) != (s.values[1] == s.values[s.width+1])
	if s.named(0) && s.header.Names[0] == "x2" && s.header.Names[1] == "x1" {
		s.swapCoordinates()
	}
	if s.width == 3 || s.named(0) || repeats && s.rows() > 3*s.width {
		g, err = s.scatter([2][]float64{s.column(0), s.column(1)}, s.column(2))
		return g, false, err
	}
	if s.rows() < fewestPoints {
		return nil, false, fmt.Errorf("it has %d rows: a surface needs at least %d points on each axis", s.rows(), fewestPoints)
	}
	return &Grid{Axes: [2]Axis{{Name: "x1", N: s.rows()}, {Name: "x2", N: s.width}}, Values: s.values}, true, nil
}

func (s *sheet) swapCoordinates() {
	s.header.Names, s.header.Periods = slices.Clone(s.header.Names), slices.Clone(s.header.Periods)
	slices.Reverse(s.header.Names[:2])
	slices.Reverse(s.header.Periods[:2])
	for row := range slices.Chunk(s.values, s.width) {
		slices.Reverse(row[:2])
	}
}

// named reports whether the file gives column j a name.
func (s *sheet) named(j int) bool {
	return j < len(s.header.Names) && s.header.Names[j] != fmt.Sprintf("c%d", j+1)
}

// scatter places points that come in any order. Those left out are missing.
func (s *sheet) scatter(coordinates [2][]float64, values []float64) (*Grid, error) {
	g := new(Grid)
	for i := range g.Axes {
		a := &g.Axes[i]
		if a.Name = fmt.Sprintf("x%d", i+1); s.named(i) {
			a.Name, a.Period = s.header.Names[i], s.header.Periods[i]
		}
		if err := a.fit(coordinates[i]); err != nil {
			return nil, err
		}
	}
	const sparsest = 20
	if float64(g.Axes[0].N)*float64(g.Axes[1].N) > sparsest*float64(len(values)) {
		return nil, fmt.Errorf("its %d points do not fill a grid in %s and %s: give a free-energy surface, as from `plumed sum_hills`", len(values), g.Axes[0].Name, g.Axes[1].Name)
	}
	g.Values = slices.Repeat([]float64{math.NaN()}, g.Axes[0].N*g.Axes[1].N)
	filled := make([]bool, len(g.Values))
	for row, v := range values {
		u, w := coordinates[0][row], coordinates[1][row]
		k := g.at(0, g.Axes[0].nearest(u), g.Axes[1].nearest(w))
		if filled[k] {
			return nil, fmt.Errorf("row %d repeats the point (%g, %g): give one surface in two coordinates, as from `plumed sum_hills --idw`", row+1, u, w)
		}
		g.Values[k], filled[k] = v, true
	}
	if bins := s.header.Set["nbins_"+g.Axes[1].Name]; bins != "" && (len(values) < len(filled) || bins != fmt.Sprint(g.Axes[1].N) && bins != fmt.Sprint(g.Axes[1].N-1)) {
		s.warnings = append(s.warnings, fmt.Sprintf("the surface has %d points, fewer than its header promises; the file may be cut", len(values)))
	}
	return g, nil
}

func (a *Axis) nearest(x float64) int { return int(math.Round((x - a.First) / a.Step)) }

// fit finds the even spacing of coordinates, which may be rounded.
func (a *Axis) fit(coordinates []float64) error {
	if row := arrays.FirstNonFinite(coordinates); row >= 0 {
		return fmt.Errorf("%s is not finite in row %d: remove the row", a.Name, row+1)
	}
	distinct := slices.Sorted(slices.Values(coordinates))
	if n := len(distinct); n > 0 {
		noise := 1e-9 * (distinct[n-1] - distinct[0])
		distinct = slices.CompactFunc(distinct, func(u, v float64) bool { return math.Abs(u-v) <= noise })
	}
	if len(distinct) < fewestPoints {
		return fmt.Errorf("%s takes %d values: a surface needs at least %d on each axis", a.Name, len(distinct), fewestPoints)
	}
	gaps := make([]float64, len(distinct)-1)
	for i := range gaps {
		gaps[i] = distinct[i+1] - distinct[i]
	}
	slices.Sort(gaps)
	a.N = 1
	for _, gap := range gaps {
		a.N += int(math.Round(gap / gaps[len(gaps)/2]))
	}
	a.First, a.Step = distinct[0], (distinct[len(distinct)-1]-distinct[0])/float64(a.N-1)
	for _, x := range distinct {
		if math.Abs(x-a.First-float64(a.nearest(x))*a.Step) > a.Step/10 {
			return fmt.Errorf("%s is not evenly spaced, as at %g: give the surface on a regular grid", a.Name, x)
		}
	}
	return nil
}
