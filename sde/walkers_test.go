package sde

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
)

// opaque hides that a potential is a formula.
type opaque struct{ potentials.Potential }

func typed(t *testing.T, potential string, box ...float64) *potentials.System {
	t.Helper()
	s, err := potentials.New(potentials.Spec{Potential: potential, A: "x1 < -1", B: "x1 > 1", Beta: 2, Box: box})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func fullGroup(t *testing.T, s *potentials.System, dt float64, seed uint64, start ...float64) *Walkers {
	t.Helper()
	d, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	w := d.NewWalkers()
	w.Reset(s.Beta, dt, seed)
	for range MaxWalkers {
		w.Add(start)
	}
	return w
}

// ends returns a column for each coordinate of 12,800 walkers after so many steps.
func ends(t *testing.T, s *potentials.System, dt float64, steps int, start ...float64) [][]float64 {
	columns, x := make([][]float64, len(start)), make([]float64, len(start))
	for seed := range uint64(100) {
		w := fullGroup(t, s, dt, seed, start...)
		if err := w.Advance(steps); err != nil {
			t.Fatal(err)
		}
		for i := range w.Len() {
			w.Position(x, i)
			for j, v := range x {
				columns[j] = append(columns[j], v)
			}
		}
	}
	return columns
}

// x1 takes each step, and x2 is a spring that takes all at once unless the potential is opaque.
func TestHarmonicWellFollowsOrnsteinUhlenbeck(t *testing.T) {
	const dt, steps = 0.002, 100
	formula := typed(t, "1.5*x1^2 + 2*(x2 - 1)^2")
	hidden := *formula
	hidden.Potential = opaque{formula.Potential}
	for _, s := range []*potentials.System{formula, &hidden} {
		columns := ends(t, s, dt, steps, 2, 2)
		for j, well := range []struct{ k, rest float64 }{{3, 0}, {4, 1}} {
			decay := math.Exp(-well.k * dt * steps)
			wantMean, wantVariance := well.rest+(2-well.rest)*decay, (1-decay*decay)/(s.Beta*well.k)
			if mean, variance := stat.MeanVariance(columns[j], nil); math.Abs(mean-wantMean) > 0.012 || math.Abs(variance/wantVariance-1) > 0.05 {
				t.Errorf("%T, x%d: mean %g and variance %g, want %g and %g", s.Potential, j+1, mean, variance, wantMean, wantVariance)
			}
		}
		if r := stat.Correlation(columns[0], columns[1], nil); math.Abs(r) > 0.035 {
			t.Errorf("%T: the coordinates have the correlation %g", s.Potential, r)
		}
	}
}

func TestWallsGiveTheBarometricLaw(t *testing.T) {
	x := ends(t, typed(t, "x1", 0, 1), 0.002, 1000, 0.9)[0]
	if mean, want := stat.Mean(x, nil), 0.5-1/(math.Exp(2)-1); math.Abs(mean-want) > 0.01 {
		t.Errorf("the mean height is %g, want %g", mean, want)
	}
}

// Free diffusion from 0 leaves (−1, 1) after the mean time β/2. At this step, States would be 20% late.
func TestArrivalsCorrectForMissedVisits(t *testing.T) {
	const dt, groups = 0.03, 100
	total := 0.0
	var states [MaxWalkers]pairs.State
	for seed := range uint64(groups) {
		for w := fullGroup(t, typed(t, "0*x1"), dt, seed, 0); w.Len() > 0; {
			total += dt * float64(w.Len())
			if err := errors.Join(w.Advance(1), w.Arrivals(states[:])); err != nil {
				t.Fatal(err)
			}
			for i := w.Len() - 1; i >= 0; i-- {
				if states[i] != pairs.Between {
					w.Remove(i)
				}
			}
		}
	}
	if mean := total / (groups * MaxWalkers); math.Abs(mean-1) > 0.03 {
		t.Errorf("the mean exit time is %g, want 1", mean)
	}
}

func TestFailuresAreNamed(t *testing.T) {
	for _, potential := range []string{"x1^4", "x1^2 + 50*x2^2"} {
		s := typed(t, potential)
		if err := fullGroup(t, s, 0.5, 1, []float64{3, 0}[:s.Dim()]...).Advance(100); !errors.Is(err, ErrBlowUp) {
			t.Errorf("%s: got %v, want a blow-up", potential, err)
		}
	}
	if err := fullGroup(t, typed(t, "x1^1.5"), 0.01, 1, 0.01).Advance(100); err == nil || !strings.Contains(err.Error(), "not finite at (-0.") {
		t.Errorf("got %v, want the place where the force is undefined", err)
	}
}
