package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
)

// atomShares returns the share of each atom, by its index, in the directions.
// An internal coordinate's share is split evenly among its atoms.
func (l *learner) atomShares() map[int]float64 {
	shares, importance := map[int]float64{}, l.importance()
	for k, atom := range l.recipe.Selected {
		shares[atom] += floats.Sum(importance[3*k:][:3])
	}
	for k, f := range l.recipe.Features {
		atoms := l.recipe.Variables[f.Variable].Atoms
		for _, atom := range atoms {
			shares[atom] += importance[3*len(l.recipe.Selected)+k] / float64(len(atoms))
		}
	}
	return shares
}

// atomPlots is empty unless the features come from atoms.
func (l *learner) atomPlots() []Plot {
	if l.recipe == nil {
		return nil
	}
	shares := l.atomShares()
	if len(shares) == 0 {
		return nil
	}
	var names []string
	var percents []float64
	for _, atom := range slices.Sorted(maps.Keys(shares)) {
		name := fmt.Sprint("atom ", atom+1)
		if k := slices.Index(l.recipe.Selected, atom); k >= 0 {
			name = fmt.Sprintf("%s (%d)", l.recipe.Labels[k], atom+1)
		}
		names, percents = append(names, name), append(percents, 100*shares[atom])
	}
	bars, note := largestBars("By atom", "share of M (%)", names, percents)
	plots := []Plot{{"atoms", "Each atom's share in all directions together. Atoms count from 1." + note, bars}}
	if f := l.structureFigure(shares); f != nil {
		plots = append(plots, Plot{"structure", "The structure that frames are aligned to, seen from its broadest side. The area of each disc is the atom's share.", f})
	}
	return plots
}

// structureFigure returns nil if there is no structure to draw.
func (l *learner) structureFigure(shares map[int]float64) *figure.Figure {
	const mostAtoms, mostLabels = 2000, 10
	structure := l.recipe.Reference
	n := len(structure)
	if n < 3 || n > mostAtoms {
		return nil
	}
	positions := mat.NewDense(n, 3, nil)
	for k := range structure {
		positions.SetRow(k, structure[k][:])
	}
	var components stat.PC
	if !components.PrincipalComponents(positions, nil) {
		return nil
	}
	var axes, flat mat.Dense
	components.VectorsTo(&axes)
	flat.Mul(positions, &axes)
	xs, ys := mat.Col(nil, 0, &flat), mat.Col(nil, 1, &flat)

	bonds := figure.Series{Quantity: "bonds", Style: figure.Line, Color: figure.Gray}
	for _, bond := range guessBonds(structure) {
		bonds.X = append(bonds.X, xs[bond[0]], xs[bond[1]], math.NaN())
		bonds.Y = append(bonds.Y, ys[bond[0]], ys[bond[1]], math.NaN())
	}
	size := floats.Max(xs) - floats.Min(xs)
	f := &figure.Figure{
		Title: "On the structure", EqualScales: true,
		X: figure.Axis{Label: "nm", Min: floats.Min(xs) - 0.17*size, Max: floats.Max(xs) + 0.17*size},
		Y: figure.Axis{Label: "nm", Min: floats.Min(ys) - 0.17*size, Max: floats.Max(ys) + 0.17*size},
	}
	selected := tabulate(n, func(k int) float64 { return shares[l.recipe.Selected[k]] })
	discs := figure.Series{Quantity: "discs", Style: figure.Fill, Color: figure.Faded(figure.Colors[4], 0.65)}
	for rank, k := range largestFirst(selected)[:min(n, 60)] {
		radius := 0.075 * size * math.Sqrt(selected[k]/floats.Max(selected))
		for step := range 32 {
			sin, cos := math.Sincos(float64(step) * math.Pi / 16)
			discs.X, discs.Y = append(discs.X, xs[k]+radius*cos), append(discs.Y, ys[k]+radius*sin)
		}
		discs.X, discs.Y = append(discs.X, math.NaN()), append(discs.Y, math.NaN())
		if rank < mostLabels {
			f.Labels = append(f.Labels, figure.Label{X: xs[k], Y: ys[k], Text: l.recipe.Labels[k], Small: true})
		}
	}
	f.Series = []figure.Series{bonds, discs}
	return f
}

// guessBonds joins the atoms within a bond's length. If there are none, it
// joins neighbors in the chain, as for a trace of Cα atoms.
func guessBonds(structure [][3]float64) (bonds [][2]int) {
	const bondLength, traceLength = 0.165, 0.42 // nm
	distance := func(i, j int) float64 { return floats.Distance(structure[i][:], structure[j][:], 2) }
	for i := range structure {
		for j := range i {
			if distance(i, j) < bondLength {
				bonds = append(bonds, [2]int{j, i})
			}
		}
	}
	for i, isTrace := 1, len(bonds) == 0; isTrace && i < len(structure); i++ {
		if distance(i-1, i) < traceLength {
			bonds = append(bonds, [2]int{i - 1, i})
		}
	}
	return bonds
}
