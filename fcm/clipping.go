package fcm

import "math"

// A clipping makes a pair's loss grow with |Δq|, not its square, once its share
// w·Δq² passes Cap: Huber's loss. A few heavy pairs then cannot bend the fit.
// The cap rises with the number of pairs, so its bias vanishes.
type clipping struct {
	// Previous is the cap of the step before, which a line search compares with.
	Cap, Previous float64
}

// clip returns the loss of a share, and its derivative in the share.
func clip(share, limit float64) (loss, slope float64) {
	if share <= limit {
		return share, 1
	}
	slope = math.Sqrt(limit / share)
	return 2*slope*share - limit, slope
}

// A lossSpread says how the loss is spread over the pairs.
type lossSpread struct {
	// Changes2 and Changes4 are Σ Δq² and Σ Δq⁴, without weights.
	Changes2, Changes4 float64
	// Residuals2 and Residuals4 are Σ r² and Σ r⁴.
	Residuals2, Residuals4 float64
	// Previous is the loss under the previous cap.
	Previous float64
}

func (s *lossSpread) include(copies, change, share, slope float64, c clipping) {
	square, residual := change*change, copies*share*slope
	s.Changes2 += copies * square
	s.Changes4 += copies * square * square
	s.Residuals2 += residual
	s.Residuals4 += residual * residual
	previous, _ := clip(share, c.Previous)
	s.Previous += copies * previous
}

func (s *lossSpread) add(t lossSpread) {
	*s = lossSpread{s.Changes2 + t.Changes2, s.Changes4 + t.Changes4, s.Residuals2 + t.Residuals2, s.Residuals4 + t.Residuals4, s.Previous + t.Previous}
}

// noise returns the σ² for which the variance of Jᵀr is about σ²·JᵀJ.
func (s lossSpread) noise() float64 { return s.Residuals4 / s.Residuals2 }

// cap returns the largest share that counts in full. With equal weights the
// loss would be spread over n = (Σ Δq²)²/Σ Δq⁴ pairs, and a pair may have
// the greater of 2/n and 1/(25√n) of it.
func (s lossSpread) cap() float64 {
	n := s.Changes2 / s.Changes4 * s.Changes2
	if limit := s.Residuals2 / min(n/2, 25*math.Sqrt(n)); limit > 0 {
		return limit
	}
	return math.Inf(1)
}
