package main

import (
	"fmt"
	"math"
	"strings"
)

func init() {
	register("auto", "the default method",
		part{"accuracy", benchAutoAccuracy},
		part{"speed", func(b *bench) { b.raceNumPy(100_000, 50) }},
		part{"million", func(b *bench) { b.raceNumPy(1_000_000, 200) }},
		part{"profile", benchAutoProfile},
		part{"features", benchAutoFeatures},
		part{"trust", benchAutoTrust},
		part{"ablation", benchAutoAblation})
}

// A problem is a kind of pairs with a known committor.
type problem struct {
	name  string
	pairs func(seed int) string
	truth string
	// measure is the key in the output of score, and limit its target.
	measure string
	limit   float64
	seeds   int
}

func (b *bench) problems() []problem {
	var problems []problem
	for i, limit := range []float64{3.8e-3, 4.5e-4, 1e-4, 2e-5} {
		count := int(math.Pow10(3 + i))
		problems = append(problems, problem{"triple well, " + powerName(count), func(seed int) string { return b.tripleWellPairs(count, seed) },
			b.data("truth", "triple_well.npz"), "mse", limit, []int{10, 10, 5, 3}[i]})
	}
	plane := func(name, system string, limit float64) problem {
		return problem{name, func(seed int) string { return b.planePairs(system, 100_000, seed) }, b.data("truth", system+".npz"), "rmse", limit, 5}
	}
	alanine := func(kind string, limit float64) problem {
		pairs, truth := b.alaninePairs(kind)
		return problem{"alanine " + kind, func(int) string { return pairs }, truth, "rmse", limit, 10}
	}
	return append(problems, plane("Müller–Brown", "mueller_brown", 0.008), plane("cold triple well", "triple_well_cold", 0.045),
		alanine("geometric", 0.10), alanine("bursts", 0.06))
}

// trainAuto leaves the model in auto.npz.
func (b *bench) trainAuto(pairs string, seed int) measured {
	return b.fcm("train", pairs, "--seed", seed, "--json", "--out", b.scratch("auto.npz"))
}

func (b *bench) scoreAuto(truth, measure string) float64 {
	return b.fcm("score", b.scratch("auto.npz"), "--truth", truth, "--json").number(measure)
}

func benchAutoAccuracy(b *bench) {
	for _, p := range b.problems() {
		mean, seeds := 0.0, b.seeds(p.seeds)
		for seed := range seeds {
			b.trainAuto(p.pairs(seed), seed)
			mean += b.scoreAuto(p.truth, p.measure) / float64(seeds)
		}
		b.atMost(fmt.Sprintf("%s: %s over %d seeds", p.name, strings.ToUpper(p.measure), seeds), mean, p.limit)
	}
}

// raceNumPy sets our whole command beside the peer's fit alone.
func (b *bench) raceNumPy(count int, factor float64) {
	var ours, peer trainingResult
	truth, seeds := b.data("truth", "triple_well.npz"), b.seeds(3)
	for seed := range seeds {
		train := b.trainAuto(b.tripleWellPairs(count, seed), seed)
		ours.include(0, train.seconds, train.peakMB, seeds)
	}
	b.trainNumPy(&peer, b.tripleWellPairs(count, 0), truth, 0, 1)
	b.faster("seconds at "+powerName(count)+" pairs", ours.seconds, peer.seconds, factor)
	b.atMost("peak memory, MB", ours.peakMB, 500)
	b.note("the peer's peak memory, MB", peer.peakMB)
	b.note("the peer's MSE", peer.mse)
}
