package study

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/figure"
)

// A Subspace describes the directions that a kernel method found.
type Subspace struct {
	Method Method `json:"method"`
	// Eigenvalues are those of M^(1/2), over the largest.
	Eigenvalues []float64 `json:"eigenvalues"`
	// Leading holds the first two directions.
	Leading [][]float64 `json:"leading"`
	// For alanine, ByDirections and ByAngles say how much of the committor the
	// first two directions explain, and how much φ and ψ do.
	ByDirections *Explained `json:"by_directions,omitempty"`
	ByAngles     *Explained `json:"by_angles,omitempty"`
}

// Explained holds shares of the committor's variance over the frames between the states.
type Explained struct {
	// Linear is by linear regression, as in the paper, and Any by any function.
	Linear float64 `json:"linear"`
	Any    float64 `json:"any"`
}

func explainedBy(points *mat.Dense, q []float64) *Explained {
	return &Explained{explainedByPlane(points, q), explainedByCells(points, q)}
}

func (f *findings) subspaces() (subspaces []Subspace) {
	for _, method := range []Method{paper, auto} {
		subspace, directions := Subspace{Method: method}, f.first(method).Directions
		for i, direction := range directions {
			subspace.Eigenvalues = append(subspace.Eigenvalues, math.Sqrt(direction.Eigenvalue/directions[0].Eigenvalue))
			if i < 2 {
				subspace.Leading = append(subspace.Leading, direction.Vector)
			}
		}
		if f.data.frames != nil {
			q := f.committorToExplain(method)
			subspace.ByDirections, subspace.ByAngles = explainedBy(f.projected(method), q), explainedBy(f.data.angles, q)
		}
		subspaces = append(subspaces, subspace)
	}
	return subspaces
}

// committorToExplain is the reference for the paper's directions, as in the paper, and else the method's own.
func (f *findings) committorToExplain(method Method) []float64 {
	if method == paper {
		return f.referenceCommittor()
	}
	return f.first(method).predictions
}

// projected returns the frames along a method's first two directions. A missing one gives zeros.
func (f *findings) projected(method Method) *mat.Dense {
	_, dim := f.data.frames.Dims()
	vectors, directions := mat.NewDense(dim, 2, nil), f.first(method).Directions
	for j, direction := range directions[:min(2, len(directions))] {
		vectors.SetCol(j, direction.Vector)
	}
	var projected mat.Dense
	projected.Mul(f.data.frames, vectors)
	return &projected
}

func (f *findings) directionPanel(method Method) *figure.Figure {
	points := f.projected(method)
	title, q := f.titleAtLargest(method), f.committorToExplain(method)
	if len(f.first(method).Directions) > 1 {
		return committorPanel(title, "direction 1 (nm)", "direction 2 (nm)", tallyCells(gridAround(points, 50), points, q).means())
	}
	shown := min(len(q), 1000)
	return &figure.Figure{
		Title: title, X: figure.Axis{Label: "the only direction (nm)"}, Y: figure.Axis{Label: "committor"},
		Series: []figure.Series{{Quantity: "committor", X: mat.Col(nil, 0, points)[:shown], Y: q[:shown], Style: figure.Dots}},
	}
}

func (f *findings) spectrumPanel() *figure.Figure {
	const shown = 10
	panel := &figure.Figure{
		Title: "Eigenvalues of M^(1/2)", X: figure.Axis{Label: "direction", Whole: true}, Y: figure.Axis{Label: "eigenvalue over the largest"},
	}
	for _, subspace := range f.subspaces() {
		values := subspace.Eigenvalues[:min(shown, len(subspace.Eigenvalues))]
		panel.Series = append(panel.Series, figure.Series{Name: string(subspace.Method), X: counting(1, len(values)), Y: values})
	}
	return panel
}

func (f *findings) variancePanel() *figure.Figure {
	panel := &figure.Figure{Title: "Variance of q explained", X: figure.Axis{Label: "share", Min: 0, Max: 1}}
	for _, subspace := range f.subspaces() {
		names := []string{"directions, linear", "φ and ψ, linear", "directions, any", "φ and ψ, any"}
		shares := []float64{subspace.ByDirections.Linear, subspace.ByAngles.Linear, subspace.ByDirections.Any, subspace.ByAngles.Any}
		panel.Series = append(panel.Series, figure.Series{
			Name: string(subspace.Method), Style: figure.Bars, X: shares, Y: counting(len(panel.Y.Names), len(shares)),
		})
		panel.Y.Names = append(panel.Y.Names, names...)
	}
	return panel
}
