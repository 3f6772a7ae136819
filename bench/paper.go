package main

import (
	"fmt"
	"math"

	"github.com/fastcommittor/committor/fcm"
)

func init() {
	register("paper", "the paper's method beside peers/fcm_numpy.py",
		part{"triple-well", benchPaperTripleWell},
		part{"alanine", benchPaperAlanine},
		part{"million", benchPaperMillion})
}

// A trainingResult is the mean error and time, and the largest memory, of some runs.
type trainingResult struct{ mse, seconds, peakMB float64 }

func (r *trainingResult) include(mse, seconds, peakMB float64, runs int) {
	r.mse += mse / float64(runs)
	r.seconds += seconds / float64(runs)
	r.peakMB = max(r.peakMB, peakMB)
}

// trainPaper times the whole process, and leaves the model in paper.npz.
func (b *bench) trainPaper(r *trainingResult, pairs, truth string, seed, runs int) {
	train := b.fcm("train", pairs, "--method", "paper", "--seed", seed, "--out", b.scratch("paper.npz"))
	r.include(b.fcm("score", b.scratch("paper.npz"), "--truth", truth, "--json").number("mse"), train.seconds, train.peakMB, runs)
}

// trainNumPy times the fit alone.
func (b *bench) trainNumPy(r *trainingResult, pairs, truth string, seed, runs int) {
	peer := b.peer("fcm_numpy.py", pairs, truth, "--seed", seed)
	r.include(peer.number("mse"), peer.number("seconds"), peer.peakMB, runs)
}

func benchPaperTripleWell(b *bench) {
	const count = 100_000
	var (
		ours, peer, oursSimulated trainingResult
		leftover                  float64
	)
	truth, seeds := b.data("truth", "triple_well.npz"), b.seeds(3)
	for seed := range seeds {
		b.trainNumPy(&peer, b.tripleWellPairs(count, seed), truth, seed, seeds)
		b.trainPaper(&ours, b.tripleWellPairs(count, seed), truth, seed, seeds)
		leftover = max(leftover, b.scalingBeyondThePlane(b.scratch("paper.npz")))

		b.fcm("simulate", "--system", "triple-well", "--pairs", count, "--seed", seed, "--out", b.scratch("pairs.npz"))
		b.trainPaper(&oursSimulated, b.scratch("pairs.npz"), truth, seed, seeds)
	}
	b.ratioWithin("MSE on 1e5 pairs of the peer", ours.mse, peer.mse, 0.7, 1.3)
	b.ratioWithin("MSE on 1e5 pairs of fcm simulate", oursSimulated.mse, peer.mse, 0.7, 1.3)
	b.atMost("coordinates 3 to 10 in M^(1/2), over its largest entry", leftover, 0.05)
	b.faster("seconds at rank 1000", ours.seconds, peer.seconds, 4)
	b.ratioAtMost("peak memory, MB", ours.peakMB, peer.peakMB, 0.6)
}

// scalingBeyondThePlane returns the largest entry of M^(1/2) outside its first
// two rows and columns, relative to the largest of all.
func (b *bench) scalingBeyondThePlane(path string) float64 {
	model, err := fcm.Load(path)
	b.check(err)
	root, inside, beyond := model.Scaling(), 0.0, 0.0
	for i := range model.Dim() {
		for j := range i + 1 {
			if entry := math.Abs(root.At(i, j)); i < 2 {
				inside = max(inside, entry)
			} else {
				beyond = max(beyond, entry)
			}
		}
	}
	return beyond / max(inside, beyond)
}

func benchPaperAlanine(b *bench) {
	var ours, peer trainingResult
	pairs, truth := b.alaninePairs("bursts")
	b.trainNumPy(&peer, pairs, truth, 0, 1)
	b.trainPaper(&ours, pairs, truth, 0, 1)
	b.ratioWithin("RMSE on the bursts", math.Sqrt(ours.mse), math.Sqrt(peer.mse), 0.8, 1.2)
	b.add(row{what: "seconds", ours: figure(ours.seconds), peer: figure(peer.seconds), ratio: figure(peer.seconds / ours.seconds)})
}

func benchPaperMillion(b *bench) {
	const count = 1_000_000
	var ours trainingResult
	b.trainPaper(&ours, b.tripleWellPairs(count, 0), b.data("truth", "triple_well.npz"), 0, 1)
	b.atMost(fmt.Sprintf("peak memory at %s pairs, MB", powerName(count)), ours.peakMB, 9000)
	b.note("seconds", ours.seconds)
	b.note("MSE", ours.mse)
}
