package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/reference/neural"
)

var alanine = experiment{
	inputs:   []string{topologyFile, trajectoryFile, biasFile, burstsFile, shotFramesFile, shotCountsFile},
	load:     importAlanine,
	net:      neural.Settings{Layers: 3, Width: 20, Rate: 5e-4},
	sweeps:   alanineSweeps,
	pictures: alaninePictures,
}

func alanineSweeps(s *Study) []sweep {
	byKernel, _ := s.byKernel()
	return slices.Concat(s.bySize(), s.byBandwidth(), s.byPairing(), []sweep{byKernel, {setups: []Setup{s.referenceSetup()}, repeats: 1}})
}

// referenceSetup is what the paper takes for the truth: its own method at twice the rank.
func (s *Study) referenceSetup() Setup {
	setup := s.standard(paper)
	setup.Rank *= 2
	return setup
}

// referenceCommittor has a value for each frame.
func (f *findings) referenceCommittor() []float64 {
	return f.results[f.referenceSetup()][0].predictions
}

func (s *Study) byPairing() (sweeps []sweep) {
	for _, method := range methods {
		sweeps = append(sweeps, s.vary(string(method), s.standard(method), counting(0, len(pairings)), func(u *Setup, i float64) { u.Pairing = pairings[int(i)] }))
	}
	return sweeps
}

// alaninePictures are numbered as the paper's figures are.
func alaninePictures(f *findings) []picture {
	againstShots := measure{"mean squared error against shots", errorOf}
	pairing := figure.Axis{Label: "pairs", Names: []string{"start", geometricWeights, bursts}}
	return []picture{
		{"figure5-free-energy", []*figure.Figure{f.freeEnergyPanel(), f.anglePanel("Reference: paper at twice the rank", f.referenceCommittor())}},
		{"figure5-methods", []*figure.Figure{
			f.anglePanel(f.titleAtLargest(paper), f.first(paper).predictions),
			f.anglePanel(f.titleAtLargest(auto), f.first(auto).predictions),
			f.anglePanel(f.titleAtLargest(strongNet), f.first(strongNet).predictions),
		}},
		{"figure6a-error", []*figure.Figure{
			f.sizePanel("Against paper at twice the rank", measure{"mean squared error", f.referenceErrorOf}),
			f.sizePanel("Against shots", measure{"mean squared error", errorOf}),
		}},
		{"figure6b-time", f.timePanels()},
		{"figure7a-scaling", []*figure.Figure{f.lastScalingPanel(paper), f.lastScalingPanel(auto), f.spectrumPanel()}},
		{"figure7b-directions", []*figure.Figure{f.directionPanel(paper), f.directionPanel(auto), f.variancePanel()}},
		{"kernels", sharingY(f.kernelPanels(againstShots)...)},
		{"pairings", []*figure.Figure{f.sweepPanel("How the pairs are made", pairing, againstShots, f.byPairing()...)}},
	}
}

const angleCells = 60

func angleGrid() figure.Grid { return figure.NewGrid(-180, 180, -180, 180, angleCells, angleCells) }

func (f *findings) overAngles(q []float64) figure.Grid {
	return tallyCells(angleGrid(), f.data.angles, q).means()
}

func (f *findings) anglePanel(title string, q []float64) *figure.Figure {
	return markStates(committorPanel(title, "φ (degrees)", "ψ (degrees)", f.overAngles(q)), stateCenters, stateRadius)
}

// freeEnergyPanel draws −kT log of the weight in each cell.
func (f *findings) freeEnergyPanel() *figure.Figure {
	pool := f.data.pools[startWeights]
	weights := tallyCells(angleGrid(), mat.NewDense(pool.Len(), 2, anglesOf(pool)), pool.W)
	greatest := floats.Max(weights.sums)
	energy := weights.grid.Map(func(k int) float64 {
		if weights.sums[k] == 0 {
			return math.NaN()
		}
		return kT * math.Log(greatest/weights.sums[k])
	})
	panel := f.anglePanel("Free energy", f.referenceCommittor())
	panel.Heat = &figure.Heat{Grid: energy, Label: "kJ/mol"}
	panel.Contours[0].Color = figure.Colors[1]
	return panel
}
