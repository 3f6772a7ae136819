package fcm

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/simd"
)

// An Expansion is the plain numbers of a model. Between the states,
//
//	q(x) = Link(Constant + Σₛ Coefficients[s]·φ(‖Mapᵀ(x − Origin) − Centers[s,:]‖)).
type Expansion struct {
	Kernel Kernel
	Link   Link
	// Origin has an entry for each of the d features.
	Origin []float64
	// Map is d×k, with Map·Mapᵀ = M/ε².
	Map *mat.Dense
	// Centers has a row of k coordinates for each coefficient. There may be none.
	Centers      *mat.Dense
	Coefficients []float64
	Constant     float64
}

// Expansion returns a copy of the model's numbers.
func (m *Model) Expansion() Expansion {
	return Expansion{
		Kernel:       m.q.kernel,
		Link:         m.q.link,
		Origin:       slices.Clone(m.q.origin),
		Map:          dense(m.q.linear.Clone()),
		Centers:      dense(m.q.centers.Points().Clone()),
		Coefficients: slices.Clone(m.q.coef),
		Constant:     m.q.constant,
	}
}

// An expansion is an [Expansion] laid out for the kernels. It never changes.
type expansion struct {
	space
	kernel   Kernel
	centers  *simd.Centers
	coef     []float64
	constant float64
	link     Link
}

func newExpansion(s space, kernel Kernel, centers simd.Matrix, coef []float64, constant float64, link Link) *expansion {
	return &expansion{s, kernel, simd.NewCenters(radials[kernel], centers), coef, constant, link}
}

// probabilities stores q at the rows of z.
func (q *expansion) probabilities(w *workspace, dst []float64, z simd.Matrix) {
	w.Sum(dst, z, q.centers, q.coef)
	floats.AddConst(q.constant, dst)
	q.link.apply(dst)
}

// sumsAndGradients stores the sum before the link, and its gradient in z, at the rows of z.
func (q *expansion) sumsAndGradients(w *workspace, sums []float64, gradients *simd.Matrix, z simd.Matrix) {
	gradients.Resize(z.Rows, z.Cols)
	w.SumAndGradient(sums, *gradients, z, q.centers, q.coef)
	floats.AddConst(q.constant, sums)
}
