package simd

import (
	"fmt"
	"os"
	"strings"
)

// A kernelSet is the innermost loops for one instruction set. Strides count
// values, not bytes. The portable twins define what each kernel does.
type kernelSet struct {
	name string
	// lanes is the number of values in a vector, and the width of a panel.
	lanes int
	// tiles[r-1][v-1] computes a tile of r rows and v vectors.
	tiles [][tileVectors]tileKernel
	pack  func(dst, src []float64, stride, rows, cols int)
	// spin does steps·spinVectors multiply-adds of vectors, and nothing else.
	spin func(steps int)
	// radial[shape][0] gives values, and radial[shape][1] slopes too.
	radial [radialCount][2]radialKernel

	dots                func(dst, a []float64, stride int, x []float64)
	combine             func(dst, x, y []float64, a, b float64)
	combineRows         func(dst []float64, dstStride int, x []float64, xStride int, y []float64, yStride int, a, b []float64, cols int)
	rotate              func(x, y []float64, c, s float64)
	mul, mulAdd         func(dst, x, y []float64)
	tanhBackward        func(dst, x, y []float64)
	exp, tanh, logistic func(dst, x []float64)
}

// tileVectors is the width of the widest tile, in vectors.
const tileVectors = 3

// A tileKernel sets rows×cols entries of c to alpha·A·B + beta·c, where
//
//	A[i,p] = a[i*aRow + p*aStep]
//	B[p,j] = b[j/lanes*bPanel + p*bStep + j%lanes],  0 ≤ p < depth.
//
// The rows are a positive multiple of the tile's height, and cols reaches into
// its last vector. It reads whole vectors of b, and does not read c if beta is 0.
type tileKernel func(c []float64, cStride, rows, cols int, a []float64, aRow, aStep int, b []float64, bPanel, bStep, depth int, alpha, beta float64)

// A radialKernel fills rows×cols entries of phi, and of slope if it is one
// that gives slopes, from rows points and cols centers. Coordinate p of center
// j is panels[(j/lanes*dim + p)*lanes + j%lanes]. No count may be 0.
type radialKernel func(phi []float64, phiStride int, slope []float64, slopeStride int, points []float64, pointStride, rows int, panels []float64, cols, dim int)

// variable is the environment variable that forces a kernel set.
const variable = "FCM_SIMD"

var active, choiceErr = choose(supported(), os.Getenv(variable))

// choose returns the named set, or the last and fastest.
func choose(sets []*kernelSet, name string) (*kernelSet, error) {
	var names []string
	for _, set := range sets {
		if strings.EqualFold(set.name, name) {
			return set, nil
		}
		names = append(names, set.name)
	}
	fastest := sets[len(sets)-1]
	if name == "" {
		return fastest, nil
	}
	return fastest, fmt.Errorf("%s=%s names no kernels that can run here: unset it, or choose from %s",
		variable, name, strings.Join(names, ", "))
}

// Name returns the kernels in use: "avx512", "avx2" or "portable".
func Name() string { return active.name }

// Names returns the kernels that can run here, slowest first.
func Names() (names []string) {
	for _, set := range supported() {
		names = append(names, set.name)
	}
	return names
}

// Err returns an error if FCM_SIMD asks for kernels that cannot run here. The
// fastest ones that can are then in use.
func Err() error { return choiceErr }

// A Workspace is the scratch space of one goroutine. The zero value is ready.
type Workspace struct {
	// set overrides the active kernels, for tests and benchmarks.
	set    *kernelSet
	packed []float64
	sum    sumScratch
	ends   Matrix
}

// NewWorkspace returns a workspace whose products use the named kernels, in
// place of the active ones.
func NewWorkspace(name string) (*Workspace, error) {
	set, err := choose(supported(), name)
	return &Workspace{set: set}, err
}

func (w *Workspace) kernels() *kernelSet {
	if w.set != nil {
		return w.set
	}
	return active
}
