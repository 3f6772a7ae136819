package fem2d

import (
	"context"
	"math"

	"github.com/fastcommittor/committor/internal/par"
)

// chunk is the number of items in a piece of parallel work.
const chunk = 128

// inChunks calls do for each 0 ≤ i < n, on all cores.
func inChunks(ctx context.Context, n int, do func(i int) error) error {
	return par.For(ctx, (n+chunk-1)/chunk, func(_, c int) error {
		for i := c * chunk; i < min(n, (c+1)*chunk); i++ {
			if err := do(i); err != nil {
				return err
			}
		}
		return nil
	})
}

// A sampler evaluates the log weight at many points at once.
type sampler struct {
	*Problem
	points []Point
	logs   []float64
}

// newSamplers returns a sampler for each worker.
func (pr *Problem) newSamplers() []*sampler {
	samplers := make([]*sampler, par.Workers())
	for i := range samplers {
		samplers[i] = &sampler{Problem: pr}
	}
	return samplers
}

func (s *sampler) add(p Point) { s.points = append(s.points, s.Box.Confine(p)) }

// flush returns the log weights of the points added since the last call. They
// are valid until the next.
func (s *sampler) flush() []float64 {
	s.logs = append(s.logs[:0], make([]float64, len(s.points))...)
	if s.LogWeights != nil {
		s.LogWeights(s.logs, s.points)
	}
	for i, p := range s.points {
		if s.LogWeights == nil || !isFinite(s.logs[i]) {
			s.logs[i] = s.LogWeight(p)
		}
	}
	s.points = s.points[:0]
	return s.logs
}

// flushFinite is flush for points at which the weight must be finite.
func (s *sampler) flushFinite() ([]float64, error) {
	points := s.points
	logs := s.flush()
	for i, value := range logs {
		if !isFinite(value) {
			return nil, &Error{Fault: WeightNotFinite, At: points[i]}
		}
	}
	return logs, nil
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// sampleRule calls use with the log weights at the rule's points in each of n triangles.
func (pr *Problem) sampleRule(ctx context.Context, n int, shape func(i int) geometry, use func(i int, g *geometry, logs *[rulePoints]float64)) error {
	samplers, shapes := pr.newSamplers(), make([][chunk]geometry, par.Workers())
	return par.For(ctx, (n+chunk-1)/chunk, func(worker, c int) error {
		s, geometries := samplers[worker], shapes[worker][:min(chunk, n-c*chunk)]
		for i := range geometries {
			geometries[i] = shape(c*chunk + i)
			for q := range rule {
				s.add(geometries[i].place(rule[q].at))
			}
		}
		logs, err := s.flushFinite()
		for i := 0; err == nil && i < len(geometries); i++ {
			use(c*chunk+i, &geometries[i], (*[rulePoints]float64)(logs[i*rulePoints:]))
		}
		return err
	})
}

// LogWeightsAt returns the log weight at each point, finite or not.
func (pr *Problem) LogWeightsAt(ctx context.Context, points []Point) ([]float64, error) {
	const piece = chunk * rulePoints
	samplers, logs := pr.newSamplers(), make([]float64, len(points))
	err := par.For(ctx, (len(points)+piece-1)/piece, func(worker, c int) error {
		for _, p := range points[c*piece : min(len(points), (c+1)*piece)] {
			samplers[worker].add(p)
		}
		copy(logs[c*piece:], samplers[worker].flush())
		return nil
	})
	return logs, err
}
