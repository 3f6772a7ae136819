package fcm

import (
	"context"
	"math"
)

// Each choice has an incumbent, which a challenger replaces only if its
// held-out loss is lower by more than the standard error of the difference.

const (
	mostDirections = 6
	greatestRank   = 256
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
	if err := f.descend(ctx, t, descent{f.linearizeSample, 8, 0.01, false}); err != nil {
		return nil, false, err
	}
	return t, t.heldOut.beats(incumbent.heldOut), nil
}

// holdCap fixes the cap at which the incumbent was last measured, so that
// challengers are measured alike.
func (f *fitter) holdCap(incumbent *trial) {
	if incumbent.last != nil {
		f.cap = incumbent.last.cap
	}
}

// climb applies a change for as long as it wins, and reports whether it ever did.
// The change returns false when it has reached its limit.
func (f *fitter) climb(ctx context.Context, t *trial, change func(*design) bool) (best *trial, won bool, err error) {
	f.holdCap(t)
	for {
		d := t.refined()
		if !change(&d) {
			return t, won, nil
		}
		next, wins, err := f.challenge(ctx, t, d)
		if err != nil || !wins {
			return t, won, err
		}
		t, won = next, true
	}
}

// chooseDirections cuts the map to a few directions, starting from two, and
// from here on lets the fits tilt it.
func (f *fitter) chooseDirections(ctx context.Context, full *trial) (*trial, error) {
	spectrum, dim := f.gradientSpectrum(&full.surface), f.coordinates.dim()
	d := full.design
	d.shape, d.tilts = spectrum.cut(min(2, dim)), true
	if f.settings.Directions > 0 {
		d.shape = spectrum.cut(min(f.settings.Directions, dim))
	}
	t, err := f.refit(ctx, full, d)
	if err != nil || f.settings.Directions > 0 {
		return t, err
	}
	for _, by := range []int{1, -1} {
		var won bool
		t, won, err = f.climb(ctx, t, func(d *design) bool {
			k := d.shape.Cols + by
			if k < 1 || k > min(mostDirections, dim) {
				return false
			}
			d.shape = spectrum.cut(k)
			return true
		})
		if err != nil || won {
			break
		}
	}
	return t, err
}

func (f *fitter) chooseBandwidth(ctx context.Context, t *trial) (_ *trial, err error) {
	f.progress()
	if f.settings.Bandwidth > 0 {
		return t, nil
	}
	const widest = 16
	for _, factor := range []float64{0.5, 2} {
		var won bool
		t, won, err = f.climb(ctx, t, func(d *design) bool {
			d.bandwidth *= factor
			return math.Abs(math.Log(d.bandwidth)) <= math.Log(widest)
		})
		if err != nil || won {
			break
		}
	}
	return t, err
}

func (f *fitter) chooseRank(ctx context.Context, t *trial) (_ *trial, err error) {
	f.progress()
	if f.settings.Rank > 0 {
		return t, nil
	}
	t, _, err = f.climb(ctx, t, func(d *design) bool {
		d.rank *= 2
		return d.rank <= greatestRank
	})
	return t, err
}

// finalRank allows for the detail that all pairs can resolve, and the sample cannot.
func (f *fitter) finalRank(t *trial) int {
	switch {
	case f.settings.Rank > 0:
		return f.settings.Rank
	case f.sampleIsAll:
		return t.rank
	}
	return min(2*t.rank, greatestRank)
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
			if !heldOut.beats(t.heldOut) {
				break
			}
			n.prior, t.heldOut = p, heldOut
		}
		if n.prior.ridge != ridge {
			t.stiffness = n.prior.ridge / n.noise
			return f.descend(ctx, t, descent{f.linearizeAll, 4, 0.002, false})
		}
	}
	return nil
}
