package main

import "math"

func init() {
	register("neural", "the neural baseline beside peers/net_torch.py",
		part{"triple-well", benchNeuralTripleWell},
		part{"alanine", benchNeuralAlanine})
}

// A netResult is the mean error and time of some runs.
type netResult struct{ mse, epochMilliseconds float64 }

func (r *netResult) include(mse float64, train measured, runs int) {
	r.mse += mse / float64(runs)
	r.epochMilliseconds += 1e3 * train.number("seconds") / train.number("epochs") / float64(runs)
}

// trainNet uses one thread, as the peer does. Its time includes reading the pairs.
func (b *bench) trainNet(r *netResult, pairs, truth string, runs int, flags ...any) {
	net := b.scratch("net.npz")
	train := b.fcm(append([]any{"train", pairs, "--method", "neural", "--threads", 1, "--out", net, "--json"}, flags...)...)
	r.include(b.fcm("score", net, "--truth", truth, "--json").number("mse"), train, runs)
}

func benchNeuralTripleWell(b *bench) {
	var ours, plain, peer netResult
	truth, seeds := b.data("truth", "triple_well.npz"), b.seeds(3)
	for seed := range seeds {
		pairs := b.tripleWellPairs(100_000, seed)
		torch := b.peer("net_torch.py", pairs, truth, "--seed", seed)
		peer.include(torch.number("mse"), torch, seeds)
		b.trainNet(&ours, pairs, truth, seeds, "--seed", seed)
		b.trainNet(&plain, pairs, truth, seeds, "--seed", seed, "--plain", "--rate", 1e-4)
	}
	b.ratioAtMost("MSE on 1e5 pairs", ours.mse, peer.mse, 1.5)
	b.ratioAtMost("MSE with --plain --rate 1e-4, as the peer trains", plain.mse, peer.mse, 1.5)
	b.faster("ms per epoch on one thread", ours.epochMilliseconds, peer.epochMilliseconds, 5)
}

func benchNeuralAlanine(b *bench) {
	var ours netResult
	pairs, truth := b.alaninePairs("bursts")
	b.trainNet(&ours, pairs, truth, 1, "--layers", 3, "--width", 20)
	b.note("RMSE on the bursts, with 3 layers of 20", math.Sqrt(ours.mse))
}
