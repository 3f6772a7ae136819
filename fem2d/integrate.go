package fem2d

import (
	"context"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/par"
)

// Integrals holds the logarithms of integrals over the whole box.
type Integrals struct {
	LogU          float64 // ∫ w·u
	LogComplement float64 // ∫ w·(1−u)
}

const (
	deepestPatch = 10
)

// A patch is a triangle in local coordinates, with its integrals.
type patch struct {
	corners [3]Point
	level   float64 // the largest log weight, which scales sums
	spread  float64 // the range of the log weight
	sums    [2]float64
}

type integrator struct {
	*Solution
	// A patch is subdivided while that changes an integral by more than this
	// fraction of itself, and a hundredth of it of the whole.
	tolerance float64
	// gentle is a range of the log weight that the rule integrates without a check.
	gentle float64
	rough  [2]float64 // the logarithms of the integrals, before any subdivision
}

// Integrate computes the integrals of a solution of pr, to a relative tolerance. The
// mesh is coarse where u is flat, so it subdivides until the weight is resolved.
func (s *Solution) Integrate(ctx context.Context, pr Problem, tolerance float64) (Integrals, error) {
	in := &integrator{Solution: s, tolerance: min(tolerance/100, 1e-6), gentle: min(3*math.Pow(tolerance, 1.0/6), 1)}
	patches := make([]patch, len(s.Mesh.Triangles))
	err := pr.sampleRule(ctx, len(patches), s.Mesh.geometry, func(i int, g *geometry, logs *[rulePoints]float64) {
		patches[i] = in.measure(i, g, [3]Point(localNodes[:3]), logs)
	})
	if err != nil {
		return Integrals{}, err
	}
	in.rough = addPatches(patches)
	samplers := pr.newSamplers()
	err = par.For(ctx, (len(patches)+chunk-1)/chunk, func(worker, c int) (err error) {
		for i := c * chunk; err == nil && i < min(len(patches), (c+1)*chunk); i++ {
			patches[i], err = in.subdivide(samplers[worker], i, patches[i], 0)
		}
		return err
	})
	logs := addPatches(patches)
	return Integrals{logs[0], logs[1]}, err
}

func addPatches(patches []patch) (logs [2]float64) {
	for k := range logs {
		var sum logSum
		for i := range patches {
			sum.add(patches[i].level, patches[i].sums[k])
		}
		logs[k] = sum.log()
	}
	return logs
}

// within returns point q of the rule in the triangle with the given local corners.
func within(corners [3]Point, q int) Point {
	at := rule[q].at
	return corners[0].add(corners[1].sub(corners[0]).scale(at.X)).add(corners[2].sub(corners[0]).scale(at.Y))
}

func (in *integrator) measure(triangle int, g *geometry, corners [3]Point, logs *[rulePoints]float64) patch {
	nodes := &in.Mesh.Triangles[triangle]
	us, rests := gather(in.U, nodes), gather(in.Complement, nodes)
	p := patch{corners: corners, level: slices.Max(logs[:])}
	p.spread = p.level - slices.Min(logs[:])
	fraction := doubleArea(corners[0], corners[1], corners[2])
	for q := range rule {
		at := within(corners, q)
		basis := shapes(at)
		u, rest := max(interpolate(&basis, &us), 0), max(interpolate(&basis, &rests), 0)
		weight := rule[q].weight * fraction * g.jacobian(at).det() * math.Exp(logs[q]-p.level)
		p.sums[0] += weight * u
		p.sums[1] += weight * rest
	}
	return p
}

// matters reports whether amounts on the scale exp(level) are more than the
// tolerance of an integral.
func (in *integrator) matters(amounts [2]float64, level float64) bool {
	for k, amount := range amounts {
		if timesExp(amount, level-in.rough[k]) > in.tolerance/100 {
			return true
		}
	}
	return false
}

func (in *integrator) subdivide(s *sampler, triangle int, p patch, depth int) (patch, error) {
	// Between the points of the rule the weight may rise by as much again as it varies.
	if p.spread < in.gentle || depth == deepestPatch || !in.matters(p.sums, p.level+min(p.spread, 50)) {
		return p, nil
	}
	a, b, c := p.corners[0], p.corners[1], p.corners[2]
	ab, bc, ca := a.toward(b, 0.5), b.toward(c, 0.5), c.toward(a, 0.5)
	g, parts := in.Mesh.geometry(triangle), [4][3]Point{{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {bc, ca, ab}}
	for _, corners := range parts {
		for q := range rule {
			s.add(g.place(within(corners, q)))
		}
	}
	logs, err := s.flushFinite()
	if err != nil {
		return p, err
	}
	var quarters [4]patch
	for i, corners := range parts {
		quarters[i] = in.measure(triangle, &g, corners, (*[rulePoints]float64)(logs[i*rulePoints:]))
	}
	joined := join(quarters)
	// The finer sum is about 64 times closer than the two are to each other.
	var doubts [2]float64
	for k, sum := range joined.sums {
		doubts[k] = math.Abs(sum-timesExp(p.sums[k], p.level-joined.level)) / 64
		if doubts[k] < in.tolerance*sum {
			doubts[k] = 0
		}
	}
	if p.spread < widestSpread && !in.matters(doubts, joined.level) {
		return joined, nil
	}
	for i := range quarters {
		if quarters[i], err = in.subdivide(s, triangle, quarters[i], depth+1); err != nil {
			return p, err
		}
	}
	return join(quarters), nil
}

func join(quarters [4]patch) patch {
	whole := patch{level: max(quarters[0].level, quarters[1].level, quarters[2].level, quarters[3].level)}
	for _, quarter := range quarters {
		scale := math.Exp(quarter.level - whole.level)
		for k, sum := range quarter.sums {
			whole.sums[k] += scale * sum
		}
	}
	return whole
}
