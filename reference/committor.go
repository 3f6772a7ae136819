// Package reference provides what a learned committor is judged against: the
// finite-element committor of a plane system with its transition path theory,
// the committor by direct shooting, and scores.
package reference

import "gonum.org/v1/gonum/mat"

// A Committor gives the probability of reaching B before A. Models,
// references and neural nets all satisfy it.
type Committor interface {
	// Predict stores one value per row of x in dst, allocating if dst is nil.
	Predict(dst []float64, x mat.Matrix) ([]float64, error)
}
