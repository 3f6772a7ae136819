package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/md"
)

// A variable is a number for each point of a cloud: an axis to draw over.
type variable struct {
	name   string
	values []float64
	// period is 0 for a variable that is not periodic.
	period float64
	// unit is that of values and period, which are the data's own times factor.
	unit   string
	factor float64
	// at computes the variable at other points. It is nil for one that the
	// features do not give.
	at func(x *mat.Dense) []float64
}

func (v variable) label() string {
	if v.unit == "" {
		return v.name
	}
	return v.name + " (" + v.unit + ")"
}

func (v variable) varies() bool {
	spread := floats.Max(v.values) - floats.Min(v.values)
	return spread > 1e-9*math.Abs(v.values[0]) && !math.IsInf(spread, 0) && !floats.HasNaN(v.values)
}

// shown converts values from the unit of the data.
func (v variable) shown(values []float64) []float64 {
	return tabulate(len(values), func(i int) float64 { return values[i] * cmp.Or(v.factor, 1) })
}

// extent returns the range to draw: a whole period, or all but stray points.
// It always holds the middle of each of the given groups of points.
func (v variable) extent(groups ...[]int) (lo, hi float64) {
	sorted := pick(v.values, evenly(upTo(len(v.values)), 20_000))
	slices.Sort(sorted)
	stray := len(sorted) / 2000
	lo, hi = sorted[stray], sorted[len(sorted)-1-stray]
	if v.period > 0 {
		if lo >= 0 && hi > v.period/2 {
			return 0, v.period
		}
		return -v.period / 2, v.period / 2
	}
	for _, group := range groups {
		if len(group) > 0 {
			middle := stat.Mean(pick(v.values, group), nil)
			lo, hi = min(lo, middle), max(hi, middle)
		}
	}
	if lo == hi {
		lo, hi = floats.Min(v.values), floats.Max(v.values)
	}
	margin := cmp.Or(0.05*(hi-lo), 1)
	return lo - margin, hi + margin
}

// place returns value i, wrapped into the period that starts at lo.
func (v variable) place(i int, lo float64) float64 {
	if v.period > 0 {
		return v.values[i] - v.period*math.Floor((v.values[i]-lo)/v.period)
	}
	return v.values[i]
}

func (v variable) axis(lo, hi float64) figure.Axis {
	a := figure.Axis{Label: v.label(), Min: lo, Max: hi}
	if v.period == 360 {
		a.Step = 90
	}
	return a
}

// measured gives v the unit and period that the recipe or the pairs state.
// Angles are shown in degrees.
func (l *learner) measured(v variable, period float64) variable {
	var kind md.VariableKind
	if l.recipe != nil {
		if i := slices.IndexFunc(l.recipe.Variables, func(r md.Variable) bool { return r.Name == v.name }); i >= 0 {
			kind, period = l.recipe.Variables[i].Kind, l.recipe.Variables[i].Period
		}
	}
	v.period = period
	switch {
	case kind == md.Distance || kind == md.RMSD:
		v.unit = "nm"
	case kind == md.Angle:
		v.unit, v.factor = "degrees", 180/math.Pi
	case math.Abs(period-2*math.Pi) < 1e-4:
		v.unit, v.factor, v.period = "degrees", 180/math.Pi, 360
	}
	return v
}

func (l *learner) feature(c *cloud, j int) variable {
	period := 0.0
	if j < len(l.description.Periods) {
		period = l.description.Periods[j]
	}
	v := l.measured(variable{name: l.names[j]}, period)
	v.at = func(x *mat.Dense) []float64 { return v.shown(mat.Col(nil, j, x)) }
	v.values = v.at(c.x)
	return v
}

// direction returns the coordinate along direction k, counted from the points' mean.
func (l *learner) direction(c *cloud, k int) variable {
	v, mean := variable{name: directionName(k)}, 0.0
	v.at = func(x *mat.Dense) []float64 {
		rows, _ := x.Dims()
		return tabulate(rows, func(i int) float64 { return floats.Dot(x.RawRowView(i), l.directions[k].Vector) - mean })
	}
	mean = stat.Mean(v.at(c.x), nil)
	v.values = v.at(c.x)
	return v
}

func directionName(k int) string { return fmt.Sprint("direction ", k+1) }

// lookUp finds a variable of the pairs, or else a feature.
func (l *learner) lookUp(c *cloud, name string) (variable, bool) {
	if j := slices.Index(l.names, name); j >= 0 {
		return l.feature(c, j), true
	}
	i := slices.IndexFunc(c.named, func(v variable) bool { return v.name == name })
	if i < 0 {
		return variable{}, false
	}
	v := l.measured(c.named[i], 0)
	v.values = v.shown(v.values)
	return v, true
}

func (l *learner) knownNames(c *cloud) (names []string) {
	for _, v := range c.named {
		if !slices.Contains(l.names, v.name) {
			names = append(names, v.name)
		}
	}
	return append(names, l.names...)
}

// chosen returns the variables that the user named.
func (l *learner) chosen(c *cloud, names []string) (chosen []variable, err error) {
	for _, name := range names {
		v, found := l.lookUp(c, name)
		switch known := l.knownNames(c); {
		case !found && c.weights == nil && slices.Contains(l.description.Variables, name):
			return nil, fmt.Errorf("the variable %q is stored with the pairs only; give them with --pairs", name)
		case !found:
			hint := "the names are " + strings.Join(known[:min(len(known), 10)], ", ")
			if len(known) > 10 {
				hint += ", …"
			}
			if near := formula.Nearest(name, known); near != "" {
				hint = fmt.Sprintf("did you mean %q?", near)
			}
			return nil, fmt.Errorf("there is no variable or feature %q to draw over; %s", name, hint)
		case !v.varies():
			return nil, fmt.Errorf("%q is constant or not finite over the points; draw over another variable", name)
		}
		chosen = append(chosen, v)
	}
	return chosen, nil
}

// mostCandidates keeps the table of pairs of variables legible.
const mostCandidates = 6

// candidates returns the variables that are most worth drawing over, best
// first: those that the states read, the other named ones by how much of q each
// explains alone, and then features by their share in the directions.
func (l *learner) candidates(c *cloud) (best []variable) {
	var named []variable
	shares := map[string]float64{}
	rows := evenly(upTo(c.len()), 5000)
	for _, stored := range c.named {
		v, _ := l.lookUp(c, stored.name)
		if v.varies() && !slices.Contains(l.names, v.name) {
			named = append(named, v)
			shares[v.name] = newExplainer(c.q, rows, []variable{v}).share(0, 0)
		}
	}
	slices.SortStableFunc(named, func(a, b variable) int { return cmp.Compare(shares[b.name], shares[a.name]) })

	add := func(name string) {
		if len(best) < mostCandidates && !slices.ContainsFunc(best, func(v variable) bool { return v.name == name }) {
			if v, found := l.lookUp(c, name); found && v.varies() {
				best = append(best, v)
			}
		}
	}
	if read := l.states.names(); len(read) <= 2 {
		for _, name := range read {
			add(name)
		}
	}
	for _, v := range named {
		add(v.name)
	}
	features := largestFirst(l.importance())
	if len(best) == 0 && len(features) > 1 {
		slices.Sort(features[:2])
	}
	for _, j := range features {
		add(l.names[j])
	}
	return best
}

// largestFirst returns the indices of values by falling magnitude.
func largestFirst(values []float64) []int {
	order := upTo(len(values))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(values[j]), math.Abs(values[i])) })
	return order
}
