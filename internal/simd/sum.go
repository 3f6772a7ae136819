package simd

// sumCenters is so few centers that their values and slopes at one tile of
// points stay in the first-level cache.
const sumCenters = 64

type sumScratch struct {
	points     []float64
	phi, slope Matrix
	// Row s of weights is coef[s]·(1, center s).
	weights Matrix
	// totals has a column per point: the value, then weightsᵀ·slope.
	totals Matrix
}

// Sum sets values[i] = Σₛ coef[s]·φ(‖z[i,:] − center s‖), without storing the
// matrix of φ. A point's result does not depend on the points around it.
func (w *Workspace) Sum(values []float64, z Matrix, c *Centers, coef []float64) {
	w.expansion(0, values, Matrix{}, z, c, coef)
}

// SumAndGradient is Sum that also sets row i of gradients to the gradient of
// the sum at z[i,:].
func (w *Workspace) SumAndGradient(values []float64, gradients, z Matrix, c *Centers, coef []float64) {
	require(gradients.valid() && gradients.Rows == z.Rows && gradients.Cols == z.Cols && len(coef) == c.Len())
	weights := &w.sum.weights
	weights.Resize(c.Len(), 1+c.points.Cols)
	for s, factor := range coef {
		row := weights.Row(s)
		row[0] = factor
		for p, v := range c.points.Row(s) {
			row[1+p] = factor * v
		}
	}
	w.expansion(1, values, gradients, z, c, coef)
}

// expansion lays points along the vectors and runs through the centers, so
// that the sums over centers are matrix products that waste no lane.
func (w *Workspace) expansion(slopes int, values []float64, gradients, z Matrix, c *Centers, coef []float64) {
	require(z.valid() && z.Cols == c.points.Cols && len(values) == z.Rows && len(coef) == c.Len())
	set, scratch, dim := c.set, &w.sum, z.Cols
	width := tileVectors * set.lanes
	scratch.points = grow(scratch.points, width*dim)
	scratch.phi.Resize(sumCenters, width)
	scratch.slope.Resize(sumCenters, width)
	for lo := 0; lo < z.Rows; lo += width {
		count := min(width, z.Rows-lo)
		packTransposed(scratch.points, z.Data[lo*z.Stride:], z.Stride, dim, count, set.lanes)
		scratch.totals.Resize(1+slopes*(1+dim), roundUp(count, set.lanes))
		totals := scratch.totals
		clear(totals.Data)
		for s := 0; s < c.Len(); s += sumCenters {
			depth := min(sumCenters, c.Len()-s)
			set.radial[c.shape][slopes](scratch.phi.Data, width, scratch.slope.Data, width,
				c.points.Data[s*dim:], dim, depth, scratch.points, totals.Cols, dim)
			factor := panels{data: scratch.phi.Data, depth: depth, panelStep: set.lanes, rowStep: width}
			set.multiply(totals.RowRange(0, 1), operand{data: coef[s:], colStep: 1}, factor, 1, 1)
			if slopes == 1 {
				factor.data = scratch.slope.Data
				set.multiply(totals.RowRange(1, totals.Rows), operandOf(scratch.weights, true).from(0, s), factor, 1, 1)
			}
		}
		copy(values[lo:lo+count], totals.Data)
		if slopes == 1 {
			assembleGradients(gradients.RowRange(lo, lo+count), z.RowRange(lo, lo+count), totals)
		}
	}
}

// assembleGradients uses Σ coef·slope·(z − center) = z·Σ coef·slope − Σ coef·slope·center.
func assembleGradients(gradients, z, totals Matrix) {
	pull := totals.Row(1)
	for p := range z.Cols {
		for i, toward := range totals.Row(2 + p)[:z.Rows] {
			gradients.Data[i*gradients.Stride+p] = z.Data[i*z.Stride+p]*pull[i] - toward
		}
	}
}
