package sampling

import "math"

// A weightSum adds up weights given as logarithms, without overflow.
type weightSum struct {
	count             int
	largest           float64
	sum, sumOfSquares float64 // of the weights over the largest
}

func (s *weightSum) add(logWeight float64) {
	s.count++
	if math.IsInf(logWeight, -1) {
		return
	}
	if s.sum == 0 {
		s.largest = logWeight
	} else if logWeight > s.largest {
		shrink := math.Exp(s.largest - logWeight)
		s.largest, s.sum, s.sumOfSquares = logWeight, s.sum*shrink, s.sumOfSquares*shrink*shrink
	}
	weight := math.Exp(logWeight - s.largest)
	s.sum, s.sumOfSquares = s.sum+weight, s.sumOfSquares+weight*weight
}

// effectiveSize returns Kish's (Σw)²/Σw².
func (s *weightSum) effectiveSize() float64 {
	if s.sum == 0 {
		return 0
	}
	return s.sum * s.sum / s.sumOfSquares
}
