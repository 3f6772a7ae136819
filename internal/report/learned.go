package report

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/pairs"
)

// learnedPage makes the report of a model or a network.
func learnedPage(ctx context.Context, in Input, l *learner) (*Page, error) {
	truth, err := compare(in.Truth)
	if err != nil {
		return nil, err
	}
	c, err := l.cloud(ctx, in)
	if err != nil {
		return nil, err
	}
	if l.model == nil && c != nil {
		if l.directions, err = measureDirections(in.Committor, c); err != nil {
			return nil, err
		}
	}
	page := &Page{
		Title:      "Committor of " + in.Name,
		Subtitle:   fmt.Sprintf("The chance q to reach B before A, learned from %s by %s.", counted(len(l.names), "feature"), l.method),
		Warnings:   slices.Concat(l.warnings, in.Warnings),
		Highlights: slices.Concat(truth.highlights(), l.highlights), Details: l.details,
	}
	page.Verdict = judge(page.Warnings, truth, l.uncheckedVerdict())

	var views []view
	if c == nil {
		err = l.addSlice(page)
	} else {
		views, err = l.addViews(page, c, in.Over)
	}
	if err != nil {
		return nil, err
	}
	if truth != nil {
		truth.addSection(page, l.states, views)
	}
	if err := l.addDirections(page); err != nil {
		return nil, err
	}
	if c != nil {
		l.addExplained(page, c, views)
	}
	page.add("Training", "", append([]Plot{l.loss}, l.standardErrorPlots(c, views)...)...)
	return page, nil
}

func (l *learner) uncheckedVerdict() Verdict {
	reason := "The checks of the pairs found nothing amiss. They cannot see a missing feature or wrong weights."
	if l.model == nil || l.model.Summary().Method != fcm.Auto {
		reason = "This method checks its pairs less than the method auto does."
	}
	return Verdict{Unchecked, "No warnings, but not checked against the truth.", reason + " To measure the error, give --truth a reference or counts of shots."}
}

// cloud returns the pairs' start points, or else the truth's points, or nil.
func (l *learner) cloud(ctx context.Context, in Input) (*cloud, error) {
	switch {
	case in.Pairs != nil:
		if err := l.checkPairs(in.Pairs); err != nil {
			return nil, err
		}
		return pairsCloud(ctx, in.Pairs, in.Committor)
	case in.Truth != nil:
		return &cloud{x: in.Truth.X, q: in.Truth.Predicted}, nil
	case len(in.Over) > 0:
		return nil, errors.New("there are no points to average over these variables; give the pairs with --pairs")
	}
	return nil, nil
}

func (l *learner) checkPairs(source pairs.Source) error {
	const remedy = "give pairs like those it was trained on"
	if _, dim := source.Shape(); dim != len(l.names) {
		return fmt.Errorf("the pairs have %s, but the model has %d; %s", counted(dim, "feature"), len(l.names), remedy)
	}
	for j, name := range source.Describe().Features {
		if len(l.description.Features) > 0 && name != l.names[j] {
			return fmt.Errorf("feature %d is %q in the pairs, but %q in the model; %s", j+1, name, l.names[j], remedy)
		}
	}
	return nil
}

// A view is the cloud seen along one variable or two.
type view struct {
	variables []variable
	// land and plane are set for two variables.
	land  landscape
	plane *projection
}

// addViews draws the cloud over the named variables, and over the leading directions.
func (l *learner) addViews(page *Page, c *cloud, over []string) (views []view, err error) {
	named, err := l.chosen(c, over)
	if err != nil {
		return nil, err
	}
	if len(named) == 0 {
		named = l.candidates(c)
		named = named[:min(len(named), 2)]
	}
	var directions []variable
	for k := range min(len(l.directions), 2) {
		if v := l.direction(c, k); len(l.names) > 1 && v.varies() {
			directions = append(directions, v)
		}
	}
	var plots []Plot
	for i, variables := range [][]variable{named, directions} {
		if len(variables) > 0 {
			v, drawn := l.newView(c, variables, [2]string{"", "-directions"}[i])
			views, plots = append(views, v), append(plots, drawn...)
		}
	}
	text := fmt.Sprintf("Means over %s of the pairs, with their weights. White areas have no data.", counted(c.len(), "start point"))
	if c.weights == nil {
		text = fmt.Sprintf("Means over the truth's %s. Give --pairs to see all of the data, and its free energy.", counted(c.len(), "point"))
	}
	page.add("The committor", text, plots...)
	return views, nil
}

func (l *learner) newView(c *cloud, variables []variable, suffix string) (view, []Plot) {
	v, u := view{variables: variables}, variables[0]
	committor, energy := Plot{Name: "committor" + suffix}, Plot{Name: "free-energy" + suffix}
	energy.Caption = "From the weights of the pairs: it is right only if they give the equilibrium."
	if len(variables) == 1 {
		p := newProfile(c, u)
		committor.Caption = "The line is the mean of q along " + u.name + ", and the dots are single points. They spread where other variables matter."
		committor.Figure, energy.Figure = p.committor(c, "Learned committor"), p.freeEnergy(c, "Free energy")
	} else {
		v.land, v.plane = l.landscapeOf(c, u, variables[1])
		committor.Caption = fmt.Sprintf("The mean of q over %s and %s. On the line q = ½, A and B are equally likely to come first.", u.name, variables[1].name)
		title := ""
		if suffix != "" {
			title = " over the directions"
			committor.Caption = "The mean of q over the two combinations of features along which it changes most."
		}
		committor.Figure = v.land.committor("Learned committor" + title)
		if c.weights != nil {
			energy.Figure = v.land.energyMap("Free energy" + title)
		}
	}
	if c.weights == nil {
		return v, []Plot{committor}
	}
	return v, []Plot{committor, energy}
}

func (l *learner) addExplained(page *Page, c *cloud, views []view) {
	var variables []variable
	add := func(more []variable) {
		for _, v := range more {
			if len(variables) < mostCandidates+2 && !slices.ContainsFunc(variables, func(w variable) bool { return w.name == v.name }) {
				variables = append(variables, v)
			}
		}
	}
	for _, v := range slices.Backward(views) {
		add(v.variables)
	}
	add(l.candidates(c))
	if len(variables) < 2 {
		return
	}
	if plots := explainedPlots(c, variables); len(plots) > 0 {
		page.add("Which variables suffice", "The share of the variance of the learned q that a smooth function of two variables explains, on points that it was not fitted to. "+
			"The diagonal has each variable alone. Points count as they were sampled, without weights.", plots...)
	}
}

// standardErrorPlots is empty for a method that does not estimate its error.
func (l *learner) standardErrorPlots(c *cloud, views []view) []Plot {
	if l.model == nil || len(views) == 0 {
		return nil
	}
	errs, err := l.model.StandardError(nil, c.x)
	if err != nil {
		return nil
	}
	for i, state := range c.states {
		errs[i] *= indicator(state == pairs.Between)
	}
	const title, label = "Standard error", "standard error of q"
	plot := Plot{Name: "standard-error", Caption: "The model's own estimate, from the sampling of the pairs. It cannot cover a missing feature or wrong weights."}
	if v := views[0]; v.plane != nil {
		g := v.plane.mean(errs)
		plot.Figure = v.land.field(title, banded(g, label, figure.Blues, roundLevels(0, quantile(g.Z, 0.99), 20)))
	} else {
		p := newProfile(c, v.variables[0])
		plot.Figure = p.curve(c, title, figure.Axis{Label: label}, p.mean(func(i int) float64 { return errs[i] }))
	}
	return []Plot{plot}
}
