package fcm

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// moments are the sums that give the mean and covariance of some points.
type moments struct {
	Count float64
	Sum   []float64
	// Squares has Σ x·xᵀ in its upper triangle.
	Squares simd.Matrix
}

var ones = slices.Repeat([]float64{1}, 2*blockRows)

func (m *moments) reset(dim int) {
	m.Count, m.Sum = 0, zeros(m.Sum, dim)
	m.Squares.Resize(dim, dim)
	m.Squares.Zero()
}

// include adds the rows of x, of which there are at most two blocks.
func (m *moments) include(w *workspace, x simd.Matrix) {
	if x.Rows == 0 {
		return
	}
	m.Count += float64(x.Rows)
	simd.AddMulTransVec(m.Sum, x, ones[:x.Rows])
	w.RankUpdate(m.Squares, x)
}

func (m *moments) add(n *moments) {
	m.Count += n.Count
	addVector(&m.Sum, n.Sum)
	addMatrix(&m.Squares, n.Squares)
}

func (m *moments) mean() []float64 {
	return floats.ScaleTo(make([]float64, len(m.Sum)), 1/max(m.Count, 1), m.Sum)
}

// scatter returns Σ (x − mean)(x − mean)ᵀ.
func (m *moments) scatter() simd.Matrix {
	scatter := m.Squares.Clone()
	scatter.Symmetrize()
	for i, mean := range m.mean() {
		floats.AddScaled(scatter.Row(i), -mean, m.Sum)
	}
	return scatter
}

func (m *moments) covariance() simd.Matrix { return scaled(1/max(m.Count-1, 1), m.scatter()) }
