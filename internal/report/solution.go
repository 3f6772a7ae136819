package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/reference"
)

const solutionCells = 240

// referencePage makes the report of a finite-element solution.
func referencePage(ctx context.Context, in Input, solution *reference.Solution) (*Page, error) {
	if in.Pairs != nil || len(in.Over) > 0 {
		return nil, errors.New("a reference is drawn over its own two coordinates, from its potential; leave out --pairs and --over")
	}
	truth, err := compare(in.Truth)
	if err != nil {
		return nil, err
	}
	s := solution.Summary()
	page := &Page{
		Title:    "Committor of " + in.Name,
		Subtitle: fmt.Sprintf("The chance q to reach B before A in %s at β = %s, solved by finite elements.", cmp.Or(s.System, "the given potential"), number(s.Beta, 4)),
		Warnings: slices.Concat(s.Warnings, in.Warnings),
	}
	page.Verdict = judge(page.Warnings, truth, solverVerdict(s))
	page.Highlights, page.Details = solutionFacts(s)
	page.Highlights = append(truth.highlights(), page.Highlights...)

	g := figure.NewGrid(s.Box[0], s.Box[1], s.Box[2], s.Box[3], solutionCells, solutionCells)
	fields := make([]reference.Fields, len(g.Z))
	err = par.For(ctx, g.NY, func(_, j int) error {
		for k := j * g.NX; k < (j+1)*g.NX; k++ {
			fields[k] = solution.At(g.Center(k))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	mesh := solution.Mesh()
	paths := g.Map(func(k int) float64 { return fields[k].PathDensity })
	land := solutionLandscape(s, g, fields, paths)
	land.states = meshOutlines(mesh)

	page.add("The committor", "",
		Plot{"potential", "The energy, cut off above what transition paths reach.", land.energyMap("Potential")},
		Plot{"committor", "On the line q = ½, A and B are equally likely to come first.", land.committor("Committor")})
	page.add("Transition paths", "The stretches of a long run that lead from A to B without returning to A.",
		Plot{"current", "The net flow of the paths from A to B. Equal shares of the flux pass between neighboring streamlines.", currentFigure(land, solution, fields)},
		Plot{"path-density", "Where the paths spend their time: exp(−βV) q (1 − q), normalized.",
			land.field("Density of transition paths", banded(paths, "probability density", figure.Blues, roundLevels(0, quantile(paths.Z, 1), 20)))})
	if truth != nil {
		truth.addSection(page, stateRules{}, []view{{variables: []variable{coordinate(s, 0), coordinate(s, 1)}[:min(2, truth.X.RawMatrix().Cols)]}})
	}
	page.add("The mesh", "", Plot{"mesh", counted(s.Triangles, "quadratic triangle") + ", smallest where the estimated error was largest.", meshFigure(land, mesh)})
	return page, nil
}

func coordinate(s reference.Summary, j int) variable {
	return variable{name: s.Axes[j], at: func(x *mat.Dense) []float64 { return mat.Col(nil, j, x) }}
}

func solverVerdict(s reference.Summary) Verdict {
	reason := fmt.Sprintf("The estimated RMS error of q is %s over the box and %s on the transition paths. That of the flux is %s of its value.",
		number(s.Error, 2), number(s.PathError, 2), number(s.FluxError, 2))
	if !s.Converged {
		return Verdict{Doubtful, "The solver stopped short of its tolerance.", reason}
	}
	return Verdict{Good, "No warnings, and the solver met its tolerance.", reason}
}

// exponential writes e^log, even where that underflows.
func exponential(log float64) string {
	if math.Abs(log) < 600 || math.IsInf(log, 0) {
		return number(math.Exp(log), 5)
	}
	power := math.Floor(log / math.Ln10)
	return number(math.Exp(log-power*math.Ln10), 5) + "e" + number(power, 15)
}

func solutionFacts(s reference.Summary) (highlights, details []Fact) {
	highlights = []Fact{
		{"Flux from A to B", exponential(s.LogFlux), "transitions per unit time"},
		{"Rate from A to B", exponential(s.LogRateAB), "the flux over the share of time last in A, " + number(s.RhoA, 4)},
		{"Rate from B to A", exponential(s.LogRateBA), "the flux over the share of time last in B, " + number(s.RhoB, 4)},
		{"Transition time", number(s.TransitionTime, 4), "the mean duration of a path"},
	}
	for k, condition := range [2]string{s.A, s.B} {
		if condition != "" {
			details = append(details, Fact{Name: "State " + stateNames[k], Value: condition})
		}
	}
	for k, axis := range s.Axes {
		ends := "reflecting walls"
		if s.Periodic[k] {
			ends = "periodic"
		}
		details = append(details, Fact{"Box", fmt.Sprintf("%s from %s to %s", axis, number(s.Box[2*k], 4), number(s.Box[2*k+1], 4)), ends})
	}
	return highlights, details
}

func solutionLandscape(s reference.Summary, g figure.Grid, fields []reference.Fields, paths figure.Grid) landscape {
	land := landscape{
		q:          g.Map(func(k int) float64 { return fields[k].Committor }),
		energy:     g.Map(func(k int) float64 { return fields[k].Potential }),
		energyName: "potential", energyLabel: "potential V",
		axes: func(title string) *figure.Figure {
			return &figure.Figure{
				Title: title, Height: mapHeight, EqualScales: true,
				X: figure.Axis{Label: s.Axes[0], Min: g.X0, Max: g.X1}, Y: figure.Axis{Label: s.Axes[1], Min: g.Y0, Max: g.Y1},
			}
		},
	}
	peak := quantile(paths.Z, 1)
	reached := pick(land.energy.Z, where(len(paths.Z), func(k int) bool { return paths.Z[k] >= 1e-5*peak }))
	land.top = max(quantile(reached, 1), quantile(land.energy.Z, 0.4))
	return land
}
