package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
)

// modelFacts are what the commands print of a model.
type modelFacts struct {
	fcm.Summary
	Dim        int              `json:"dim"`
	Directions []directionFacts `json:"directions"`

	description pairs.Description
}

type directionFacts struct {
	Share float64 `json:"share"`
	// Features are those with the largest loadings, largest first.
	Features []loading `json:"features"`
	Vector   []float64 `json:"vector"`
}

type loading struct {
	Name    string  `json:"name"`
	Loading float64 `json:"loading"`
}

func factsOf(model *fcm.Model) modelFacts {
	const mostDirections, leastShare = 4, 0.001
	facts := modelFacts{Summary: model.Summary(), Dim: model.Dim(), Directions: []directionFacts{}, description: model.Description()}
	for i, d := range model.Directions() {
		if i < mostDirections && d.Share >= leastShare {
			facts.Directions = append(facts.Directions, directionFacts{d.Share, largestLoadings(d.Loadings, facts.description), d.Vector})
		}
	}
	return facts
}

func largestLoadings(values []float64, d pairs.Description) []loading {
	const most, leastFraction = 5, 0.05
	all := make([]loading, len(values))
	for i, v := range values {
		all[i] = loading{featureName(d, i), v}
	}
	slices.SortStableFunc(all, func(a, b loading) int { return cmp.Compare(math.Abs(b.Loading), math.Abs(a.Loading)) })
	n := 1
	for n < min(most, len(all)) && math.Abs(all[n].Loading) >= leastFraction*math.Abs(all[0].Loading) {
		n++
	}
	return all[:n]
}

func (f modelFacts) describe(t *resultText) {
	t.field("method", "%s: %s kernel, rank %d, bandwidth %.3g, ridge %.3g", f.Method, f.Kernel, f.Rank, f.Bandwidth, f.Ridge)
	t.field("pairs", "%d, with an effective sample size of %.0f", f.Pairs, f.EffectivePairs)
	describeTouch(t, "A", f.TouchA)
	describeTouch(t, "B", f.TouchB)
	if f.Method == fcm.Paper {
		t.field("training loss", "%.4g", f.Loss)
	} else {
		t.field("held-out loss", "%.4g", f.Loss)
	}
	describeFlux(t, f.description, f.Flux, f.FluxInterval)
	f.describeDirections(t)
}

func describeTouch(t *resultText, state string, touch fcm.Touch) {
	t.field("touching "+state, "%d pairs, %.3g%% of the weight", touch.Pairs, 100*touch.Weight)
}

func describeFlux(t *resultText, d pairs.Description, flux float64, interval [2]float64) {
	t.field("flux", "%.4g %s (95%% interval %.4g to %.4g)", flux, fluxUnit(d), interval[0], interval[1])
	if !d.Overdamped {
		t.field("", "this depends on the lag, unless the dynamics is overdamped and unbiased")
	}
}

func fluxUnit(d pairs.Description) string {
	if d.Lag == 0 {
		return "per lag"
	}
	return "per " + cmp.Or(d.TimeUnit, "unit time")
}

func (f modelFacts) describeDirections(t *resultText) {
	for i, d := range f.Directions {
		var terms []string
		for _, l := range d.Features {
			terms = append(terms, fmt.Sprintf("%+.2f %s", l.Loading, l.Name))
		}
		t.field(fmt.Sprint("direction ", i+1), "%.1f%%: %s", 100*d.Share, strings.Join(terms, "  "))
	}
}
