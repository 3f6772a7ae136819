package reference

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/points"
	"github.com/fastcommittor/committor/internal/simd"
)

// A Solution is the finite-element committor of a system in x1 and x2. It
// never changes, and is safe for concurrent use.
type Solution struct {
	summary Summary
	mesh    *fem2d.Mesh
	locator *fem2d.Locator
	// By node: q, 1 − q to its own relative accuracy, and V.
	q, complement, energies []float64
	logQ, logComplement     func() []float64
	// energy is the exact potential. A file does not keep it.
	energy func(fem2d.Point) float64
}

// A Summary describes the problem, its transition path theory, and the accuracy.
type Summary struct {
	// System is the name of a named system. A and B are the states' conditions, if they have any.
	System string  `json:"system,omitempty"`
	A      string  `json:"a,omitempty"`
	B      string  `json:"b,omitempty"`
	Beta   float64 `json:"beta"`
	// Dim is the dimension of the system, of which Axes names the first two coordinates.
	Dim  int       `json:"dim"`
	Axes [2]string `json:"axes"`
	// Box holds the least and greatest x1, then x2. BoxFound says that [Solve] chose it.
	Box      [4]float64 `json:"box"`
	BoxFound bool       `json:"box_found"`
	Periodic [2]bool    `json:"periodic"`

	// Flux is the number of transitions from A to B per unit time,
	// (1/βZ) ∫ |∇q|² exp(−βV), where Z includes A and B.
	Flux float64 `json:"flux"`
	// RhoA and RhoB are the equilibrium means of 1 − q and of q.
	RhoA float64 `json:"rho_a"`
	RhoB float64 `json:"rho_b"`
	// RateAB is Flux/RhoA, and RateBA is Flux/RhoB.
	RateAB float64 `json:"rate_ab"`
	RateBA float64 `json:"rate_ba"`
	// TransitionTime is the mean duration of a transition path: the mean of
	// q(1 − q) over Flux.
	TransitionTime float64 `json:"transition_time"`
	// These natural logarithms hold where the values underflow.
	LogFlux   float64 `json:"log_flux"`
	LogRateAB float64 `json:"log_rate_ab"`
	LogRateBA float64 `json:"log_rate_ba"`
	LogZ      float64 `json:"log_z"`

	// Error estimates the root-mean-square error of q over the area between the
	// states, PathError the same over the transition paths, and FluxError the
	// relative error of Flux.
	Error     float64 `json:"error_estimate"`
	PathError float64 `json:"path_error_estimate"`
	FluxError float64 `json:"flux_error_estimate"`
	Tolerance float64 `json:"tolerance"`
	// Converged reports that the estimates that were asked for are within the tolerance.
	Converged bool     `json:"converged"`
	Triangles int      `json:"triangles"`
	Unknowns  int      `json:"unknowns"`
	Warnings  []string `json:"warnings"`
}

// Summary returns what was solved and what was found.
func (s *Solution) Summary() Summary {
	summary := s.summary
	summary.Warnings = append([]string{}, summary.Warnings...)
	return summary
}

// Dim returns the dimension of the system.
func (s *Solution) Dim() int { return s.summary.Dim }

// Mesh returns a copy of the mesh, in which A is [fem2d.Zero] and B is [fem2d.One].
func (s *Solution) Mesh() *fem2d.Mesh {
	m := s.mesh
	return &fem2d.Mesh{Box: m.Box, Nodes: slices.Clone(m.Nodes), Triangles: slices.Clone(m.Triangles), Parts: slices.Clone(m.Parts)}
}

// Predict stores the committor at each row of x in dst, allocating if dst is
// nil. Columns after the second are ignored. A point beyond a wall gets the
// value at the nearest point of the box.
func (s *Solution) Predict(dst []float64, x mat.Matrix) ([]float64, error) {
	rows, cols := x.Dims()
	if rows > 0 && cols < min(s.Dim(), 2) {
		return nil, fmt.Errorf("the points have %d coordinate, but the reference needs %s and %s: give a row per point", cols, s.summary.Axes[0], s.summary.Axes[1])
	}
	dst, err := points.Output(dst, x, cols)
	if err != nil {
		return nil, err
	}
	err = points.ForBlocks(x, func(lo int, block simd.Matrix) {
		for i := range block.Rows {
			var p [2]float64
			copy(p[:], block.Row(i))
			dst[lo+i], _, _ = s.committorAt(s.locator.Find(fem2d.Point{X: p[0], Y: p[1]}), false)
		}
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}

// committorAt returns q and 1 − q and, if asked, the gradient of q.
func (s *Solution) committorAt(at fem2d.Location, withGradient bool) (q, complement float64, gradient [2]float64) {
	switch s.mesh.Parts[at.Triangle] {
	case fem2d.Zero:
		return 0, 1, gradient
	case fem2d.One:
		return 1, 0, gradient
	}
	// The smaller of the two keeps its digits.
	field, logs, sign := s.q, s.logQ, 1.0
	if s.q[s.mesh.Triangles[at.Triangle][0]] > 0.5 {
		field, logs, sign = s.complement, s.logComplement, -1
	}
	least, most := math.Inf(1), 0.0
	for _, node := range s.mesh.Triangles[at.Triangle] {
		least, most = min(least, field[node]), max(most, field[node])
	}
	var value float64
	// Far into a well the committor is exponential, and a parabola fits its logarithm.
	if least > 0 && most < tail && most > 10*least {
		field = logs()
		value = min(math.Exp(s.mesh.Value(field, at)), most)
		sign *= value
	} else {
		value = min(max(s.mesh.Value(field, at), 0), 1)
	}
	if withGradient {
		g := s.mesh.Gradient(field, at)
		gradient = [2]float64{sign * g.X, sign * g.Y}
	}
	if math.Signbit(sign) {
		return 1 - value, value, gradient
	}
	return value, 1 - value, gradient
}

// tail is a value of q or 1 − q so small that only its relative error matters.
const tail = 1e-7

// index prepares a solution for evaluation.
func (s *Solution) index() *Solution {
	logsOf := func(values []float64) func() []float64 {
		return sync.OnceValue(func() []float64 {
			logs := make([]float64, len(values))
			for i, v := range values {
				logs[i] = math.Log(v)
			}
			return logs
		})
	}
	s.locator, s.logQ, s.logComplement = fem2d.NewLocator(s.mesh), logsOf(s.q), logsOf(s.complement)
	return s
}

// Fields holds the fields of transition path theory at one point.
type Fields struct {
	Potential, Committor float64
	// Gradient is that of the committor.
	Gradient [2]float64
	// PathDensity is the probability density of the transition paths,
	// exp(−βV) q (1 − q), normalized.
	PathDensity float64
	// Current is the reactive current exp(−βV) ∇q / βZ. Flux is its integral
	// across any curve between A and B.
	Current [2]float64
}

// At returns the fields at a finite point, or at the nearest point of the box.
// A solution from a file interpolates the potential on its mesh.
func (s *Solution) At(x1, x2 float64) Fields {
	p := s.mesh.Box.Confine(fem2d.Point{X: x1, Y: x2})
	at := s.locator.Find(p)
	if s.energy != nil {
		if v := s.energy(p); isFinite(v) {
			return s.fieldsAt(at, v)
		}
	}
	return s.fieldsAt(at, s.mesh.Value(s.energies, at))
}

func (s *Solution) fieldsAt(at fem2d.Location, energy float64) Fields {
	q, complement, gradient := s.committorAt(at, true)
	f := Fields{Potential: energy, Committor: q, Gradient: gradient}
	overlap := q * complement
	if small, slope, ok := s.besideState(at, energy); ok {
		overlap, f.Gradient = small, slope
	}
	logDensity := -s.summary.Beta*energy - s.summary.LogZ
	f.PathDensity = scaled(overlap/s.summary.TransitionTime, logDensity-s.summary.LogFlux)
	for i, slope := range f.Gradient {
		f.Current[i] = scaled(slope/s.summary.Beta, logDensity)
	}
	return f
}

// besideState returns the smaller of q and 1 − q, and the gradient of q, in a
// triangle that touches a state and is too coarse for the weight. There the
// parabola is useless beside exp(−βV), but their true product hardly varies.
func (s *Solution) besideState(at fem2d.Location, energy float64) (small float64, gradient [2]float64, ok bool) {
	const steep = 3 // kT
	nodes, beta := s.mesh.Triangles[at.Triangle], s.summary.Beta
	var logProduct, count, rise float64
	for _, node := range nodes {
		value := min(s.q[node], s.complement[node])
		if value > tail {
			return 0, gradient, false
		}
		if rise = max(rise, beta*math.Abs(s.energies[node]-s.energies[nodes[0]])); value > 0 {
			logProduct, count = logProduct+math.Log(value)-beta*s.energies[node], count+1
		}
	}
	if count == 0 || int(count) == len(nodes) || rise < steep {
		return 0, gradient, false
	}
	small = min(math.Exp(logProduct/count+beta*energy), tail)
	g, scale := s.mesh.Gradient(s.energies, at), math.Copysign(beta*small, 0.5-s.q[nodes[0]])
	return small, [2]float64{scale * g.X, scale * g.Y}, true
}

// scaled returns value·exp(power), finite even if the second factor is not.
func scaled(value, power float64) float64 {
	const ceiling = 700
	return math.Copysign(math.Exp(min(math.Log(math.Abs(value))+power, ceiling)), value)
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
