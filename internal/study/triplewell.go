package study

import (
	"context"
	"slices"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
	"github.com/fastcommittor/committor/sampling"
)

var tripleWell = experiment{
	load:     simulateTripleWell,
	net:      neural.Settings{Layers: 2, Width: 27, Rate: 1e-4},
	sweeps:   tripleWellSweeps,
	pictures: tripleWellPictures,
}

// simulateTripleWell makes the paper's pairs. The points for scoring come from a second simulation.
func simulateTripleWell(ctx context.Context, s Settings) (*data, error) {
	system, err := potentials.Named("triple-well", 10)
	if err != nil {
		return nil, err
	}
	simulation := sampling.Simulation{Pairs: s.Scale.Pool, SampleBeta: 1, Lag: 0.01, Seed: rng.Hash(s.Seed, poolStream)}
	pool, _, err := sampling.Simulate(ctx, system, simulation)
	if err != nil {
		return nil, err
	}
	simulation.Pairs, simulation.Seed = 20*s.Scale.Points, rng.Hash(s.Seed, pointStream)
	others, _, err := sampling.Simulate(ctx, system, simulation)
	if err != nil {
		return nil, err
	}
	rows := startsBetween(others, rng.New(s.Seed, pointStream))[:s.Scale.Points]
	d := &data{pools: pools{"": pool}, points: gatherMatrix(others.X, others.Dim, rows)}
	if d.solution, err = reference.Solve(ctx, system, reference.Settings{}); err != nil {
		return nil, err
	}
	d.truth, err = d.solution.Predict(nil, d.points)
	return d, err
}

func tripleWellSweeps(s *Study) []sweep {
	byKernel, _ := s.byKernel()
	return slices.Concat(s.bySize(), s.byBandwidth(), []sweep{byKernel, s.byRank(), s.byRidge(), s.byRate(plainNet), s.byRate(strongNet)})
}

// tripleWellPictures are numbered as the paper's figures are.
func tripleWellPictures(f *findings) []picture {
	mse := measure{"mean squared error", errorOf}
	ridge := figure.Axis{Label: "ridge γ", Log: true}
	byRank := f.byRank()
	chosenRank := sweep{name: "its own rank", setups: []Setup{f.standard(auto)}, repeats: byRank.repeats}
	return []picture{
		{"figure1-potential", referencePanels(f.data.solution)},
		{"figure2-size", append([]*figure.Figure{f.sizePanel("Error against finite elements", mse)}, f.timePanels()...)},
		{"figure3a-iterations", sharingY(f.stepPanel(byRank), f.stepPanel(chosenRank))},
		{"figure3b-epochs", sharingY(f.stepPanel(f.byRate(plainNet)), f.stepPanel(f.byRate(strongNet)))},
		{"figure4-scaling", []*figure.Figure{f.scalingPanel(paper, 2), f.lastScalingPanel(paper), f.lastScalingPanel(auto)}},
		{"kernels", sharingY(f.kernelPanels(mse)...)},
		{"ridge", []*figure.Figure{f.sweepPanel(f.titleAtLargest(paper), ridge, mse, f.byRidge())}},
	}
}

func referencePanels(solution *reference.Solution) []*figure.Figure {
	grid := figure.NewGrid(-2, 2, -1.5, 2.5, 100, 100)
	energy := grid.Map(func(k int) float64 { return solution.At(grid.Center(k)).Potential })
	q := grid.Map(func(k int) float64 { return solution.At(grid.Center(k)).Committor })
	panels := []*figure.Figure{{
		Title: "Potential", X: figure.Axis{Label: "x1"}, Y: figure.Axis{Label: "x2"},
		Heat: &figure.Heat{Grid: energy, Label: "V", Min: -4, Max: 2, Bands: 18},
	}, committorPanel("Committor by finite elements", "x1", "x2", q)}
	panels[1].Heat.Bands = 20
	for _, panel := range panels {
		markStates(panel, [2][2]float64{{-1, 0}, {1, 0}}, 0.3)
	}
	return panels
}
