package neural

import (
	"slices"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// blockPairs is so few pairs that their activations stay in the first-level cache.
const blockPairs = 32

// A share is the work of one thread on some of the pairs.
type share struct {
	pass
	gradient parameters
	// loss is Σ w·(q(x) − q(y))², not yet divided by the total weight.
	loss   float64
	labels []label
	slopes []float64
}

// measure sets s.loss for the given pairs. With transposed weights, it also
// sets s.gradient to the gradient of that.
func (s *share) measure(data *dataset, indices []int, w parameters, transposed []simd.Matrix) {
	s.loss = 0
	if transposed != nil {
		clear(s.gradient.all)
	}
	for block := range slices.Chunk(indices, blockPairs) {
		s.gather(data, block)
		s.addLoss(s.forward(w))
		if transposed != nil {
			s.backward(s.gradient, transposed, s.slopes)
		}
	}
}

// gather makes inputs of the ends that lie between the states.
func (s *share) gather(data *dataset, indices []int) {
	s.labels = s.labels[:0]
	for _, i := range indices {
		s.labels = append(s.labels, data.labels[i])
	}
	s.input.Resize(2*len(indices), data.ends.Cols)
	rows := 0
	for k, l := range s.labels {
		for end, state := range l.states {
			if state == pairs.Between {
				copy(s.input.Row(rows), data.ends.Row(2*indices[k]+end))
				rows++
			}
		}
	}
	s.input.Resize(rows, data.ends.Cols)
}

// addLoss takes q at the gathered ends. It adds to s.loss, and sets s.slopes to
// the derivatives of that in what went into the sigmoid.
func (s *share) addLoss(q []float64) {
	s.slopes = s.slopes[:0]
	for _, l := range s.labels {
		var values [2]float64
		for end, state := range l.states {
			switch state {
			case pairs.Between:
				values[end], q = q[0], q[1:]
			case pairs.B:
				values[end] = 1
			}
		}
		step := values[0] - values[1]
		s.loss += l.weight * step * step
		pull := 2 * l.weight * step
		for end, state := range l.states {
			if state == pairs.Between {
				s.slopes = append(s.slopes, pull*values[end]*(1-values[end]))
			}
			pull = -pull
		}
	}
}
