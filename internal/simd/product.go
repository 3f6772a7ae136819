package simd

// Products are cut so that a packed block of B, blockDepth by blockCols, stays
// in the second-level cache, and one tile's rows of A in the first.
const (
	blockDepth = 256
	blockCols  = 240
	// cachedValues is how much of one factor the first-level cache is trusted to hold.
	cachedValues = 2048
	// From a depth of dotDepth for each column, a narrow product is faster by dot products.
	dotDepth = 16
	// shortRow is the longest stride that the processor is trusted to prefetch along.
	shortRow = 256
)

// Mul sets c = a·b.
func (w *Workspace) Mul(c, a, b Matrix) { w.Gemm(false, false, 1, a, b, 0, c) }

// MulTransA sets c = aᵀ·b.
func (w *Workspace) MulTransA(c, a, b Matrix) { w.Gemm(true, false, 1, a, b, 0, c) }

// MulTransB sets c = a·bᵀ.
func (w *Workspace) MulTransB(c, a, b Matrix) { w.Gemm(false, true, 1, a, b, 0, c) }

// Gemm sets c = alpha·op(a)·op(b) + beta·c, where op transposes or not. If
// beta is 0, c is not read. A row of c does not depend on the rows around it.
func (w *Workspace) Gemm(transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) {
	left, right := operandOf(a, transA), operandOf(b, transB)
	require(a.valid() && b.valid() && c.valid())
	require(left.rows == c.Rows && right.cols == c.Cols && left.cols == right.rows)
	if c.empty() {
		return
	}
	if left.cols == 0 {
		scale(c, beta)
		return
	}
	set := w.kernels()
	if !transA && 2*c.Cols <= set.lanes && left.cols >= dotDepth*c.Cols {
		w.narrowProduct(c, a, right, alpha, beta)
		return
	}
	depthStep := evenStep(left.cols, blockDepth)
	for p := 0; p < left.cols; p += depthStep {
		depth := min(depthStep, left.cols-p)
		for j := 0; j < c.Cols; j += blockCols {
			cols := min(blockCols, c.Cols-j)
			block := w.rightFactor(right.from(p, j), depth, cols)
			set.multiply(c.ColRange(j, j+cols), left.from(0, p), block, alpha, beta)
		}
		beta = 1
	}
}

// narrowProduct takes a dot product for each entry of c, whose columns are so
// few that a tile would leave most lanes idle.
func (w *Workspace) narrowProduct(c, a Matrix, b operand, alpha, beta float64) {
	const band = 8
	set, stride := w.kernels(), roundUp(b.rows, cacheLine)
	w.packed = grow(w.packed, b.cols*stride+a.Rows*b.cols)
	columns, sums := w.packed[:b.cols*stride], w.packed[b.cols*stride:]
	for j := range b.cols {
		column, at := columns[j*stride:][:b.rows], j*b.colStep
		for p := range column {
			column[p] = b.data[at]
			at += b.rowStep
		}
	}
	step := band * max(2*cachedValues/(band*a.Cols), 1)
	for lo := 0; lo < a.Rows; lo += step {
		for j := range b.cols {
			set.dots(sums[j*a.Rows:][lo:min(lo+step, a.Rows)], a.Data[lo*a.Stride:], a.Stride, columns[j*stride:][:b.rows])
		}
	}
	for j := range b.cols {
		for i, sum := range sums[j*a.Rows:][:a.Rows] {
			entry := &c.Data[i*c.Stride+j]
			if sum *= alpha; beta != 0 {
				sum += beta * *entry
			}
			*entry = sum
		}
	}
}

// RankUpdate adds rᵀ·r to the upper triangle of g. It leaves arbitrary values
// below the diagonal: call [Matrix.Symmetrize] after the last update. It is
// fastest when r has some hundreds of rows, as [Matrix.ResizePadded] lays them out.
func (w *Workspace) RankUpdate(g, r Matrix) {
	require(g.valid() && r.valid() && g.Rows == r.Cols && g.Cols == r.Cols)
	if r.empty() {
		return
	}
	set := w.kernels()
	// Short rows are faster unpacked, if their padding makes whole vectors.
	inPlace := r.Stride%cacheLine == 0 && r.Stride <= shortRow && len(r.Data) >= r.Rows*r.Stride
	depthStep := evenStep(r.Rows, blockDepth)
	for p := 0; p < r.Rows; p += depthStep {
		// One layout serves as both factors.
		all := panels{data: r.Data[p*r.Stride:], depth: min(depthStep, r.Rows-p), panelStep: set.lanes, rowStep: r.Stride}
		if !inPlace {
			all = w.pack(operandOf(r, false).from(p, 0), all.depth, r.Cols)
		}
		for j0 := 0; j0 < g.Cols; j0 += blockCols {
			j1 := min(j0+blockCols, g.Cols)
			for i := 0; i < j1; i += set.lanes {
				j := max(i, j0)
				left := operand{data: all.data[i/set.lanes*all.panelStep:], rowStep: 1, colStep: all.rowStep}
				right := all
				right.data = all.data[j/set.lanes*all.panelStep:]
				set.multiply(g.Slice(i, min(i+set.lanes, j1), j, j1), left, right, 1, 1)
			}
		}
	}
}

// MulVec sets dst = a·x: the dot product of each row with x.
func MulVec(dst []float64, a Matrix, x []float64) {
	require(a.valid() && len(dst) == a.Rows && len(x) == a.Cols)
	if a.empty() {
		clear(dst)
		return
	}
	active.dots(dst, a.Data, a.Stride, x)
}

// AddMulTransVec adds aᵀ·x to dst.
func AddMulTransVec(dst []float64, a Matrix, x []float64) {
	require(a.valid() && len(dst) == a.Cols && len(x) == a.Rows)
	if a.empty() {
		return
	}
	// Whole vectors are read in place, by tiles of one row.
	whole := a.Cols - a.Cols%active.lanes
	rows := panels{data: a.Data, depth: a.Rows, panelStep: active.lanes, rowStep: a.Stride}
	active.multiply(View(dst, 1, whole), operand{data: x, colStep: 1}, rows, 1, 1)
	for j := whole; j < a.Cols; j++ {
		sum := 0.0
		for i, factor := range x {
			sum += factor * a.Data[i*a.Stride+j]
		}
		dst[j] += sum
	}
}

// An operand is a matrix or its transpose: entry (i, j) is data[i*rowStep+j*colStep].
type operand struct {
	data                         []float64
	rows, cols, rowStep, colStep int
}

func operandOf(m Matrix, transposed bool) operand {
	if transposed {
		return operand{m.Data, m.Cols, m.Rows, 1, m.Stride}
	}
	return operand{m.Data, m.Rows, m.Cols, m.Stride, 1}
}

// from returns the part of o below and right of entry (i, j).
func (o operand) from(i, j int) operand {
	return operand{o.data[i*o.rowStep+j*o.colStep:], o.rows - i, o.cols - j, o.rowStep, o.colStep}
}

// panels is a right factor as a [tileKernel] reads it.
type panels struct {
	data                      []float64
	depth, panelStep, rowStep int
}

// rightFactor is pack, except that it reads a small matrix of whole vectors in place.
func (w *Workspace) rightFactor(b operand, depth, cols int) panels {
	if lanes := w.kernels().lanes; b.colStep == 1 && cols%lanes == 0 && depth*b.rowStep <= 2*cachedValues {
		return panels{data: b.data, depth: depth, panelStep: lanes, rowStep: b.rowStep}
	}
	return w.pack(b, depth, cols)
}

// pack copies the first depth×cols entries of b to the workspace.
func (w *Workspace) pack(b operand, depth, cols int) panels {
	set := w.kernels()
	w.packed = grow(w.packed, depth*roundUp(cols, set.lanes))
	if b.colStep == 1 {
		set.pack(w.packed, b.data, b.rowStep, depth, cols)
	} else {
		packTransposed(w.packed, b.data, b.colStep, depth, cols, set.lanes)
	}
	return panels{data: w.packed, depth: depth, panelStep: depth * set.lanes, rowStep: set.lanes}
}

// packTransposed packs the depth×cols matrix whose column j starts at src[j*stride].
func packTransposed(dst, src []float64, stride, depth, cols, lanes int) {
	for first := 0; first < cols; first += lanes {
		panel := dst[first*depth:][:lanes*depth]
		if cols-first < lanes {
			clear(panel)
		}
		for lane := range min(lanes, cols-first) {
			for p, v := range src[(first+lane)*stride:][:depth] {
				panel[p*lanes+lane] = v
			}
		}
	}
}

// multiply sets c = alpha·a·b + beta·c, tile by tile.
func (set *kernelSet) multiply(c Matrix, a operand, b panels, alpha, beta float64) {
	vectors, height := (c.Cols+set.lanes-1)/set.lanes, len(set.tiles)
	// A call runs down as many rows as the first-level cache holds of a, so
	// that shallow products do not spend their time on calls.
	band := height * max(cachedValues/(height*b.depth), 1)
	for i := 0; i < c.Rows; {
		rows := min(band, c.Rows-i)
		if rows > height {
			rows -= rows % height
		}
		tiles := &set.tiles[min(height, rows)-1]
		for v := 0; v < vectors; {
			width := min(tileVectors, vectors-v)
			if vectors-v == tileVectors+1 {
				width = 2 // a tile of one vector would wait for its loads
			}
			j := v * set.lanes
			tiles[width-1](c.Data[i*c.Stride+j:], c.Stride, rows, min(width*set.lanes, c.Cols-j),
				a.data[i*a.rowStep:], a.rowStep, a.colStep,
				b.data[v*b.panelStep:], b.panelStep, b.rowStep, b.depth, alpha, beta)
			v += width
		}
		i += rows
	}
}

func scale(c Matrix, beta float64) {
	if beta == 0 {
		c.Zero()
		return
	}
	for i := range c.Rows {
		Combine(c.Row(i), beta, c.Row(i), 0, c.Row(i))
	}
}

// evenStep returns the step that cuts n into the fewest pieces of at most
// limit, as equal as they can be.
func evenStep(n, limit int) int {
	pieces := (n + limit - 1) / limit
	return (n + pieces - 1) / pieces
}
