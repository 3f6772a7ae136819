package report

import (
	"cmp"
	"fmt"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference/neural"
)

// A learner is a learned committor, in the terms that all methods share.
type learner struct {
	// model is nil for a network.
	model       *fcm.Model
	description pairs.Description
	names       []string
	// recipe is nil if the features did not come from import.
	recipe *md.Recipe
	states stateRules
	// directions are empty for a network until they are measured.
	directions []fcm.Direction

	method              string
	warnings            []string
	highlights, details []Fact
	loss                Plot
}

func newLearner(d pairs.Description, dim int) *learner {
	l := &learner{description: d, names: d.Features}
	if len(l.names) != dim {
		l.names = formula.Coordinates(dim).Names
	}
	l.states = parseStates(formula.Scope{Names: l.names, Periods: d.Periods}, d.A, d.B)
	// A recipe that cannot be read only costs the units and the atoms.
	if recipe, err := md.ParseRecipe(d.Recipe); err == nil && len(recipe.FeatureNames()) == dim {
		l.recipe = recipe
		var scope formula.Scope
		for _, v := range recipe.Variables {
			scope.Names, scope.Periods = append(scope.Names, v.Name), append(scope.Periods, v.Period)
		}
		if d.A == "" || d.A == recipe.A && d.B == recipe.B {
			l.states = parseStates(scope, recipe.A, recipe.B)
			d.A, d.B = recipe.A, recipe.B
		}
	}
	const unknown = "given as labels with the pairs"
	l.details = []Fact{{Name: "State A", Value: cmp.Or(d.A, unknown)}, {Name: "State B", Value: cmp.Or(d.B, unknown)}}
	if d.Lag > 0 {
		l.details = append(l.details, Fact{Name: "Lag", Value: number(d.Lag, 6) + " " + d.TimeUnit})
	}
	return l
}

func kernelLearner(model *fcm.Model) *learner {
	l, s := newLearner(model.Description(), model.Dim()), model.Summary()
	l.model, l.directions, l.warnings = model, model.Directions(), s.Warnings
	l.method = "the method " + string(s.Method)
	lossNote := "on held-out pairs"
	caption := "The mean of (q(x) − q(y))², which the true committor makes least. The last value is on held-out pairs; the others are rough fits to a sample."
	if s.Method == fcm.Paper {
		lossNote = "on the training pairs"
		caption = "The mean of (q(x) − q(y))² over the training pairs, which the true committor makes least."
	}
	l.highlights = []Fact{
		l.fluxFact(s.Flux, s.FluxInterval),
		{"Pairs", whole(s.Pairs), "effective sample size " + whole(int(s.EffectivePairs+0.5))},
		{"Loss", number(s.Loss, 4), lossNote},
	}
	l.details = append(l.details,
		Fact{"Touching A", counted(s.TouchA.Pairs, "pair"), percent(s.TouchA.Weight) + " of the weight"},
		Fact{"Touching B", counted(s.TouchB.Pairs, "pair"), percent(s.TouchB.Weight) + " of the weight"},
		Fact{Name: "Settings", Value: fmt.Sprintf("%s kernel, rank %d, bandwidth %s, ridge %s, seed %d", s.Kernel, s.Rank, number(s.Bandwidth, 3), number(s.Ridge, 3), s.Seed)},
	)
	losses := tabulate(len(s.History), func(i int) float64 { return s.History[i].Loss })
	l.loss = Plot{"loss", caption, lossFigure("iteration", figure.Series{Quantity: "loss", Y: losses})}
	return l
}

func neuralLearner(net *neural.Net) *learner {
	l, s := newLearner(net.Description(), net.Dim()), net.Summary()
	l.method, l.warnings = "a neural network", s.Warnings
	l.highlights = []Fact{
		l.fluxFact(s.Flux, s.FluxInterval),
		{"Pairs", whole(s.Pairs), "a fifth of them held out"},
		{"Loss", number(s.Loss, 4), "on held-out pairs"},
	}
	l.details = append(l.details, Fact{Name: "Settings", Value: fmt.Sprintf("%s of %d neurons, %s, learning rate %s, seed %d",
		counted(s.Layers, "layer"), s.Width, counted(s.Parameters, "parameter"), number(s.Rate, 3), s.Seed)})
	training := tabulate(len(s.History), func(i int) float64 { return s.History[i].Loss })
	heldOut := tabulate(len(s.History), func(i int) float64 { return s.History[i].HeldOutLoss })
	l.loss = Plot{
		"loss", fmt.Sprintf("The mean of (q(x) − q(y))², which the true committor makes least. The network of epoch %d was kept.", s.BestEpoch),
		lossFigure("epoch", figure.Series{Name: "training", Y: training}, figure.Series{Name: "held out", Y: heldOut}),
	}
	return l
}

func (l *learner) fluxFact(flux float64, interval [2]float64) Fact {
	unit := "lag"
	if l.description.Lag > 0 {
		unit = cmp.Or(l.description.TimeUnit, "unit time")
	}
	note := fmt.Sprintf("per %s; 95%% interval %s to %s", unit, number(interval[0], 3), number(interval[1], 3))
	if !l.description.Overdamped {
		note += ". It depends on the lag, unless the dynamics is overdamped and unbiased."
	}
	return Fact{"Flux from A to B", number(flux, 3), note}
}

func lossFigure(step string, curves ...figure.Series) *figure.Figure {
	var all []float64
	for i := range curves {
		c := &curves[i]
		all = append(all, c.Y...)
		c.X = tabulate(len(c.Y), func(k int) float64 { return float64(k + 1) })
		if len(c.Y) > 30 {
			c.Style = figure.Line
		}
	}
	// The margins keep a change of a percent from looking large.
	y := figure.Axis{Label: "loss", Log: true, Min: quantile(all, 0) / 1.3, Max: 1.3 * quantile(all, 1)}
	return &figure.Figure{Title: "Loss by " + step, X: figure.Axis{Label: step, Whole: true}, Y: y, Series: curves}
}

// importance returns each feature's share in the directions.
func (l *learner) importance() []float64 {
	shares := make([]float64, len(l.names))
	for _, d := range l.directions {
		for j, loading := range d.Loadings {
			shares[j] += d.Share * loading * loading
		}
	}
	return shares
}

// leading returns the number of directions that are worth a picture.
func (l *learner) leading() int {
	const most, leastShare = 4, 0.01
	n := min(len(l.directions), 1)
	for n < min(len(l.directions), most) && l.directions[n].Share >= leastShare {
		n++
	}
	return n
}
