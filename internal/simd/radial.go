package simd

import "math"

// A Radial is a function φ of the distance d. Its slope is φ′(d)/d, so that
// the gradient of φ(‖z − c‖) in z is slope·(z − c).
type Radial int

// The radial functions.
const (
	Exponential       Radial = iota // exp(−d)
	Matern32                        // (1 + d) exp(−d)
	Matern52                        // (1 + d + d²/3) exp(−d)
	SquareExponential               // exp(−d²)
	radialCount
)

// The generator repeats these two limits.
const (
	// largestExponent caps the exponent, so that φ levels off near 1e-40 and
	// products of its values never become subnormal, which is very slow.
	largestExponent = 100
	// cuspRadius is the distance within which the exponential has slope 0.
	cuspRadius = 1e-9
)

// At returns φ and its slope at one squared distance.
func (r Radial) At(squaredDistance float64) (phi, slope float64) {
	if r == SquareExponential {
		phi = math.Exp(-min(squaredDistance, largestExponent))
		return phi, -2 * phi
	}
	d := min(math.Sqrt(squaredDistance), largestExponent)
	decay := math.Exp(-d)
	switch {
	case r == Matern32:
		return (1 + d) * decay, -decay
	case r == Matern52:
		return (1 + d + d*d/3) * decay, -(1 + d) * decay / 3
	case d < cuspRadius:
		return decay, 0
	}
	return decay, -decay / d
}

// Centers is a radial function with the points that it is centered on, laid
// out for the kernels. It never changes, so goroutines may share it.
type Centers struct {
	set    *kernelSet
	shape  Radial
	points Matrix
	panels []float64
}

// NewCenters copies the centers, a row each of at least one coordinate.
func NewCenters(shape Radial, points Matrix) *Centers { return active.newCenters(shape, points) }

func (set *kernelSet) newCenters(shape Radial, points Matrix) *Centers {
	require(points.valid() && points.Cols > 0)
	c := &Centers{set: set, shape: shape, points: points.Clone()}
	c.panels = aligned(roundUp(points.Rows, set.lanes) * points.Cols)
	packTransposed(c.panels, points.Data, points.Stride, points.Cols, points.Rows, set.lanes)
	return c
}

// Len returns the number of centers.
func (c *Centers) Len() int { return c.points.Rows }

// Points returns the centers, which the caller must not change.
func (c *Centers) Points() Matrix { return c.points }

// Values sets phi[i,s] = φ(‖z[i,:] − center s‖).
func (c *Centers) Values(phi, z Matrix) { c.evaluate(0, phi, phi, z) }

// ValuesAndSlopes is Values that also stores the slopes.
func (c *Centers) ValuesAndSlopes(phi, slope, z Matrix) { c.evaluate(1, phi, slope, z) }

// cachedCoordinates is how many coordinates of centers the second-level cache
// is trusted to hold.
const cachedCoordinates = 1 << 15

func (c *Centers) evaluate(slopes int, phi, slope, z Matrix) {
	require(phi.valid() && slope.valid() && z.valid() && z.Cols == c.points.Cols)
	require(phi.Rows == z.Rows && phi.Cols == c.Len() && slope.Rows == z.Rows && slope.Cols == c.Len())
	if phi.empty() {
		return
	}
	step := roundUp(cachedCoordinates/z.Cols+1, c.set.lanes)
	for j := 0; j < phi.Cols; j += step {
		c.set.radial[c.shape][slopes](phi.Data[j:], phi.Stride, slope.Data[j:], slope.Stride,
			z.Data, z.Stride, z.Rows, c.panels[j*z.Cols:], min(step, phi.Cols-j), z.Cols)
	}
}

// differenceRows is so few rows that both ends stay in the first-level cache.
const differenceRows = 4

// Differences sets dst[i,s] = a[i]·φ(‖zx[i,:] − center s‖) − b[i]·φ(‖zy[i,:] − center s‖).
func (w *Workspace) Differences(dst Matrix, a []float64, zx Matrix, b []float64, zy Matrix, c *Centers) {
	require(zx.Rows == dst.Rows && zy.Rows == dst.Rows && len(a) == dst.Rows && len(b) == dst.Rows)
	for lo := 0; lo < dst.Rows; lo += differenceRows {
		hi := min(lo+differenceRows, dst.Rows)
		starts := dst.RowRange(lo, hi)
		w.ends.ResizePadded(hi-lo, dst.Cols)
		c.Values(starts, zx.RowRange(lo, hi))
		c.Values(w.ends, zy.RowRange(lo, hi))
		CombineRows(starts, a[lo:hi], starts, b[lo:hi], w.ends)
	}
}
