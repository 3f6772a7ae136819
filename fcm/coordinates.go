package fcm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/ablation"
	"github.com/fastcommittor/committor/internal/simd"
)

const (
	// workingDim is the number of coordinates that auto keeps, unless more
	// directions are asked for.
	workingDim = 32
	// nullVariance is the share of the largest variance below which a
	// combination of standardized features counts as constant.
	nullVariance = 1e-10
)

// coordinates are the t = basisᵀ(x − mean) in which auto works. They are
// uncorrelated with unit variance, so that units, offsets and rotations of the
// features drop out, and they come in order of how much they seem to matter.
type coordinates struct {
	basis simd.Matrix
	// scales is the diagonal of M^(1/2) for the first fit.
	scales []float64
	// steps is the mean of Δt·Δtᵀ over the pairs: the diffusion tensor, up to a factor.
	steps simd.Matrix
	// states describes the points in A and in B.
	states [2]cloud
}

type cloud struct {
	count      float64
	mean       []float64
	covariance simd.Matrix
}

func (c *coordinates) dim() int { return c.basis.Cols }

func findCoordinates(ctx context.Context, data *dataset, directions int) *coordinates {
	w, s := &data.workspaces[0], &data.survey
	steps := scaled(1/s.Steps.Count, s.Steps.Squares)
	steps.Symmetrize()
	// Half the steps give a scale also to a feature in which all starts agree.
	spread := scaled(0.5, steps)
	spread.Add(data.covariance)

	white := &coordinates{basis: whitening(spread, data.mean, s.Starts.Count), steps: steps}
	for i := range s.States {
		offset := floats.SubTo(make([]float64, data.dim), s.States[i].mean(), s.Starts.mean())
		white.states[i] = cloud{s.States[i].Count, offset, s.States[i].covariance()}
	}
	white.transformMoments(w, white.basis)

	relevance := identity(white.dim())
	if ablation.On(ctx, ablation.FirstScaling) {
		relevance = white.relevance(w, congruent(w, spread, white.basis))
	}
	values, vectors := eigenpairs(relevance)
	kept := min(max(workingDim, directions), len(values))
	turn := vectors.ColRange(0, kept)
	white.basis, white.scales = product(w, white.basis, turn), mapped(values[:kept], math.Sqrt)
	white.transformMoments(w, turn)
	return white
}

func (c *coordinates) transformMoments(w *workspace, turn simd.Matrix) {
	c.steps = congruent(w, c.steps, turn)
	for i, s := range c.states {
		c.states[i] = cloud{s.count, timesMatrix(s.mean, turn), congruent(w, s.covariance, turn)}
	}
}

// whitening returns a W with Wᵀ·covariance·W = I, which leaves out what is
// constant. With few points per feature, it spares the directions of least
// variance, which are then mostly chance.
func whitening(covariance simd.Matrix, mean []float64, count float64) simd.Matrix {
	dim := covariance.Rows
	standardize := make([]float64, dim)
	for i := range dim {
		if deviation := math.Sqrt(covariance.Row(i)[i]); deviation > 16*machineEpsilon*math.Abs(mean[i]) {
			standardize[i] = 1 / deviation
		}
	}
	values, vectors := leadingEigenpairs(scaleColumns(transposed(scaleColumns(covariance, standardize)), standardize))
	if len(values) == 0 {
		return identity(dim).ColRange(0, 1).Clone() // all points coincide
	}
	if null := slices.IndexFunc(values, func(v float64) bool { return v < nullVariance*values[0] }); null >= 0 {
		values = values[:null]
	}
	shrinkage := max(float64(dim)/count-0.1, 0)
	basis := scaleColumns(vectors, mapped(values, func(v float64) float64 { return inverseRoot(v + shrinkage) }))
	for i, factor := range standardize {
		floats.Scale(factor, basis.Row(i))
	}
	return basis
}

// relevance returns a first guess of M in white coordinates, whose covariance
// is total. The paper starts from M = I, which in many dimensions hides the
// committor from the kernel. Three things point to the directions that matter:
// the states lie apart along them, they confine them, and motion along them is slow.
func (c *coordinates) relevance(w *workspace, total simd.Matrix) simd.Matrix {
	dim := c.dim()
	a, b := c.states[0], c.states[1]
	count := a.count + b.count
	// Up to the shrinkage, within is the covariance inside the states.
	within := identity(dim)
	floats.Sub(within.Data, total.Data)
	floats.AddScaled(within.Data, 0.5, c.steps.Data)
	floats.AddScaled(within.Data, a.count/count, a.covariance.Data)
	floats.AddScaled(within.Data, b.count/count, b.covariance.Data)
	ratios, axes := eigenpairs(within)
	// Chance alone gives variances between the edges of the Marchenko–Pastur law.
	chance := 1.2 * math.Sqrt(float64(dim)/count)
	low, high := math.Pow(max(1-chance, 0), 2), math.Pow(1+chance, 2)
	m := spectral(w, ratios, axes, func(r float64) float64 {
		return indicator(r < low || r > high) * math.Pow(1-min(r, 1/r), 2)
	})

	// Fisher's discriminant tells the states apart.
	const leastRatio = 0.01
	precision := spectral(w, ratios, axes, func(r float64) float64 { return 1 / max(r, leastRatio) })
	apart := timesMatrix(floats.SubTo(make([]float64, dim), b.mean, a.mean), precision)
	pace := trace(c.steps) / float64(dim)
	if length := floats.Norm(apart, 2); length > 0 {
		floats.Scale(1/length, apart)
		pace = quadratic(c.steps, apart)
		for i, v := range apart {
			floats.AddScaled(m.Row(i), v, apart)
		}
	}
	const slowShare = 0.1
	paces, modes := eigenpairs(c.steps)
	m.Add(spectral(w, paces, modes, func(p float64) float64 { return slowShare * math.Pow(min(1, (pace+1e-300)/p), 2) }))
	return m
}

// firstMap returns the map of the first fit, onto at most that many directions.
func (c *coordinates) firstMap(directions int) simd.Matrix {
	return scaleColumns(identity(c.dim()), c.scales[:min(directions, c.dim())])
}
