package reference

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/potentials"
)

// The default tolerance, and the range that rounding and the first mesh allow.
const (
	defaultTolerance  = 1e-5
	tightestTolerance = 1e-12
	loosestTolerance  = 0.1
)

// Settings control [Solve]. Zero values select the defaults.
type Settings struct {
	// Tolerance bounds the estimated errors of [Summary]. The default is 1e-5.
	Tolerance float64
	// MaxUnknowns stops the refinement short of the tolerance, with a warning.
	// The default is 2e6.
	MaxUnknowns int
	// PathsOnly asks for the tolerance on the transition paths and in the flux,
	// and not over the whole box. That is far cheaper under high barriers.
	PathsOnly bool
	// Periodic joins the two ends of the box along x1 and along x2.
	Periodic [2]bool
	// Progress, if set, is called after each solve.
	Progress func(unknowns int)
}

// Solve computes the committor of a system that reduces to x1 and x2, from
//
//	∇·(exp(−βV) ∇q) = 0,  q = 0 in A,  q = 1 in B,
//
// with reflecting walls. Without a box it finds one. Every piece of a state
// that is a formula is found. Of any other state, a piece narrower than 1/500
// of the box needs a point in the system's Starts.
func Solve(ctx context.Context, system *potentials.System, settings Settings) (*Solution, error) {
	tolerance := cmp.Or(settings.Tolerance, defaultTolerance)
	if !(tolerance >= tightestTolerance && tolerance <= loosestTolerance) {
		return nil, fmt.Errorf("the tolerance is %g: give one from %g to %g", tolerance, tightestTolerance, loosestTolerance)
	}
	p, err := newProblem(system, settings.Periodic, tolerance)
	if err != nil {
		return nil, err
	}
	refinement := fem2d.Settings{Tolerance: tolerance, MaxUnknowns: settings.MaxUnknowns, WeightedOnly: settings.PathsOnly, Progress: settings.Progress}
	solved, err := fem2d.Solve(ctx, p.equation, refinement)
	if err != nil {
		return nil, p.explain(err)
	}
	integrals, err := solved.Integrate(ctx, p.equation, tolerance)
	if err != nil {
		return nil, p.explain(err)
	}
	energies, err := p.nodeEnergies(ctx, solved.Mesh)
	if err != nil {
		return nil, err
	}
	summary := p.summary
	summary.setAccuracy(solved, tolerance, settings.PathsOnly)
	if err := summary.setRates(solved, integrals); err != nil {
		return nil, err
	}
	s := &Solution{summary: summary, mesh: solved.Mesh, q: solved.U, complement: solved.Complement, energies: energies, energy: p.energy}
	return s.index(), nil
}

func (s *Summary) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

func (s *Summary) setAccuracy(solved *fem2d.Solution, tolerance float64, pathsOnly bool) {
	s.Error, s.PathError, s.FluxError = solved.Errors.Area, solved.Errors.Weighted, solved.Errors.Energy
	s.Tolerance, s.Converged = tolerance, max(s.PathError, s.FluxError) <= tolerance && (pathsOnly || s.Error <= tolerance)
	s.Triangles, s.Unknowns = len(solved.Mesh.Triangles), solved.Unknowns
	switch {
	case s.Converged:
	case max(solved.Errors.Core, s.PathError, s.FluxError) <= tolerance:
		s.warnf("the tolerance is met wherever paths go, but not far above the barrier (25 kT and more), which brings the error over the whole box to about %.1e; if that part matters, allow more unknowns (--max-unknowns)", s.Error)
	default:
		s.warnf("the tolerance %g was not met: with %d unknowns the error is about %.1e in q, %.1e on the paths and %.1e in the flux; allow more (--max-unknowns), or give a smaller box",
			tolerance, s.Unknowns, s.Error, s.PathError, s.FluxError)
	}
	if doubt := solved.Errors.Overlap; doubt > max(0.01, math.Sqrt(tolerance)) {
		size := fmt.Sprintf("by up to %.0f%%", 100*doubt)
		if doubt > 0.5 {
			size = "by any factor"
		}
		s.warnf("the transition time and the density of paths are uncertain %s: they rest on values of q or 1 − q too small for this mesh; allow more unknowns (--max-unknowns)", size)
	}
}

func (s *Summary) setRates(solved *fem2d.Solution, in fem2d.Integrals) error {
	larger := max(in.LogU, in.LogComplement)
	s.LogZ = larger + math.Log1p(math.Exp(min(in.LogU, in.LogComplement)-larger))
	s.RhoA, s.RhoB = math.Exp(in.LogComplement-s.LogZ), math.Exp(in.LogU-s.LogZ)
	logCurrent := solved.LogEnergy - math.Log(s.Beta)
	s.LogFlux, s.LogRateAB, s.LogRateBA = logCurrent-s.LogZ, logCurrent-in.LogComplement, logCurrent-in.LogU
	s.Flux, s.RateAB, s.RateBA = math.Exp(s.LogFlux), math.Exp(s.LogRateAB), math.Exp(s.LogRateBA)
	s.TransitionTime = math.Exp(solved.LogOverlap - logCurrent)
	if !isFinite(s.LogFlux+s.LogRateAB+s.LogRateBA+s.RateAB+s.RateBA+s.Error+s.PathError+s.FluxError) || !isFinite(math.Log(s.TransitionTime)) {
		return errors.New("the barriers are too high for the rates to be computed in double precision: lower beta, or check the potential's units")
	}
	return nil
}
