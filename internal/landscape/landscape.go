// Package landscape takes the measure of a system before it is simulated: a
// low point in each state, the barrier between them and the stiffness, from
// which the time step and the sampling temperature follow.
package landscape

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// A Survey holds a system's own scales. It depends on the system alone, not on a seed.
type Survey struct {
	// A and B are the lowest points found in the states.
	A, B []float64
	// Lowest is the lower of their energies, and Barrier the rise from there
	// to the top of one path between them.
	Lowest, Barrier float64
	// Path holds evenly spaced points of that path, from A to B.
	Path [][]float64
	// Stiffness is the largest curvature of the energy around A and B.
	Stiffness float64
	// Detail is the length that a step must stay below to resolve the states.
	Detail float64
	// ForceEvaluations counts the gradients that the survey took.
	ForceEvaluations int64

	beta float64
}

// A surveyor counts the gradients of a system.
type surveyor struct {
	*potentials.System
	random    *rng.Rand
	gradients int64
}

func (s *surveyor) gradient(x []float64) []float64 {
	s.gradients++
	g := make([]float64, len(x))
	s.Gradient(g, x)
	return g
}

// clamp moves x into the box.
func (s *surveyor) clamp(x []float64) []float64 {
	for i := range len(s.Box) / 2 {
		lo, hi := s.Walls(i)
		x[i] = min(max(x[i], lo), hi)
	}
	return x
}

// moved returns x + length·direction.
func moved(x []float64, length float64, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, length, direction)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Explore surveys a system. It fails if a state cannot be found or the two overlap.
func Explore(system *potentials.System) (*Survey, error) {
	if err := system.Check(); err != nil {
		return nil, err
	}
	s := &surveyor{System: system, random: rng.New(0)}
	a, b, err := s.findStates()
	if err != nil {
		return nil, err
	}
	survey := &Survey{A: a, B: b, Lowest: min(s.Energy(a), s.Energy(b)), Detail: s.detail(a, b), beta: s.Beta}
	survey.Stiffness = max(s.stiffness(a, b), s.stiffness(b, a))
	survey.Path = s.path(a, b, survey.Stiffness)
	survey.Barrier = s.highest(survey.Path) - survey.Lowest
	survey.ForceEvaluations = s.gradients
	return survey, nil
}

// TimeScale returns a time that is small against the fastest relaxation, and
// in which the random kick is small against the states.
func (s *Survey) TimeScale() float64 { return min(0.02/s.Stiffness, s.beta/2*s.Detail*s.Detail) }

// TimeStep returns the power of ten that is nearest to the time scale.
func (s *Survey) TimeStep() float64 { return math.Pow10(int(math.Round(math.Log10(s.TimeScale())))) }

// SampleBeta returns an inverse temperature at which the barrier is about
// 3 kT, to one digit, or the system's own if that is hot enough.
func (s *Survey) SampleBeta() float64 {
	beta := 3 / s.Barrier
	if !(beta < s.beta) {
		return s.beta
	}
	return min(OneDigit(beta), s.beta)
}

// OneDigit rounds a positive number to one significant digit.
func OneDigit(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 0, 64), 64) // it reads what it wrote
	return rounded
}

// CheckTimeStep refuses a step at which Euler's scheme is unstable, and warns
// of one at which it is inaccurate.
func (s *Survey) CheckTimeStep(dt float64) (warnings []string, err error) {
	switch product := dt * s.Stiffness; {
	case product >= 2:
		return nil, fmt.Errorf("%w: the time step %g is unstable where the potential's curvature is %.3g; give one near %g (--dt)", sde.ErrBlowUp, dt, s.Stiffness, s.TimeStep())
	case product > 0.2:
		return []string{fmt.Sprintf("the time step %g is coarse where the potential's curvature is %.3g, and biases the result; give one near %g (--dt)", dt, s.Stiffness, s.TimeStep())}, nil
	}
	return nil, nil
}

// detail measures the states, and the gap between them, along the line through a and b.
func (s *surveyor) detail(a, b []float64) float64 {
	const samples = 1000
	line := moved(b, -1, a)
	var inA, inB, gap float64
	for i := -samples; i <= 2*samples; i++ {
		switch x := moved(a, float64(i)/samples, line); {
		case s.A.Contains(x):
			inA++
		case s.B.Contains(x):
			inB++
		case 0 <= i && i <= samples:
			gap++
		}
	}
	gap = max(gap, samples/20)
	width := max(min(inA, inB), gap/25) // a tiny state must not bring everything to a halt
	return min(gap/30, width/10) * floats.Norm(line, 2) / samples
}

// stiffness returns the largest curvature at x, or a share of that at the edge
// of its thermal reach: a well can be flat at the bottom and steep at the sides.
func (s *surveyor) stiffness(x, toward []float64) float64 {
	const probes, rise, share = 8, 4, 0.25
	line := moved(toward, -1, x)
	span := floats.Norm(line, 2)
	most, ceiling := s.curvature(x, span), s.Energy(x)+rise/s.Beta
	for probe := range probes {
		direction := slices.Clone(line)
		if probe >= 2 {
			direction = s.randomDirection(span)
		}
		floats.Scale(float64(1-2*(probe%2)), direction)
		reach := x
		for length := 1e-4; length < 2; length *= 1.05 {
			next := s.clamp(moved(x, length, direction))
			if !(s.Energy(next) < ceiling) {
				break
			}
			reach = next
		}
		most = max(most, share*s.curvature(reach, span))
	}
	return most
}

func (s *surveyor) randomDirection(length float64) []float64 {
	v := make([]float64, s.Dim())
	for i := range v {
		v[i] = s.random.NormFloat64()
	}
	floats.Scale(length/floats.Norm(v, 2), v)
	return v
}

// curvature estimates the Hessian's spectral radius by power iteration. Its
// differences span a small part of the system, so that a kink counts as finite.
func (s *surveyor) curvature(x []float64, span float64) float64 {
	const iterations = 20
	h := span / 500
	v, radius := s.randomDirection(1), 0.0
	for range iterations {
		v = moved(s.gradient(moved(x, h, v)), -1, s.gradient(moved(x, -h, v)))
		length := floats.Norm(v, 2)
		if length == 0 || !finite(length) {
			break
		}
		radius = length / (2 * h)
		floats.Scale(1/length, v)
	}
	return radius
}
