package neural

import (
	"slices"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// blockPairs is so few pairs that their activations stay in the first-level cache.
const blockPairs = 32

// The states of shuffled pairs defeat branch prediction, so the loops here
// look up by state how many rows an end takes, and its value if that is none.
var (
	rowsOf  = [...]int{pairs.Between: 1, pairs.A: 0, pairs.B: 0}
	valueOf = [...]float64{pairs.B: 1}
)

// A share is the work of one thread on some of the pairs.
type share struct {
	pass
	gradient parameters
	// loss is Σ w·(q(x) − q(y))², not yet divided by the total weight.
	loss      float64
	labels    []label
	q, slopes []float64
}

// measure sets s.loss for the given pairs. With transposed weights, it also
// sets s.gradient to the gradient of that.
func (s *share) measure(data *dataset, indices []int, w parameters, transposed []simd.Matrix) {
	s.loss = 0
	clear(s.gradient.all)
	s.labels = s.labels[:0]
	for _, i := range indices {
		s.labels = append(s.labels, data.labels[i])
	}
	rest := slices.DeleteFunc(s.labels, func(l label) bool { return !l.informative() })
	for block := range slices.Chunk(rest, blockPairs) {
		rest = rest[len(block):]
		s.gather(data, block)
		data.prefetch(rest[:min(blockPairs, len(rest))])
		s.addLoss(block, s.forward(w))
		if transposed != nil {
			s.backward(s.gradient, transposed, s.slopes)
		}
	}
}

// gather makes inputs of the ends that lie between the states.
func (s *share) gather(data *dataset, block []label) {
	size, rows := data.ends.Cols, 0
	s.input.Resize(2*len(block), size)
	for _, l := range block {
		starts, ends := rowsOf[l.states[0]], rowsOf[l.states[1]]
		first := 2*l.index + 1 - starts
		copy(s.input.Data[rows*size:], data.ends.Data[first*size:][:(starts+ends)*size])
		rows += starts + ends
	}
	s.input.Resize(rows, size)
}

// addLoss takes q at the gathered ends. It adds to s.loss, and sets s.slopes to
// the derivatives of that in what went into the sigmoid.
func (s *share) addLoss(block []label, q []float64) {
	// An end inside a state reads and writes the next row to no effect, so there is a spare.
	s.q = append(append(s.q[:0], q...), 0)
	s.slopes = slices.Grow(s.slopes[:0], len(s.q))[:len(s.q)]
	row := 0
	for _, l := range block {
		from, to := l.states[0], l.states[1]
		next := row + rowsOf[from]
		qx := float64(rowsOf[from])*s.q[row] + valueOf[from]
		qy := float64(rowsOf[to])*s.q[next] + valueOf[to]
		pull := l.weight * (qx - qy)
		s.loss += pull * (qx - qy)
		s.slopes[row] = 2 * pull * qx * (1 - qx)
		s.slopes[next] = -2 * pull * qy * (1 - qy)
		row = next + rowsOf[to]
	}
	s.slopes = s.slopes[:len(q)]
}
