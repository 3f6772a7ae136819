package flood

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// probesPerRound bounds the number of forces recorded in a round.
const probesPerRound = 64 * Walkers

// Probes are points with their energy and its gradient, a row for each. They
// need no weights: a bias along some directions leaves the mean force along
// them as it is.
type Probes struct {
	X, Gradient, Energy []float64
}

// Len returns the number of points.
func (p *Probes) Len() int { return len(p.Energy) }

// probe records the force at frames spread evenly over x.
func (s *Sampler) probe(x []float64) {
	const mostValues = 1 << 23
	dim, p := s.system.Dim(), &s.Probes
	if p.Len() > min(6*probesPerRound, mostValues/dim) {
		p.thin(dim)
	}
	rows := len(x) / dim
	frames := (rows + Walkers - 1) / Walkers
	stride := (frames-1)/(probesPerRound/Walkers) + 1
	gradient := make([]float64, dim)
	for i := range rows {
		if i/Walkers%stride != 0 {
			continue
		}
		point := x[i*dim : (i+1)*dim]
		s.system.Gradient(gradient, point)
		s.ForceEvaluations++
		if energy := s.system.Energy(point); math.Abs(energy+floats.Sum(gradient)) < math.Inf(1) {
			p.X, p.Gradient, p.Energy = append(p.X, point...), append(p.Gradient, gradient...), append(p.Energy, energy)
		}
	}
}

// thin drops every third point, but not the first two, which mark the states.
func (p *Probes) thin(dim int) {
	kept := 0
	for i, energy := range p.Energy {
		if i%3 != 2 {
			copy(p.X[kept*dim:], p.X[i*dim:(i+1)*dim])
			copy(p.Gradient[kept*dim:], p.Gradient[i*dim:(i+1)*dim])
			p.Energy[kept] = energy
			kept++
		}
	}
	p.X, p.Gradient, p.Energy = p.X[:kept*dim], p.Gradient[:kept*dim], p.Energy[:kept]
}
