package fcm

import (
	"cmp"
	"context"
	"math"

	"github.com/fastcommittor/committor/internal/simd"
)

// Each choice has an incumbent, which a challenger replaces only if its
// held-out loss is lower by more than two standard errors of the difference.

const (
	mostDirections = 6
	greatestRank   = 256
	// A win must also be worth this many σ², which is what one needless
	// parameter costs. The ridge needs more: the held-out loss barely sees the
	// places of little weight, where a weak ridge lets q go astray.
	leastGain, leastRidgeGain = 2, 10
)

// refined returns a trial's design with the map as its fit has tilted it.
func (t *trial) refined() design {
	d := t.design
	d.shape = t.surface.Map
	return d
}

// challenge fits a design to the sample, and reports whether it beats the incumbent.
func (f *fitter) challenge(ctx context.Context, incumbent *trial, d design) (*trial, bool, error) {
	t, err := f.newTrial(ctx, d, incumbent)
	if err != nil {
		return nil, false, err
	}
	if err := f.descend(ctx, t, descent{f.linearizeSample, 8, settledOnSample, false}); err != nil {
		return nil, false, err
	}
	if t.last == nil {
		return t, false, nil
	}
	return t, t.heldOut.beats(incumbent.heldOut, leastGain*t.last.noise), nil
}

// holdCap fixes the cap at which the incumbent was last measured, so that
// challengers are measured alike.
func (f *fitter) holdCap(incumbent *trial) {
	if incumbent.last != nil {
		f.cap = incumbent.last.cap
	}
}

// A move changes a design, or returns false if that is at its limit.
type move func(d *design) bool

// climb makes the first of the moves that wins, until none does, and reports
// whether it made any.
func (f *fitter) climb(ctx context.Context, t *trial, moves ...move) (best *trial, won bool, err error) {
	f.holdCap(t)
	for i := 0; i < len(moves); i++ {
		d := t.refined()
		if !moves[i](&d) {
			continue
		}
		next, wins, err := f.challenge(ctx, t, d)
		if err != nil {
			return nil, false, err
		}
		if wins {
			t, won, i = next, true, -1
		}
	}
	return t, won, nil
}

// chooseDirections cuts the map to a few directions, starting from two, and
// from here on lets the fits tilt it.
func (f *fitter) chooseDirections(ctx context.Context, full *trial) (*trial, error) {
	spectrum, dim := f.gradientSpectrum(&full.surface), f.coordinates.dim()
	reshape := func(d *design, shape simd.Matrix) bool {
		d.shape, d.tilts = shape, true
		d.rank = f.rankUpTo(roughRank * min(max(shape.Cols-1, 1), 3))
		return true
	}
	d := full.design
	// Those that the user asks for beyond two keep the small scales of the update.
	shape := spectrum.damped().ColRange(0, min(cmp.Or(f.settings.Directions, 2), dim)).Clone()
	shape.ColRange(0, min(shape.Cols, 2)).CopyFrom(spectrum.cut(min(shape.Cols, 2)))
	reshape(&d, shape)
	t, err := f.refit(ctx, full, d)
	if err != nil || f.settings.Directions > 0 {
		return t, err
	}
	// A further direction comes with more centers, and must beat those alone.
	f.holdCap(t)
	d = t.refined()
	d.rank = f.rankUpTo(2 * roughRank)
	larger, _, err := f.challenge(ctx, t, d)
	if err != nil {
		return nil, err
	}
	most := min(mostDirections, dim)
	wider, won, err := f.climb(ctx, larger,
		func(d *design) bool { return d.shape.Cols < most && reshape(d, spectrum.cut(d.shape.Cols+1)) },
		func(d *design) bool {
			return d.shape.Cols < most && reshape(d, spectrum.widened(f.workspace(), d.shape))
		})
	if err != nil || won {
		return wider, err
	}
	t, _, err = f.climb(ctx, t, func(d *design) bool { return d.shape.Cols > 1 && reshape(d, spectrum.cut(1)) })
	return t, err
}

func (f *fitter) chooseBandwidth(ctx context.Context, t *trial) (*trial, error) {
	f.progress()
	if f.settings.Bandwidth > 0 {
		return t, nil
	}
	const widest = 16
	times := func(factor float64) move {
		return func(d *design) bool {
			d.bandwidth *= factor
			return d.bandwidth <= widest && d.bandwidth >= 1.0/widest
		}
	}
	t, won, err := f.climb(ctx, t, times(0.5))
	if err == nil && !won {
		t, _, err = f.climb(ctx, t, times(2))
	}
	return t, err
}

func (f *fitter) chooseRank(ctx context.Context, t *trial) (_ *trial, err error) {
	f.progress()
	if f.settings.Rank > 0 {
		return t, nil
	}
	t, _, err = f.climb(ctx, t, func(d *design) bool {
		room := d.rank < greatestRank
		d.rank = min(2*d.rank, greatestRank)
		return room
	})
	return t, err
}

// finalRank allows for the detail that all pairs can resolve, and the sample
// cannot, unless the sample already leaves most coefficients to the ridge.
func (f *fitter) finalRank(t *trial) int {
	switch {
	case f.settings.Rank > 0:
		return f.settings.Rank
	case f.sampleIsAll || t.last == nil || t.last.determined(f.workspace(), t.root) < float64(t.rank)/4:
		return t.rank
	}
	// From a hundred times the sample on, the rank limits the error more than the noise does.
	forCount := 2 * roughRank * math.Pow(float64(f.data.survey.Tally.Informative)/(100*sampleSize), 0.25)
	return min(max(2*t.rank, int(forCount)), greatestRank)
}

// chooseRidge lets the held-out loss overrule the evidence, which takes the pairs to be independent.
func (f *fitter) chooseRidge(ctx context.Context, t *trial) error {
	if f.settings.Ridge > 0 || t.last == nil {
		return nil
	}
	const longestClimb = 4
	n, ridge := t.last, t.last.prior.ridge
	for _, factor := range []float64{4, 0.25} {
		for range longestClimb {
			p := n.prior
			p.ridge *= factor
			heldOut, err := n.heldOut(ctx, f.data.workspaces, p)
			if err != nil {
				return err
			}
			// The linearization is only so exact, over a long step.
			if !heldOut.beats(t.heldOut, leastRidgeGain*n.noise+n.gain/10) {
				break
			}
			n.prior, t.heldOut = p, heldOut
		}
		if n.prior.ridge != ridge {
			t.stiffness = n.prior.ridge / n.noise
			if err := n.solve(f.workspace()); err != nil {
				return err
			}
			if n.gain < 2*settledOnAll*n.at.loss() {
				t.surface = n.origin.moved(1, n.step)
				return nil
			}
			return f.descend(ctx, t, descent{f.linearizeAll, 4, settledOnAll, false})
		}
	}
	return nil
}
