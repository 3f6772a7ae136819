package reference_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

var square = []float64{-2, 2, -2, 2}

func solveSpec(t testing.TB, spec potentials.Spec, settings reference.Settings) *reference.Solution {
	t.Helper()
	solution, err := trySpec(t, spec, settings)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

func trySpec(t testing.TB, spec potentials.Spec, settings reference.Settings) (*reference.Solution, error) {
	t.Helper()
	system, err := potentials.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return reference.Solve(t.Context(), system, settings)
}

// A wire is a problem in one variable s from a to b, with the log weight logW.
type wire struct {
	a, b float64
	q    []float64
	// logResistance is log ∫ 1/w, and overlap is ∫ w·q·(1−q) times the resistance.
	logResistance, overlap float64
}

func logAdd(u, v float64) float64 { return max(u, v) + math.Log1p(math.Exp(-math.Abs(u-v))) }

// newWire integrates q' = const/w by the midpoint rule, in logarithms.
func newWire(a, b float64, logW func(s float64) float64) *wire {
	const steps = 180_000
	h := (b - a) / steps
	left, right := make([]float64, steps+1), make([]float64, steps+1)
	left[0], right[steps] = -1e300, -1e300
	for i := range steps {
		left[i+1] = logAdd(left[i], math.Log(h)-logW(a+(float64(i)+0.5)*h))
		right[steps-i-1] = logAdd(right[steps-i], math.Log(h)-logW(b-(float64(i)+0.5)*h))
	}
	w := &wire{a: a, b: b, logResistance: left[steps]}
	for i := range left {
		w.q = append(w.q, math.Exp(left[i]-w.logResistance))
		w.overlap += h * math.Exp(logW(a+float64(i)*h)+left[i]+right[i]-w.logResistance)
	}
	return w
}

func (w *wire) at(s float64) float64 {
	t := min(max((s-w.a)/(w.b-w.a), 0), 1) * float64(len(w.q)-1)
	i := min(int(t), len(w.q)-2)
	return w.q[i] + (t-float64(i))*(w.q[i+1]-w.q[i])
}

// An exactCase has a committor and an energy ∫ |∇q|² exp(−βV) in closed form.
type exactCase struct {
	name      string
	spec      potentials.Spec
	q         func(x, y float64) (q float64, between bool)
	logEnergy float64
	time      float64 // of a transition path, or 0 if unknown
}

// layered is V = v(x1) + k·x2² between two half-planes.
func layered(name, formula string, v func(float64) float64, k, beta float64) exactCase {
	w := newWire(-0.9, 0.9, func(s float64) float64 { return -beta * v(s) })
	width := 4.0
	if k > 0 {
		width = math.Sqrt(math.Pi/(beta*k)) * math.Erf(2*math.Sqrt(beta*k))
	}
	return exactCase{
		name, potentials.Spec{Potential: fmt.Sprintf("%s + %g*x2^2", formula, k), A: "x1 < -0.9", B: "x1 > 0.9", Beta: beta, Box: square},
		func(x, _ float64) (float64, bool) { return w.at(x), math.Abs(x) < 0.9 }, math.Log(width) - w.logResistance, beta * w.overlap,
	}
}

// radial is V = v(r) between concentric circles, off the mesh's lines of symmetry.
func radial(name, formula string, v func(float64) float64, beta float64) exactCase {
	const r = "sqrt((x1-0.07)^2 + (x2+0.03)^2)"
	w := newWire(0.3, 1.8, func(s float64) float64 { return math.Log(2*math.Pi*s) - beta*v(s) })
	return exactCase{
		name, potentials.Spec{Potential: fmt.Sprintf(formula, r), A: r + " < 0.3", B: r + " > 1.8", Beta: beta, Box: square},
		func(x, y float64) (float64, bool) {
			s := math.Hypot(x-0.07, y+0.03)
			return w.at(s), s > 0.3 && s < 1.8
		}, -w.logResistance, beta * w.overlap,
	}
}

// conformal is free diffusion between two level sets of a harmonic function.
func conformal(name, a, b string, harmonic func(x, y float64) float64, lo, hi float64) exactCase {
	return exactCase{
		name, potentials.Spec{Potential: "0", A: a, B: b, Beta: 1, Box: square},
		func(x, y float64) (float64, bool) {
			q := (harmonic(x, y) - lo) / (hi - lo)
			return q, q > 0 && q < 1
		}, math.Log(2 * math.Pi / (hi - lo)), 0,
	}
}

// eccentric has a disc of about the given radius at (0.5, 0) inside the unit circle.
func eccentric(name string, radius float64) exactCase {
	return conformal(name, fmt.Sprintf("(x1-0.5)^2 + x2^2 < %g * ((1-0.5*x1)^2 + (0.5*x2)^2)", radius*radius), "x1^2 + x2^2 > 1",
		func(x, y float64) float64 { return math.Log(math.Hypot(x-0.5, y) / math.Hypot(1-0.5*x, 0.5*y)) }, math.Log(radius), 0)
}

// confocal has two ellipses with foci at (±1, 0).
func confocal(name string, inner float64) exactCase {
	ellipse := func(m float64) string { return fmt.Sprintf("(x1/cosh(%g))^2 + (x2/sinh(%g))^2", m, m) }
	return conformal(name, ellipse(inner)+" < 1", ellipse(1.2)+" > 1",
		func(x, y float64) float64 { return math.Acosh(max((math.Hypot(x-1, y)+math.Hypot(x+1, y))/2, 1)) }, inner, 1.2)
}

func doubleWell(s float64) float64 { return (s*s - 1) * (s*s - 1) }

func exactCases() []exactCase {
	return []exactCase{
		layered("double well", "(x1^2-1)^2", doubleWell, 0, 4),
		layered("cold", "(x1^2-1)^2", doubleWell, 2, 30),
		layered("300 orders of magnitude", "(x1^2-1)^2", doubleWell, 0, 700),
		layered("deep trap", "cos(6*x1) * (x1^2-1) + 0.01*x1", func(s float64) float64 { return math.Cos(6*s)*(s*s-1) + 0.01*s }, 0, 60),
		layered("rough", "x1 + 0.3*sin(20*x1)", func(s float64) float64 { return s + 0.3*math.Sin(20*s) }, 1, 2),
		layered("kink", "-abs(x1-0.11)", func(s float64) float64 { return -math.Abs(s - 0.11) }, 1, 5),
		layered("step", "(x1 < 0.11 ? 0 : 2)", func(s float64) float64 { return 1 + math.Copysign(1, s-0.11) }, 1, 1),
		layered("thin ridge", "2*exp(-(x1-0.0313)^2/1e-4)", func(s float64) float64 { return 2 * math.Exp(-(s-0.0313)*(s-0.0313)/1e-4) }, 5, 1),
		radial("concentric circles", "0*%s", func(float64) float64 { return 0 }, 1),
		radial("ring barrier", "-(%s - 1)^2", func(s float64) float64 { return -(s - 1) * (s - 1) }, 20),
		radial("funnel", "3*%s", func(s float64) float64 { return 3 * s }, 4),
		eccentric("eccentric circles", 0.3),
		eccentric("speck", 1e-6),
		confocal("ellipses", 0.4),
		confocal("needle", 0.003),
	}
}

// The estimates are within a factor of 5 of the true errors, and those within the tolerance.
func TestClosedForms(t *testing.T) {
	const tolerance = 3e-4
	for _, c := range exactCases() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			solution := solveSpec(t, c.spec, reference.Settings{Tolerance: tolerance, MaxUnknowns: 200_000})
			s, random := solution.Summary(), rng.New(1)
			var squares, count float64
			for range 40_000 {
				x, y := 4*random.Float64()-2, 4*random.Float64()-2
				if want, between := c.q(x, y); between {
					squares, count = squares+math.Pow(solution.At(x, y).Committor-want, 2), count+1
				}
			}
			qError := math.Sqrt(squares / count)
			fluxError := math.Abs(s.LogFlux + s.LogZ + math.Log(s.Beta) - c.logEnergy)
			t.Logf("%d unknowns; q: %.1e, estimated %.1e; flux: %.1e, estimated %.1e; time %.5g of %.5g %q", s.Unknowns, qError, s.Error, fluxError, s.FluxError, s.TransitionTime, c.time, s.Warnings)
			if !(qError < 2*tolerance && qError < 5*s.Error && s.Error < 5*qError) {
				t.Errorf("the error of q is %.2g, estimated as %.2g", qError, s.Error)
			}
			// Errors of both signs can cancel in the flux.
			if !(fluxError < 2*tolerance && fluxError < 5*s.FluxError) {
				t.Errorf("the error of the flux is %.2g, estimated as %.2g", fluxError, s.FluxError)
			}
			slack := 0.02
			if len(s.Warnings) > 0 {
				slack = 0.1
			}
			if c.time > 0 && !(math.Abs(s.TransitionTime/c.time-1) < slack) {
				t.Errorf("transition time = %g, want %g", s.TransitionTime, c.time)
			}
		})
	}
}
