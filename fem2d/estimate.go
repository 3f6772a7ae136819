package fem2d

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// flat is the relative variation below which the solution on an element counts
// as constant. Rounding noise times a huge weight would swamp the true energy.
const flat = 1e-11

// coreDepth is how far the log weight may lie below the log energy, which is
// about its value at the bottleneck, before it is negligible.
const coreDepth = 25

// A measure is one way to size the error.
type measure int

const (
	overArea    measure = iota // mean square error of u
	overCore                   // the same, where the weight is not negligible
	overOverlap                // the same, weighted by w·u·(1−u)
	ofEnergy                   // relative error of the energy
	ofOverlap                  // relative error of ∫ w·u·(1−u)
	measures
)

// A residual tests the solution on one element against the cubic bubbles ψ.
type residual struct {
	loads, stiffnesses [4]float64 // ∫ w ∇u·∇ψ and ∫ w |∇ψ|²
	energy, overlap    float64    // ∫ w |∇u|² and ∫ w·u·(1−u)
	area, mass         float64    // ∫ 1 and ∫ w
	// The figures above are on the element's scale, and these stand alone. On a
	// steep element they come from its own rule.
	wholeEnergy, wholeOverlap logSum
	overlapDoubt              float64
}

// An estimate holds each element's share of the error by each measure. It
// takes the error to be what the cubic bubbles, one at a time, would add.
type estimate struct {
	shares                [measures][]float64
	totals                [measures]float64
	densities             [ofEnergy][]float64 // each element's weight in the mean squares
	logEnergy, logOverlap float64
	// misweighed is the part of the energy's error that a rough weight causes.
	misweighed float64
}

// smaller returns u or u − 1 at an element's nodes, whichever keeps more digits.
func (s *system) smaller(e int) [6]float64 {
	nodes := &s.elements[s.free[e]]
	if s.u[nodes[0]] <= 0.5 {
		return gather(s.u, nodes)
	}
	values := gather(s.rest, nodes)
	for k := range values {
		values[k] = -values[k]
	}
	return values
}

func (s *system) residual(e int) (r residual) {
	g, values := s.geometry(int(s.free[e])), s.smaller(e)
	varies := slices.Max(values[:])-slices.Min(values[:]) > flat*math.Abs(values[0])
	r.area = doubleArea(g.nodes[0], g.nodes[1], g.nodes[2]) / 2
	for q, m := range g.metrics() {
		point, factor := &rule[q], s.weights[e].factors[q]
		u := math.Abs(interpolate(&point.shapes, &values))
		r.mass += 2 * r.area * factor
		r.overlap += 2 * r.area * factor * u * math.Abs(1-u)
		var slope Point
		if varies {
			slope = localGradient(&point.slopes, &values)
		}
		flow := m.apply(slope).scale(factor)
		r.energy += flow.dot(slope)
		for k, bubble := range point.bubbleSlopes {
			r.loads[k] += flow.dot(bubble)
			r.stiffnesses[k] += factor * m.apply(bubble).dot(bubble)
		}
	}
	if steep, nodes := s.weights[e].steep, &s.elements[s.free[e]]; steep != nil {
		r.wholeEnergy = steep.energy(&g, &values)
		r.wholeOverlap, r.overlapDoubt = steep.overlap(r.area, gather(s.u, nodes), gather(s.rest, nodes))
	} else {
		r.wholeEnergy, r.wholeOverlap = logSum{s.weights[e].level, r.energy}, logSum{s.weights[e].level, r.overlap}
	}
	return r
}

// orientation is +1 if edge k of element e runs as the edge itself does, else −1.
func (s *system) orientation(e, k int) float64 {
	if triangle := s.free[e]; s.edgeAt(s.elements[triangle][3+k]).triangles[0] != triangle {
		return -1
	}
	return 1
}

// edgeCorrections returns the coefficient of each free edge's bubble, by node.
func (s *system) edgeCorrections(residuals []residual) []float64 {
	loads, stiffnesses := make([]float64, s.nodes()), make([]float64, s.nodes())
	levels := slices.Repeat([]float64{math.Inf(-1)}, len(s.elements))
	for e, triangle := range s.free {
		levels[triangle] = s.weights[e].level
	}
	for e, triangle := range s.free {
		for k, node := range s.elements[triangle][3:] {
			share := 1.0
			if sides := s.edgeAt(node).triangles; sides[1] != none {
				share = relativeWeight(levels[triangle], max(levels[sides[0]], levels[sides[1]]))
			}
			loads[node] -= share * s.orientation(e, k) * residuals[e].loads[k]
			stiffnesses[node] += share * residuals[e].stiffnesses[k]
		}
	}
	for node, owner := range s.owners {
		if owner == Free && stiffnesses[node] > 0 {
			loads[node] /= stiffnesses[node]
		} else {
			loads[node] = 0
		}
	}
	return loads
}

// elementError returns the mean square error on element e, and its energy.
func (s *system) elementError(e int, r *residual, corrections []float64) (meanSquare, energy float64) {
	triangle := s.free[e]
	coefficients := [4]float64{3: -r.loads[3] / r.stiffnesses[3]}
	for k, node := range s.elements[triangle][3:] {
		coefficients[k] = s.orientation(e, k) * corrections[node]
		if s.owners[node] == Free {
			continue
		}
		// Moving a hole's edge by δ changes u there by δ|∇u|. The mean of δ changes
		// the energy to first order; the rest acts as the edge's bubble.
		misses := s.bends[node].misses
		slope2 := r.energy / r.mass
		a, b := s.segment(s.edgeAt(node))
		mean := math.Abs(misses[0]+misses[1]) / 2
		energy += slope2 * mean * b.sub(a).norm() * r.mass / r.area / 2
		meanSquare += slope2 * mean * mean / 4
		const bubbleAtQuarter = 3.0 / 32
		coefficients[k] = math.Sqrt(slope2) * (misses[0] - misses[1]) / 2 / bubbleAtQuarter
	}
	energy += r.energy * s.weights[e].misweighed()
	for k, c := range coefficients {
		energy += c * c * r.stiffnesses[k]
	}
	for q := range rule {
		var value float64
		for k, c := range coefficients {
			value += c * rule[q].bubbles[k]
		}
		meanSquare += 2 * rule[q].weight * value * value
	}
	return meanSquare, energy
}

func (s *system) estimate(ctx context.Context) (*estimate, error) {
	n := len(s.free)
	residuals := make([]residual, n)
	if err := inChunks(ctx, n, func(e int) error { residuals[e] = s.residual(e); return nil }); err != nil {
		return nil, err
	}
	corrections := s.edgeCorrections(residuals)
	var energy, overlap logSum
	for e := range residuals {
		energy.add(residuals[e].wholeEnergy.level, residuals[e].wholeEnergy.sum)
		overlap.add(residuals[e].wholeOverlap.level, residuals[e].wholeOverlap.sum)
	}
	est := &estimate{logEnergy: energy.log(), logOverlap: overlap.log()}
	for m := range est.shares {
		est.shares[m] = make([]float64, n)
	}
	for e := range residuals {
		est.misweighed += s.weights[e].misweighed() * residuals[e].wholeEnergy.over(est.logEnergy)
	}
	est.setDensities(s.weights, residuals)
	err := inChunks(ctx, n, func(e int) error {
		r, level := &residuals[e], s.weights[e].level
		meanSquare, energy := s.elementError(e, r, corrections)
		meanSquare = min(meanSquare, 1)
		for m, density := range est.densities {
			est.shares[m][e] = meanSquare * density[e]
		}
		if s.weights[e].steep != nil {
			// All the energy of a steep element is in doubt.
			est.shares[ofEnergy][e] = max(min(timesExp(energy, level-est.logEnergy), 1), r.wholeEnergy.over(est.logEnergy))
			est.shares[ofOverlap][e] = r.overlapDoubt * est.densities[overOverlap][e]
			return nil
		}
		est.shares[ofEnergy][e] = timesExp(energy, level-est.logEnergy)
		est.shares[ofOverlap][e] = timesExp(math.Sqrt(meanSquare)*r.mass, level-est.logOverlap)
		return nil
	})
	for m, shares := range est.shares {
		for _, share := range shares {
			est.totals[m] += share
		}
	}
	return est, err
}

func (est *estimate) setDensities(weights []weighting, residuals []residual) {
	for m := range est.densities {
		est.densities[m] = make([]float64, len(residuals))
	}
	for e := range residuals {
		est.densities[overArea][e] = residuals[e].area
		if weights[e].level > est.logEnergy-coreDepth {
			est.densities[overCore][e] = residuals[e].area
		}
		est.densities[overOverlap][e] = residuals[e].wholeOverlap.over(est.logOverlap)
	}
	for _, density := range est.densities[:overOverlap] {
		if area := floats.Sum(density); area > 0 {
			floats.Scale(1/area, density)
		}
	}
}
