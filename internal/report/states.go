package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/pairs"
)

var stateNames = [2]string{"A", "B"}

// stateRules holds the conditions of A and B. Either is nil if it is unknown.
type stateRules struct {
	scope      formula.Scope
	conditions [2]*formula.Condition
}

// parseStates leaves out a condition that it cannot read: the pictures then
// find that state from the points' labels.
func parseStates(scope formula.Scope, a, b string) stateRules {
	rules := stateRules{scope: scope}
	for s, text := range [2]string{a, b} {
		if condition, err := formula.ParseCondition(text, scope); err == nil {
			rules.conditions[s] = condition
		}
	}
	return rules
}

// names returns those of the variables that the conditions read.
func (r stateRules) names() []string {
	var used []int
	for _, condition := range r.conditions {
		if condition != nil {
			used = append(used, condition.Uses()...)
		}
	}
	slices.Sort(used)
	return pick(r.scope.Names, slices.Compact(used))
}

// test returns the condition of state s in the plane of u and v, or nil if it
// reads other variables.
func (r stateRules) test(s int, u, v variable) func(x, y float64) bool {
	i, j := slices.Index(r.scope.Names, u.name), slices.Index(r.scope.Names, v.name)
	if r.conditions[s] == nil || slices.ContainsFunc(r.conditions[s].Uses(), func(k int) bool { return k != i && k != j }) {
		return nil
	}
	point := make([]float64, len(r.scope.Names))
	set := func(k int, of variable, value float64) {
		if k >= 0 {
			point[k] = value / of.shown([]float64{1})[0]
		}
	}
	return func(x, y float64) bool {
		set(i, u, x)
		set(j, v, y)
		return r.conditions[s].Contains(point)
	}
}

// members returns the points in A and those in B.
func (c *cloud) members() [][]int {
	in := func(state pairs.State) []int {
		return where(len(c.states), func(i int) bool { return c.states[i] == state })
	}
	return [][]int{in(pairs.A), in(pairs.B)}
}

// An outline is the edge of a state in a plane, with a point inside it.
type outline struct {
	name   string
	xs, ys []float64
	x, y   float64
}

// outlineOf traces where g exceeds level.
func outlineOf(name string, g figure.Grid, level float64) outline {
	o := outline{name: name}
	o.xs, o.ys = g.LevelCurves(level)
	inside := g.Map(func(k int) float64 { return indicator(g.Z[k] >= level) })
	// The name goes deep inside, and among equal places nearest the middle of the picture.
	depth := blur(g, inside.Z, float64(g.NX)/25, false, false)
	o.x, o.y = g.Center(floats.MaxIdx(tabulate(len(depth), func(k int) float64 {
		return depth[k] * inside.Z[k] * (1 - 0.01*math.Hypot(float64(k%g.NX)/float64(g.NX)-0.5, float64(k/g.NX)/float64(g.NY)-0.5))
	})))
	return o
}

// regionOutline traces a region over the rectangle of g.
func regionOutline(name string, g figure.Grid, contains func(x, y float64) bool) outline {
	g = figure.NewGrid(g.X0, g.X1, g.Y0, g.Y1, 300, 300)
	g = g.Map(func(k int) float64 { return indicator(contains(g.Center(k))) })
	const width = 1.6 // in cells: enough to round off their corners
	inside, all := blur(g, g.Z, width, false, false), blur(g, g.Map(one).Z, width, false, false)
	floats.DivTo(g.Z, inside, all)
	return outlineOf(name, g, 0.5)
}

// outlines returns the states' edges if the plane decides them. Otherwise it
// returns where most points belong to each state, or failing that, where its
// points gather.
func (p *projection) outlines(rules stateRules, states []pairs.State) (outlines []outline) {
	for s, name := range stateNames {
		if contains := rules.test(s, p.u, p.v); contains != nil {
			outlines = append(outlines, regionOutline(name, p.grid, contains))
			continue
		}
		state := pairs.A + pairs.State(s)
		if !slices.Contains(states, state) {
			continue
		}
		member := tabulate(len(states), func(i int) float64 { return indicator(states[i] == state) })
		g, level := p.mean(member), 0.5
		if quantile(g.Z, 1) < 0.7 {
			g.Z = p.density(func(i int) float64 { return member[i] })
			level = 0.3 * quantile(g.Z, 1)
		}
		outlines = append(outlines, outlineOf(name, g, level))
	}
	return outlines
}

// markStates draws the outlines, in white where the map under them is dark.
func markStates(f *figure.Figure, outlines []outline) {
	for _, o := range outlines {
		if len(o.xs) == 0 {
			continue
		}
		ink, style := f.Heat.InkAt(o.x, o.y), figure.Line
		if ink == figure.Ink {
			style = figure.Thin // unlike the line q = ½
		}
		f.Series = append(f.Series, figure.Series{Quantity: "edge of " + o.name, X: o.xs, Y: o.ys, Style: style, Color: ink})
		f.Labels = append(f.Labels, figure.Label{X: o.x, Y: o.y, Text: o.name, Color: ink})
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
