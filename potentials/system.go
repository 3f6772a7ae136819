// Package potentials defines the systems whose committor is sought: an energy
// with its gradient, a temperature, and the states A and B.
//
// The dynamics are overdamped Langevin, dx = −∇V dt + √(2/β) dW. [New] builds
// a named or typed system; any other is a [System] literal around a type that
// gives energy and gradient.
package potentials

import (
	"errors"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/wording"
)

// MaxDim is the largest dimension of a system.
const MaxDim = 10_000

// A Potential is an energy V(x). Its methods must be safe for concurrent use,
// and must neither change nor keep x.
type Potential interface {
	// Dim returns the number of coordinates.
	Dim() int
	// Energy returns V(x).
	Energy(x []float64) float64
	// Gradient stores ∇V(x) in dst.
	Gradient(dst, x []float64)
}

// A Region is a set of points. Contains must be safe for concurrent use.
type Region interface {
	Contains(x []float64) bool
}

// RegionFunc makes a Region of a function.
type RegionFunc func(x []float64) bool

// Contains returns f(x).
func (f RegionFunc) Contains(x []float64) bool { return f(x) }

// A System is a potential at a temperature, with two states.
type System struct {
	Potential
	// Name is that of a named system, and otherwise empty.
	Name string
	// Beta is the inverse temperature.
	Beta float64
	// A and B are the states. The committor is the chance to reach B first.
	A, B Region
	// Box is optional. It puts reflecting walls on the leading coordinates:
	// the least and greatest x1, then the least and greatest x2, and so on.
	Box []float64
	// Starts is optional. It gives points from which to look for the states
	// and to start walkers, for when they cannot be found unaided.
	Starts [][]float64
}

// Check reports the first field of s that is missing or out of range.
func (s *System) Check() error {
	switch {
	case s == nil || s.Potential == nil:
		return errors.New("the system has no potential")
	case s.Dim() < 1 || s.Dim() > MaxDim:
		return dimensionError(s.Dim())
	case !(s.Beta > 0) || math.IsInf(s.Beta, 0):
		return fmt.Errorf("beta is %g: give a positive inverse temperature", s.Beta)
	case s.A == nil || s.B == nil:
		return errors.New("the system needs both states, A and B")
	case len(s.Box)%2 != 0 || len(s.Box) > 2*s.Dim():
		return fmt.Errorf("the box has %d numbers: give a least and a greatest value for each of up to %d coordinates, as in -2,2,-1,1", len(s.Box), s.Dim())
	}
	for i := range len(s.Box) / 2 {
		if lo, hi := s.Walls(i); !(lo < hi) || math.IsInf(hi-lo, 0) {
			return fmt.Errorf("the box runs from %g to %g in x%d: give finite values, the least first", lo, hi, i+1)
		}
	}
	for _, start := range s.Starts {
		if err := s.CheckPoint(start); err != nil {
			return fmt.Errorf("start point: %w", err)
		}
	}
	return nil
}

func dimensionError(dim int) error {
	return fmt.Errorf("the dimension is %d: it must be from 1 to %d", dim, MaxDim)
}

// Walls returns the range of coordinate i, counted from 0. It is infinite
// where the box says nothing.
func (s *System) Walls(i int) (lo, hi float64) {
	if 2*i+1 < len(s.Box) {
		return s.Box[2*i], s.Box[2*i+1]
	}
	return math.Inf(-1), math.Inf(1)
}

// CheckPoint reports why the dynamics cannot start from x, if so.
func (s *System) CheckPoint(x []float64) error {
	if len(x) != s.Dim() {
		return fmt.Errorf("%s has %d coordinates, but the system has %d", wording.Point(x), len(x), s.Dim())
	}
	for i, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s is not finite in x%d", wording.Point(x), i+1)
		}
		if lo, hi := s.Walls(i); v < lo || v > hi {
			return fmt.Errorf("%s lies outside the box, where x%d runs from %g to %g", wording.Point(x), i+1, lo, hi)
		}
	}
	if v := s.Energy(x); math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("the potential is not finite at %s", wording.Point(x))
	}
	return nil
}
