package fcm

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
)

func TestWarningsFireOnTheirDataAlone(t *testing.T) {
	s := wells{barrier: 4, dim: 3}
	outside := func(set *pairs.Set, i int) bool { return min(math.Abs(set.X[3*i]), math.Abs(set.Y[3*i])) > 0.3 }
	for want, spoil := range map[string]func(set *pairs.Set) *pairs.Set{
		"": func(set *pairs.Set) *pairs.Set { return set },
		"never connect": func(set *pairs.Set) *pairs.Set {
			return keeping(set, func(i int) bool { return outside(set, i) })
		},
		"barely connect": func(set *pairs.Set) *pairs.Set {
			return keeping(set, func(i int) bool { return outside(set, i) || i < 700 })
		},
		"a few weights dominate": func(set *pairs.Set) *pairs.Set {
			random := rng.New(3)
			for i := range set.W {
				set.W[i] *= math.Exp(4 * random.NormFloat64())
			}
			return set
		},
		"folds disagree": func(set *pairs.Set) *pairs.Set {
			// The last two fifths come from a system whose barrier lies elsewhere.
			eachPoint(func(row []float64) { row[0] += 0.5 * max(0.9-math.Abs(row[0]), 0) / 0.9 }, 3, set.X[36_000:], set.Y[36_000:])
			eachPoint(func(row []float64) { row[0] -= 0.5 * max(0.9-math.Abs(row[0]), 0) / 0.9 }, 3, set.X[:36_000], set.Y[:36_000])
			return set
		},
	} {
		summary := fitted(t, spoil(s.pairs(20_000, 1)), Settings{}).Summary()
		if interval := summary.FluxInterval; want == "never connect" && !(interval[0] == 0 && interval[1] > s.flux()) {
			t.Errorf("pairs that never connect put the flux in %v, but it is %g", interval, s.flux())
		}
		got := summary.Warnings
		if want == "" && len(got) > 0 || !strings.Contains(strings.Join(got, "\n"), want) {
			t.Errorf("got the warnings %q, want %q", got, want)
		}
	}
}

func TestErrorsCoverTheTruthWithoutBeingWide(t *testing.T) {
	const seeds = 12
	s := wells{barrier: 4, dim: 3}
	x, q := s.truth()
	var covered, claimed, actual, held float64
	for seed := range uint64(seeds) {
		m := fitted(t, s.pairs(8000, seed), Settings{})
		errors, err := m.StandardError(nil, x)
		must(t, err)
		for i, got := range predicted(t, m, x) {
			covered += indicator(math.Abs(got-q[i]) <= 2*errors[i]) / float64(seeds*len(q))
			claimed, actual = claimed+errors[i]*errors[i], actual+(got-q[i])*(got-q[i])
		}
		interval := m.Summary().FluxInterval
		held += indicator(interval[0] <= s.flux() && s.flux() <= interval[1] && interval[1] < 1.5*interval[0])
	}
	if ratio := math.Sqrt(claimed / actual); covered < 0.85 || ratio > 2 || held < seeds-2 {
		t.Errorf("two errors cover %.2f and are %.2f of the true ones; %g of %d intervals hold the flux", covered, ratio, held, seeds)
	}
}

// Copies of a pair say nothing new, which the errors can know only from the groups.
func TestErrorsRespectGroups(t *testing.T) {
	const copies = 9
	s := wells{barrier: 4, dim: 1}
	set := s.pairs(4000, 2)
	margin := func() float64 {
		summary := fitted(t, set, Settings{}).Summary()
		return 1 - summary.FluxInterval[0]/summary.Flux
	}
	once := margin()
	for i := range copies * set.Len() {
		set.Group = append(set.Group, int64(i%set.Len()))
	}
	set.X, set.Y, set.W = slices.Repeat(set.X, copies), slices.Repeat(set.Y, copies), slices.Repeat(set.W, copies)
	set.XState, set.YState = slices.Repeat(set.XState, copies), slices.Repeat(set.YState, copies)
	if ratio := margin() / once; !(ratio > 0.65 && ratio < 1.5) {
		t.Errorf("copies change the margin of the flux by a factor of %.2f", ratio)
	}
}
