package neural

import (
	"math"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// A shape is the sizes of a network.
type shape struct{ dim, layers, width int }

// count returns the number of weights and biases.
func (s shape) count() int {
	return s.width*(s.dim+1) + (s.layers-1)*s.width*(s.width+1) + s.width + 1
}

// padded returns the length of a row of activations: the neurons, a 1 that
// multiplies the next layer's bias, and zeros up to a whole number of vectors.
func (s shape) padded() int { return (s.width + 8) / 8 * 8 }

// parameters are the weights of a network, or a gradient with respect to them.
type parameters struct {
	shape
	// hidden[l] has a row for each input of layer l and then one for the
	// bias. It has a column for each neuron, and then columns of zeros.
	hidden []simd.Matrix
	// output has a weight for each neuron of the last layer, and then the bias.
	output []float64
	// all is the storage of both.
	all []float64
}

func newParameters(s shape) parameters {
	rows := simd.NewMatrix(s.dim+1+(s.layers-1)*(s.width+1)+1, s.padded())
	p := parameters{shape: s, output: rows.Row(rows.Rows - 1)[:s.width+1], all: rows.Data}
	for lo, inputs := 0, s.dim; len(p.hidden) < s.layers; lo, inputs = lo+inputs+1, s.width {
		p.hidden = append(p.hidden, rows.RowRange(lo, lo+inputs+1))
	}
	return p
}

// layer returns the weights of a hidden layer, or for l = layers of the
// output, without padding. The last row is the bias.
func (p parameters) layer(l int) simd.Matrix {
	if l == p.layers {
		return simd.View(p.output, len(p.output), 1)
	}
	return p.hidden[l].ColRange(0, p.width)
}

// randomParameters are uniform within ±1/√inputs, as in PyTorch.
func randomParameters(s shape, random *rng.Rand) parameters {
	p := newParameters(s)
	for l := range s.layers + 1 {
		layer := p.layer(l)
		for i := range layer.Rows {
			for j := range layer.Cols {
				layer.Row(i)[j] = (2*random.Float64() - 1) / math.Sqrt(float64(layer.Rows-1))
			}
		}
	}
	return p
}

func (p parameters) clone() parameters {
	c := newParameters(p.shape)
	copy(c.all, p.all)
	return c
}

// A pass takes a block of points through a network and back.
type pass struct {
	simd.Workspace
	// input has a row for each point: its standardized features, and a 1.
	input       simd.Matrix
	activations []simd.Matrix
	q           simd.Matrix
	// delta is the derivative with respect to the sums of one layer.
	delta, nextDelta simd.Matrix
}

// inputOf returns what goes into a layer.
func (p *pass) inputOf(l int, s shape) simd.Matrix {
	if l == 0 {
		return p.input
	}
	return p.activations[l-1].ColRange(0, s.width+1)
}

// forward returns the network's value at each row of p.input.
func (p *pass) forward(w parameters) []float64 {
	for len(p.activations) < w.layers {
		p.activations = append(p.activations, simd.Matrix{})
	}
	for l, layer := range w.hidden {
		a := &p.activations[l]
		a.Resize(p.input.Rows, layer.Cols)
		p.Mul(*a, p.inputOf(l, w.shape), layer)
		simd.Tanh(a.Data, a.Data)
		for at := w.width; at < len(a.Data); at += a.Stride {
			a.Data[at] = 1
		}
	}
	p.q.Resize(1, p.input.Rows)
	simd.MulVec(p.q.Data, p.inputOf(w.layers, w.shape), w.output)
	simd.Logistic(p.q.Data, p.q.Data)
	return p.q.Data
}

// backward adds to gradient that of Σ slopes[i]·uᵢ, where uᵢ is what went
// into the sigmoid for point i in the last call of forward. It needs the
// result of [parameters.transpose] for the same weights.
func (p *pass) backward(gradient parameters, transposed []simd.Matrix, slopes []float64) {
	s := gradient.shape
	last := p.activations[s.layers-1]
	p.Gemm(false, false, 1, simd.View(slopes, 1, len(slopes)), last, 1, simd.View(gradient.output, 1, s.padded()))
	delta := simd.View(slopes, len(slopes), 1)
	for l := s.layers - 1; l >= 0; l-- {
		p.delta, p.nextDelta = p.nextDelta, p.delta
		p.delta.Resize(len(slopes), s.padded())
		p.Mul(p.delta, delta, transposed[l])
		simd.TanhBackward(p.delta.Data, p.delta.Data, p.activations[l].Data)
		p.Gemm(true, false, 1, p.inputOf(l, s), p.delta, 1, gradient.hidden[l])
		delta = p.delta.ColRange(0, s.width)
	}
}

// transpose returns, for each hidden layer, the transposed and padded weights
// that lead out of it. It reuses the storage of dst, which may be nil.
func (p parameters) transpose(dst []simd.Matrix) []simd.Matrix {
	for l := range p.layers {
		next := p.layer(l + 1)
		if l == len(dst) {
			dst = append(dst, simd.NewMatrix(next.Cols, p.padded()))
		}
		to := dst[l]
		for i := range p.width {
			for j, weight := range next.Row(i) {
				to.Data[j*to.Stride+i] = weight
			}
		}
	}
	return dst
}
