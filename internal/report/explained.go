package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
)

// An explainer measures how much of q's variance some variables explain. It
// fits a bilinear spline to one half of the points and scores it on the other,
// so that a variable of pure noise explains nothing.
type explainer struct {
	q     []float64
	knots int
	// places holds each variable's values on a scale from 0 to knots − 1.
	places [][]float64
}

func newExplainer(q []float64, rows []int, variables []variable) explainer {
	e := explainer{q: pick(q, rows), knots: min(max(int(1.8*math.Pow(float64(len(rows)), 0.25)), 3), 24)}
	for _, v := range variables {
		// The knots lie half by value and half by rank, to serve both the
		// crowded basins and the sparse barrier.
		values := pick(v.values, rows)
		sorted := pick(v.values, evenly(rows, 2000))
		slices.Sort(sorted)
		lo := floats.Min(values)
		width := max(floats.Max(values)-lo, math.SmallestNonzeroFloat64)
		e.places = append(e.places, tabulate(len(values), func(i int) float64 {
			rank, _ := slices.BinarySearch(sorted, values[i])
			return float64(e.knots-1) * 0.5 * ((values[i]-lo)/width + float64(rank)/float64(len(sorted)))
		}))
	}
	return e
}

// basis returns the four knots around point i, and their weights.
func (e explainer) basis(a, b, i int) (knots [4]int, weights [4]float64) {
	u, v := e.places[a][i], e.places[b][i]
	j, k := min(int(u), e.knots-2), min(int(v), e.knots-2)
	u, v = u-float64(j), v-float64(k)
	first := k*e.knots + j
	return [4]int{first, first + 1, first + e.knots, first + e.knots + 1},
		[4]float64{(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v}
}

// half deals the points out in 20 runs, since neighbors may be correlated.
func (e explainer) half(i int) int { return i * 20 / len(e.q) % 2 }

// fit returns the spline's values at the knots, from one half of the points.
func (e explainer) fit(a, b, half int) (*mat.VecDense, bool) {
	n := e.knots * e.knots
	gram, right := mat.NewSymBandDense(n, e.knots+1, nil), mat.NewVecDense(n, nil)
	raw := gram.RawSymBand()
	add := func(j, k int, v float64) { raw.Data[j*raw.Stride+k-j] += v }
	for i, q := range e.q {
		if e.half(i) != half {
			continue
		}
		knots, weights := e.basis(a, b, i)
		for r, j := range knots {
			right.SetVec(j, right.AtVec(j)+weights[r]*q)
			for s := r; s < len(knots); s++ {
				add(j, knots[s], weights[r]*weights[s])
			}
		}
	}
	// A weak spring between neighbors settles the knots that have no points.
	const spring = 0.03
	for j := range n {
		for _, k := range [2]int{j + 1, j + e.knots} {
			if k < n && (k%e.knots != 0 || k-j == e.knots) {
				add(j, j, spring)
				add(k, k, spring)
				add(j, k, -spring)
			}
		}
	}
	var factor mat.BandCholesky
	ok := factor.Factorize(gram) && factor.SolveVecTo(right, right) == nil
	return right, ok
}

// share returns the R² of variables a and b, which may be the same.
func (e explainer) share(a, b int) float64 {
	residual := 0.0
	for half := range 2 {
		spline, ok := e.fit(a, b, 1-half)
		if !ok {
			return 0
		}
		for i, q := range e.q {
			if e.half(i) == half {
				knots, weights := e.basis(a, b, i)
				for r, j := range knots {
					q -= weights[r] * spline.AtVec(j)
				}
				residual += q * q
			}
		}
	}
	if total := stat.PopVariance(e.q, nil) * float64(len(e.q)); total > residual {
		return 1 - residual/total
	}
	return 0
}

// table draws the share of each pair below the diagonal, and of each variable
// alone on it.
func (e explainer) table(title string, variables []variable) *figure.Figure {
	n := len(variables)
	var names []string
	for _, v := range variables {
		names = append(names, v.name)
	}
	g := figure.Matrix(n, n, tabulate(n*n, func(k int) float64 {
		if k%n > k/n {
			return math.NaN()
		}
		return 100 * e.share(k%n, k/n)
	}))
	f := &figure.Figure{
		Title: title, X: figure.Axis{Names: names}, Y: figure.Axis{Names: names}, Height: mapHeight, EqualScales: true,
		Heat: &figure.Heat{Grid: g, Label: "variance of q explained (%)", Map: figure.Blues, Min: 0, Max: 100},
	}
	for k, share := range g.Z {
		if x, y := g.Center(k); !math.IsNaN(share) {
			f.Labels = append(f.Labels, figure.Label{X: x, Y: y, Text: strconv.Itoa(int(share + 0.5)), Color: f.Heat.InkAt(x, y)})
		}
	}
	return f
}

func explainedPlots(c *cloud, variables []variable) (plots []Plot) {
	const fewest, most = 100, 20_000
	for _, subset := range []struct {
		name, title, caption string
		rows                 []int
	}{
		{"explained", "Over all points", "Any variable that tells the basins apart does well here.", upTo(c.len())},
		{"explained-barrier", "On the barrier", "The harder test: only points with 0.1 < q < 0.9.", where(c.len(), func(i int) bool { return onBarrier(c.q[i]) })},
	} {
		rows := evenly(subset.rows, most)
		if q := pick(c.q, rows); len(rows) >= fewest && floats.Max(q) > floats.Min(q) {
			table := newExplainer(c.q, rows, variables).table(subset.title, variables)
			plots = append(plots, Plot{subset.name, subset.caption + " From " + counted(len(rows), "point") + ".", table})
		}
	}
	return plots
}
