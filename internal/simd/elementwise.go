package simd

// Exp sets dst[i] = exp(x[i]), with a relative error below 1e-15. Like
// math.Exp it underflows to 0, overflows to +Inf and passes NaN on.
func Exp(dst, x []float64) {
	require(len(x) == len(dst))
	active.exp(dst, x)
}

// Tanh sets dst[i] = tanh(x[i]), with an absolute error below 1e-15.
func Tanh(dst, x []float64) {
	require(len(x) == len(dst))
	active.tanh(dst, x)
}

// TanhBackward sets dst[i] = delta[i]·(1 − tanh[i]²): the chain rule through
// Tanh, given its output.
func TanhBackward(dst, delta, tanh []float64) {
	require(len(delta) == len(dst) && len(tanh) == len(dst))
	active.tanhBackward(dst, delta, tanh)
}

// Logistic sets dst[i] = 1/(1 + exp(−x[i])), with a relative error below 1e-15.
func Logistic(dst, x []float64) {
	require(len(x) == len(dst))
	active.logistic(dst, x)
}

// Combine sets dst[i] = a·x[i] + b·y[i].
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	require(len(x) == len(dst) && len(y) == len(dst))
	active.combine(dst, x, y, a, b)
}

// Rotate sets (x[i], y[i]) to (c·x[i] − s·y[i], s·x[i] + c·y[i]).
func Rotate(x, y []float64, c, s float64) {
	require(len(x) == len(y))
	active.rotate(x, y, c, s)
}

// Mul sets dst[i] = x[i]·y[i].
func Mul(dst, x, y []float64) {
	require(len(x) == len(dst) && len(y) == len(dst))
	active.mul(dst, x, y)
}

// MulAdd adds x[i]·y[i] to dst[i].
func MulAdd(dst, x, y []float64) {
	require(len(x) == len(dst) && len(y) == len(dst))
	active.mulAdd(dst, x, y)
}

// CombineRows sets row i of dst to a[i]·x[i,:] − b[i]·y[i,:]. The matrix dst
// may be x or y.
func CombineRows(dst Matrix, a []float64, x Matrix, b []float64, y Matrix) {
	require(x.Rows == dst.Rows && y.Rows == dst.Rows && len(a) == dst.Rows && len(b) == dst.Rows)
	require(dst.valid() && x.valid() && y.valid() && x.Cols == dst.Cols && y.Cols == dst.Cols)
	if !dst.empty() {
		active.combineRows(dst.Data, dst.Stride, x.Data, x.Stride, y.Data, y.Stride, a, b, dst.Cols)
	}
}
