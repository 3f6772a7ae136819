package sampling

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/flood"
	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/sde"
)

// Limits of the search for a surface.
const (
	surfaceHalfWidth  = 0.02 // in q
	surfaceBudget     = 2e8  // force evaluations
	mostSurfacePoints = 100_000
)

// SurfacePoints returns n points at which q is within 0.02 of ½, drawn from the
// system's equilibrium there. Shooting from them is the histogram test of q:
// see [reference.Shots.Histogram].
func SurfacePoints(ctx context.Context, system *potentials.System, q reference.Committor, n int, seed uint64) (x *mat.Dense, warnings []string, err error) {
	if n < 1 || n > mostSurfacePoints {
		return nil, nil, fmt.Errorf("the number of points is %d: it must be from 1 to %d", n, mostSurfacePoints)
	}
	dynamics, err := sde.New(system)
	if err != nil {
		return nil, nil, err
	}
	if err := checkFloodable(system); err != nil {
		return nil, nil, err
	}
	survey, err := landscape.Explore(system)
	if err != nil {
		return nil, nil, err
	}
	sampler := flood.New(system, dynamics, survey, flood.TimeStep(survey), seed)
	slab := slab{dim: system.Dim()}
	for slab.transitions < flood.Walkers || slab.size() < float64(n) {
		spare := surfaceBudget - float64(sampler.ForceEvaluations)
		if spare < flood.LeastBudget {
			warnings = append(warnings, fmt.Sprintf("the surface is poorly sampled: its points count as %.0f independent ones, from %d passages between A and B; "+
				"ask for fewer points, or trust the histogram less", slab.size(), slab.transitions))
			break
		}
		if !sampler.Joined {
			slab.x, slab.w, slab.transitions = nil, nil, 0 // those walkers were far from equilibrium
		}
		sample, err := sampler.Next(ctx, spare)
		if err == nil {
			err = slab.add(sample, q)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	chosen := spreadByWeight(slab.w, n)
	if len(chosen) == 0 {
		return nil, nil, errors.New("walkers found no point where the committor is near ½: check that it belongs to this system")
	}
	return gatherRows(slab.x, slab.dim, chosen), warnings, nil
}

// A slab collects the samples near the surface, weighted as in a [pool].
type slab struct {
	dim, transitions int
	x, w             []float64
}

func (s *slab) add(sample *flood.Sample, q reference.Committor) error {
	values, err := q.Predict(nil, mat.NewDense(len(sample.W), s.dim, sample.X))
	if err != nil {
		return err
	}
	s.transitions += sample.Transitions
	for i, v := range values {
		if math.Abs(v-0.5) <= surfaceHalfWidth {
			s.x, s.w = append(s.x, sample.X[i*s.dim:(i+1)*s.dim]...), append(s.w, sample.W[i]*float64(sample.Transitions+1))
		}
	}
	return nil
}

// size returns the effective sample size.
func (s *slab) size() float64 {
	if len(s.w) == 0 {
		return 0
	}
	return math.Pow(floats.Sum(s.w)/floats.Norm(s.w, 2), 2)
}

func gatherRows(x []float64, dim int, chosen []int) *mat.Dense {
	rows := mat.NewDense(len(chosen), dim, nil)
	for row, i := range chosen {
		rows.SetRow(row, x[i*dim:(i+1)*dim])
	}
	return rows
}
