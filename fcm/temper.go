package fcm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// A tempering takes out of the weights a factor exp(tᵀ·Quadratic·t + Linear·t + Offset).
//
// Sampling at a high temperature gives each coordinate its own factor in the
// weight. That of a coordinate which is independent of the reaction changes
// neither the committor nor the flux, and only adds noise: on the triple well,
// eight such coordinates waste nine pairs in ten.
type tempering struct {
	Quadratic simd.Matrix
	Linear    []float64
	Offset    float64
}

// factors returns what to multiply the weights by, for at most a block of start points.
func (p *tempering) factors(w *workspace, t simd.Matrix) []float64 {
	if len(p.Linear) == 0 {
		return ones[:t.Rows]
	}
	w.halves.Resize(t.Rows, t.Cols)
	w.Mul(w.halves, t, p.Quadratic)
	simd.Mul(w.halves.Data, w.halves.Data, t.Data[:len(w.halves.Data)])
	w.values.Resize(2, t.Rows)
	exponents, linear := w.values.Row(0), w.values.Row(1)
	simd.MulVec(exponents, w.halves, ones[:t.Cols])
	simd.MulVec(linear, t, p.Linear)
	for i, e := range exponents {
		exponents[i] = min(-e-linear[i]-p.Offset, 700)
	}
	simd.Exp(exponents, exponents)
	return exponents
}

const (
	// maxReactive is the most leading coordinates that are tried as the reaction.
	maxReactive = 4
	// temperingRows and temperingRank size the regression of log w.
	temperingRows, temperingRank = 3000, 40
	// A tempering is used only if what the regression leaves unexplained is at
	// most this share of the variance that it takes out.
	unexplainedShare = 0.15
)

// temper looks for a part of log w that is a sum of parabolas in coordinates
// which have nothing to do with the reaction, and takes it out.
func (f *fitter) temper() error {
	w, rows := f.workspace(), f.thinnedSample(temperingRows)
	if rows.len() < 4*(temperingRank+2*rows.Dim) || rows.Dim > len(ones) || logWeightVariance(rows) < 0.1 {
		return nil
	}
	var best weightRegression
	for reactive := 1; reactive <= min(maxReactive, rows.Dim-1); reactive++ {
		r, err := f.regressWeights(rows, reactive)
		if err != nil {
			return err
		}
		if reactive > 1 && r.unexplained > best.unexplained/2 && best.usable() {
			break
		}
		best = r
	}
	if !best.usable() {
		return nil
	}

	// The offset keeps the mean weight near 1.
	p := best.tempering
	var before, after float64
	for lo := 0; lo < f.sample.len(); lo += blockRows {
		block := f.sample.slice(lo, min(lo+blockRows, f.sample.len()))
		for i, factor := range p.factors(w, block.starts()) {
			pair := &block.Pairs[i]
			before += pair.Copies * pair.Weight
			pair.Weight *= factor
			after += pair.Copies * pair.Weight
		}
	}
	p.Offset = math.Log(after / before)
	for i := range f.sample.Pairs {
		f.sample.Pairs[i].Weight *= before / after
	}
	f.preparation.Tempering = p
	f.drawPool()
	return nil
}

func logWeightVariance(rows workingPairs) float64 {
	var count, sum, squares float64
	for _, pair := range rows.Pairs {
		l := math.Log(pair.Weight)
		count, sum, squares = count+pair.Copies, sum+pair.Copies*l, squares+pair.Copies*l*l
	}
	return squares/count - sum*sum/(count*count)
}

// A weightRegression is a fit of log w = h(z) + Σⱼ (γⱼuⱼ² + βⱼuⱼ), with z the
// leading coordinates and u the others.
type weightRegression struct {
	tempering
	// removed is the variance of the part that the tempering takes out, and
	// unexplained is that of the residual.
	removed, unexplained float64
}

func (r weightRegression) usable() bool {
	return r.removed > 0.1 && r.unexplained <= unexplainedShare*r.removed
}

func (f *fitter) regressWeights(rows workingPairs, reactive int) (weightRegression, error) {
	w, dim := f.workspace(), rows.Dim
	// Independent harmonic coordinates are the eigenvectors of the diffusion tensor.
	_, others := eigenpairs(f.coordinates.steps.Slice(reactive, dim, reactive, dim))
	modes := simd.NewMatrix(others.Cols, dim)
	modes.ColRange(reactive, dim).CopyFrom(transposed(others))

	sums, err := f.weightMoments(rows, reactive, modes)
	if err != nil {
		return weightRegression{}, err
	}
	// Eliminating h leaves the covariances of (u, u², log w) given z.
	known := sums.Rows - 2*modes.Rows - 1
	count := sums.Row(known - 1)[known-1]
	total, err := eliminate(w, sums.Slice(known-1, sums.Rows, known-1, sums.Rows), 1)
	if err != nil {
		return weightRegression{}, err
	}
	addToDiagonal(sums.Slice(0, known, 0, known), 1e-8*count)
	given, err := eliminate(w, sums, known)
	if err != nil {
		return weightRegression{}, err
	}
	last := given.Rows - 1
	r, err := factorize(w, given.Slice(0, last, 0, last))
	if err != nil {
		return weightRegression{}, err
	}
	coef := append([]float64{}, given.Row(last)[:last]...)
	choleskySolve(r, coef)
	result := weightRegression{unexplained: (given.Row(last)[last] - floats.Dot(coef, given.Row(last)[:last])) / count}

	result.Quadratic, result.Linear = simd.NewMatrix(dim, dim), make([]float64, dim)
	chance := 4*float64(known)/float64(rows.len()) + 0.01
	follows := func(i int) bool { return given.Row(i)[i] < (1-chance)*total.Row(i)[i] }
	for j := range modes.Rows {
		mode := modes.Row(j)
		if follows(2*j) || follows(2*j+1) || f.coordinates.statesConfine(mode) {
			coef[2*j], coef[2*j+1] = 0, 0
		}
		floats.AddScaled(result.Linear, coef[2*j], mode)
		for i, v := range mode {
			floats.AddScaled(result.Quadratic.Row(i), coef[2*j+1]*v, mode)
		}
	}
	result.removed = quadratic(given.Slice(0, last, 0, last), coef) / count
	return result, nil
}

// weightMoments returns Σ v·vᵀ over the pairs that the rows stand for, with
// v = (kernels of z, 1, u₁, u₁², u₂, u₂², …, log w).
func (f *fitter) weightMoments(rows workingPairs, reactive int, modes simd.Matrix) (simd.Matrix, error) {
	w := f.workspace()
	z := scaled(1/math.Sqrt(float64(reactive)), rows.starts().ColRange(0, reactive))
	centers, err := f.spreadCenters(Matern52, z, nil, temperingRank)
	if err != nil {
		return simd.Matrix{}, err
	}
	rank := centers.Rows
	v, u := simd.NewMatrix(rows.len(), rank+2*modes.Rows+2), simd.NewMatrix(rows.len(), modes.Rows)
	simd.NewCenters(simd.Matern52, centers).Values(v.ColRange(0, rank), z)
	w.MulTransB(u, rows.starts(), modes)
	for i, pair := range rows.Pairs {
		row := append(v.Row(i)[:rank], 1)
		for _, value := range u.Row(i) {
			row = append(row, value, value*value)
		}
		floats.Scale(math.Sqrt(pair.Copies), append(row, math.Log(pair.Weight)))
	}
	sums := simd.NewMatrix(v.Cols, v.Cols)
	w.RankUpdate(sums, v)
	sums.Symmetrize()
	return sums, nil
}

// statesConfine reports whether a unit direction has a mean or a variance
// inside A or B that is unlike the overall one.
func (c *coordinates) statesConfine(direction []float64) bool {
	overall := 1 - quadratic(c.steps, direction)/2
	for _, state := range c.states {
		chance := 4 / math.Sqrt(state.count)
		if math.Abs(floats.Dot(state.mean, direction)) > 0.25+chance ||
			math.Abs(quadratic(state.covariance, direction)/overall-1) > 0.25+math.Sqrt2*chance {
			return true
		}
	}
	return false
}
