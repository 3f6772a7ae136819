package flood

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A surface is the free energy, in kT, at the nodes of a grid that have probes.
type surface struct {
	grid  *grid
	cells []cell
	edges []edge
	// free has a value for each cell. The least of the well-probed ones is 0.
	free []float64
}

// A cell holds the means over the probes nearest to a node.
type cell struct {
	node           int
	probes, energy float64
	slope          place
	inA, inB       bool
}

// An edge joins neighboring cells. The free energy rises along it by about rise.
type edge struct {
	from, to     int
	rise, weight float64
}

// newSurface takes the finest grid that the probes fill.
func (s *Sampler) newSurface(directions [][]float64) *surface {
	const finest, probesPerCell = 2.5, 12 // in kicks, and on average
	dim := s.system.Dim()
	places := make([]place, s.Probes.Len())
	for i := range places {
		places[i] = project(directions, s.Probes.X[i*dim:(i+1)*dim])
	}
	f := &surface{grid: newGrid(directions, places, finest*s.kick())}
	for occupied(f.grid, places) > max(len(places)/probesPerCell, 8) {
		f.grid = newGrid(directions, places, 1.2*f.grid.spacing)
	}
	cellAt := s.average(f, places)
	f.connect(cellAt)
	f.integrate()
	return f
}

func occupied(g *grid, places []place) int {
	nodes := map[int]bool{}
	for _, z := range places {
		nodes[g.nearest(z)] = true
	}
	return len(nodes)
}

// average makes the cells, and returns their numbers by node.
func (s *Sampler) average(f *surface, places []place) map[int]int {
	dim, beta, cellAt := s.system.Dim(), s.system.Beta, map[int]int{}
	for i, z := range places {
		node := f.grid.nearest(z)
		if _, known := cellAt[node]; !known {
			cellAt[node], f.cells = len(f.cells), append(f.cells, cell{node: node})
		}
		c, x := &f.cells[cellAt[node]], s.Probes.X[i*dim:(i+1)*dim]
		c.probes++
		c.energy += (beta*s.Probes.Energy[i] - c.energy) / c.probes
		for k, slope := range project(f.grid.directions, s.Probes.Gradient[i*dim:(i+1)*dim]) {
			c.slope[k] += (beta*slope - c.slope[k]) / c.probes
		}
		c.inA, c.inB = c.inA || s.system.A.Contains(x), c.inB || s.system.B.Contains(x)
	}
	return cellAt
}

func (f *surface) connect(cellAt map[int]int) {
	const plenty = 20 // more probes leave the error of the trapezoid rule
	for from, a := range f.cells {
		for k := range f.grid.directions {
			if to, ok := cellAt[a.node+f.grid.stride[k]]; ok {
				b := f.cells[to]
				f.edges = append(f.edges, edge{from, to, f.grid.spacing * (a.slope[k] + b.slope[k]) / 2, min(a.probes, b.probes, plenty)})
			}
		}
	}
}

// integrate fits the free energy to the edges' rises, by conjugate gradients.
// They start from the mean energy, which so sets the level of pieces that no
// edge joins.
func (f *surface) integrate() {
	n := len(f.cells)
	f.free = make([]float64, n)
	for i, c := range f.cells {
		f.free[i] = c.energy
	}
	residual, product := make([]float64, n), make([]float64, n)
	for _, e := range f.edges {
		miss := e.weight * (e.rise - f.free[e.to] + f.free[e.from])
		residual[e.to] += miss
		residual[e.from] -= miss
	}
	direction, squares := slices.Clone(residual), floats.Dot(residual, residual)
	for iteration := 0; iteration < 2*n && squares > 1e-6; iteration++ {
		clear(product)
		for _, e := range f.edges {
			flow := e.weight * (direction[e.to] - direction[e.from])
			product[e.to] += flow
			product[e.from] -= flow
		}
		length, before := squares/floats.Dot(direction, product), squares
		if !(length > 0 && length < 1e12) {
			break
		}
		floats.AddScaled(f.free, length, direction)
		floats.AddScaled(residual, -length, product)
		squares = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, squares/before, direction)
	}
	floats.AddConst(-f.bottom(), f.free)
}

// bottom returns the least free energy among cells with more than a stray probe.
func (f *surface) bottom() float64 {
	least := math.Inf(1)
	for i, c := range f.cells {
		if c.probes >= 5 {
			least = min(least, f.free[i])
		}
	}
	if math.IsInf(least, 0) {
		return floats.Min(f.free)
	}
	return least
}

// pass returns the least level at which the cells under it join A to B, or +∞.
func (f *surface) pass() float64 {
	height := func(e edge) float64 { return max(f.free[e.from], f.free[e.to], 0) }
	edges := slices.SortedFunc(slices.Values(f.edges), func(a, b edge) int { return cmp.Compare(height(a), height(b)) })
	// Lakes merge as the level rises. Each is known by one of its cells.
	lakes, parent := slices.Clone(f.cells), make([]int, len(f.cells))
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	for _, e := range edges {
		a, b := root(e.from), root(e.to)
		parent[b] = a
		lakes[a].inA, lakes[a].inB = lakes[a].inA || lakes[b].inA, lakes[a].inB || lakes[b].inB
		if lakes[a].inA && lakes[a].inB {
			return height(e)
		}
	}
	return math.Inf(1)
}

// filled returns the logarithm of the bias that levels the free energy below
// depth and leaves it alone above: −log(exp(−F) + exp(−depth)). Where nothing
// is known, F is taken to be high.
func (f *surface) filled(depth float64) *grid {
	g := f.grid
	g.outside = depth
	for node := range g.values {
		g.values[node] = depth
	}
	for i, c := range f.cells {
		free := min(max(f.free[i], 0), depth+30)
		g.values[c.node] = min(free, depth) - math.Log1p(math.Exp(-math.Abs(free-depth)))
	}
	return g
}
