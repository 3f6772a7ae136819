package main

import (
	"fmt"
	"math"
)

const adaptBudget = 5e8

func init() {
	register("adapt", "the committor from A and B alone, beside hot sampling at the same budget",
		part{"cold", func(b *bench) { benchAdapt(b, coldTripleWell) }},
		part{"cold-hot", func(b *bench) { benchHotSampling(b, coldTripleWell, 1, 1.5, 2.25) }},
		part{"mueller", func(b *bench) { benchAdapt(b, muellerBrown) }},
		part{"mueller-hot", func(b *bench) { benchHotSampling(b, muellerBrown, 0.02, 0.03, 0.045) }})
}

// errors returns a model's RMSE, and the percentage by which its flux is off.
func (s truthSystem) errors(b *bench, model string, fit measured) (rmse, fluxPercent float64) {
	return b.fcm("score", model, "--truth", s.path(b), "--json").number("rmse"), 100 * (fit.number("flux")/s.flux - 1)
}

func benchAdapt(b *bench, s truthSystem) {
	seeds, good := b.seeds(5), 0
	for seed := range seeds {
		model := b.scratch(fmt.Sprint("model", seed, ".npz"))
		run := s.run(b, "adapt", "--budget", adaptBudget, "--seed", seed, "--out", model)
		rmse, flux := s.errors(b, model, run)
		spent := run.number("force_evaluations")
		b.note(fmt.Sprintf("seed %d: RMSE, with the flux %+.1f%% off, after %.2g evaluations in %.0f s", seed, flux, spent, run.seconds), rmse)
		if rmse <= 0.03 && math.Abs(flux) <= 15 && spent <= adaptBudget {
			good++
		}
	}
	b.atLeast("seeds with an RMSE ≤ 0.03 and the flux within 15%", float64(good), math.Ceil(0.8*float64(seeds)))
}

// benchHotSampling spends the whole budget on `simulate` at each sampling beta, and on `adapt`.
func benchHotSampling(b *bench, s truthSystem, sampleBetas ...float64) {
	pairs, model := b.scratch("pairs.npz"), b.scratch("model.npz")
	best := math.Inf(1)
	for _, beta := range sampleBetas {
		simulate := func(n float64) float64 {
			return s.run(b, "simulate", "--sample-beta", beta, "--pairs", math.Round(n), "--out", pairs).number("force_evaluations")
		}
		// A pair takes 110 steps. The warm-up and burn-in vary with the temperature.
		const few = 1 << 20
		spent := simulate(few)
		if spent < adaptBudget {
			spent = simulate(few * adaptBudget / spent)
		}
		rmse, flux := s.errors(b, model, b.fcm("train", pairs, "--out", model, "--json"))
		b.note(fmt.Sprintf("simulate at β_s = %g: RMSE, with the flux %+.1f%% off, after %.2g evaluations", beta, flux, spent), rmse)
		best = min(best, rmse)
	}
	// A tolerance out of reach makes adapt spend the whole budget too.
	run := s.run(b, "adapt", "--budget", adaptBudget, "--tolerance", 1e-9, "--out", model)
	rmse, flux := s.errors(b, model, run)
	what := fmt.Sprintf("adapt on the whole budget, with the flux %+.1f%% off: RMSE beside that at the best β_s", flux)
	b.add(row{what: what, ours: figure(rmse), peer: figure(best), ratio: figure(rmse / best)})
}
