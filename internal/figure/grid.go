package figure

import "math"

// A Grid holds a value at the center of each of the NX×NY cells that tile a
// rectangle. Cell (i, j) is Z[j*NX+i]. NaN marks a cell with no value.
type Grid struct {
	X0, X1, Y0, Y1 float64
	NX, NY         int
	Z              []float64
}

// NewGrid returns a grid with no values.
func NewGrid(x0, x1, y0, y1 float64, nx, ny int) Grid {
	g := Grid{x0, x1, y0, y1, nx, ny, make([]float64, nx*ny)}
	for i := range g.Z {
		g.Z[i] = math.NaN()
	}
	return g
}

// Matrix returns the grid of a row-major matrix, for axes with Names.
func Matrix(rows, columns int, values []float64) Grid {
	return Grid{-0.5, float64(columns) - 0.5, -0.5, float64(rows) - 0.5, columns, rows, values}
}

// Center returns the center of the cell Z[k].
func (g Grid) Center(k int) (x, y float64) {
	return g.point(float64(k%g.NX), float64(k/g.NX))
}

// Map returns a grid with the same cells, and f(k) in cell k.
func (g Grid) Map(f func(k int) float64) Grid {
	g.Z = make([]float64, g.NX*g.NY)
	for k := range g.Z {
		g.Z[k] = f(k)
	}
	return g
}

// Index returns the position of (x, y) in cells, whole at their centers.
func (g Grid) Index(x, y float64) (i, j float64) {
	return (x-g.X0)/(g.X1-g.X0)*float64(g.NX) - 0.5, (y-g.Y0)/(g.Y1-g.Y0)*float64(g.NY) - 0.5
}

func (g Grid) point(i, j float64) (x, y float64) {
	return g.X0 + (i+0.5)/float64(g.NX)*(g.X1-g.X0), g.Y0 + (j+0.5)/float64(g.NY)*(g.Y1-g.Y0)
}

// Cell returns the index in Z of the cell that holds (x, y), or −1.
func (g Grid) Cell(x, y float64) int {
	if !(x >= g.X0 && x <= g.X1 && y >= g.Y0 && y <= g.Y1) {
		return -1
	}
	i, j := g.Index(x, y)
	return min(int(j+0.5), g.NY-1)*g.NX + min(int(i+0.5), g.NX-1)
}

// At interpolates bilinearly between the cells that have a value. It returns
// NaN outside the grid, and where those without one weigh more.
func (g Grid) At(x, y float64) float64 {
	if !(x >= g.X0 && x <= g.X1 && y >= g.Y0 && y <= g.Y1) {
		return math.NaN()
	}
	u, v := g.Index(x, y)
	u, v = min(max(u, 0), float64(g.NX-1)), min(max(v, 0), float64(g.NY-1))
	i, j := int(u), int(v)
	u, v = u-float64(i), v-float64(j)
	var sum, total float64
	for corner, weight := range [4]float64{(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v} {
		if z := g.Z[min(j+corner/2, g.NY-1)*g.NX+min(i+corner%2, g.NX-1)]; finite(z) {
			sum += weight * z
			total += weight
		}
	}
	if total < 0.5 {
		return math.NaN()
	}
	return sum / total
}

func finite(v float64) bool { return v-v == 0 }
