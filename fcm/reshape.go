package fcm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// A spectrum is the eigen-decomposition of the mean of ∇q·∇qᵀ: the paper's
// update of M. It is taken in the coordinates in which diffusion is the same in
// every direction, because those are the ones in which the loss is ‖∇q‖².
type spectrum struct {
	// shares are the eigenvalues over the largest.
	shares []float64
	// covectors has, as columns, the maps from t to the eigenvectors' coordinates.
	covectors simd.Matrix
	// steps is the diffusion tensor, in which the covectors are orthonormal.
	steps simd.Matrix
}

func (f *fitter) gradientSpectrum(s *surface) spectrum {
	w := f.workspace()
	sums, q := make([]float64, f.pool.points.Rows), s.expansion(space{})
	q.sumsAndGradients(w, sums, &w.gradients, product(w, f.pool.points, s.Map))
	for i, sum := range sums {
		// The weights are flattened to their roots, so that no few points decide.
		floats.Scale(s.Link.derivative(sum)*math.Pow(f.pool.copies[i]*f.pool.weights[i], 0.25), w.gradients.Row(i))
	}
	outer := simd.NewMatrix(s.directions(), s.directions())
	w.RankUpdate(outer, w.gradients)
	outer.Symmetrize()
	if !(trace(outer) > 1e-250) {
		outer = identity(s.directions()) // gradients that vanish say nothing
	}

	steps := f.coordinates.steps.Clone()
	addToDiagonal(steps, 1e-3*trace(steps)/float64(steps.Rows)+1e-12)
	paces, modes := eigenpairs(steps)
	toEven := product(w, transposed(s.Map), scaleColumns(modes, mapped(paces, math.Sqrt)))
	values, vectors := eigenpairs(congruent(w, outer, toEven))
	floats.Scale(1/values[0], values)
	return spectrum{values, product(w, scaleColumns(modes, mapped(paces, inverseRoot)), vectors), steps}
}

// damped returns the map for M to a power below 1, with a floor. The plain
// update can lose a direction for good.
func (s spectrum) damped() simd.Matrix {
	const power, leastScale = 0.6, 0.12
	return scaleColumns(s.covectors, mapped(s.shares, func(v float64) float64 { return max(math.Pow(v, power/2), leastScale) }))
}

// cut returns the map onto the k leading directions. A direction that is kept
// gets a length scale near that of the first, however little q seems to change
// along it so far: the kernel could not otherwise find out.
func (s spectrum) cut(k int) simd.Matrix {
	const leastScale, greatestSpread = 0.6, 1.5
	lengths := transposed(s.covectors)
	scales := make([]float64, k)
	for j := range scales {
		relativeSpread := floats.Norm(lengths.Row(j), 2) / floats.Norm(lengths.Row(0), 2)
		scales[j] = max(math.Sqrt(s.shares[j]), min(leastScale, greatestSpread/relativeSpread))
	}
	return scaleColumns(s.covectors, scales)
}

// widened adds to a map the direction along which q changes most, of those
// that the map does not have.
func (s spectrum) widened(w *workspace, linear simd.Matrix) simd.Matrix {
	const addedScale = 0.4
	dim, k := linear.Rows, linear.Cols
	// In the eigenvectors' coordinates, lengths and angles are plain ones.
	has := product(w, transposed(s.covectors), product(w, s.steps, linear))
	gram := simd.NewMatrix(dim, dim)
	w.MulTransB(gram, has, has)
	lengths, axes := eigenpairs(gram)
	lacks := axes.ColRange(k, dim)
	_, leading := eigenpairs(congruent(w, scaleColumns(identity(dim), s.shares), lacks))
	added := product(w, s.covectors, product(w, lacks, leading.ColRange(0, 1)))

	scale := min(addedScale*math.Sqrt(lengths[0]), floats.Norm(linear.Data, 2)/floats.Norm(added.Data, 2))
	wider := simd.NewMatrix(dim, k+1)
	wider.ColRange(0, k).CopyFrom(linear)
	wider.ColRange(k, k+1).CopyFrom(scaled(scale, added))
	return wider
}
