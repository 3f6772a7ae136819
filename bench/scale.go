package main

import (
	"math"
	"os"
	"strconv"
)

func init() {
	register("scale", "1e7 pairs, hundreds of files, and archives over 4 GB (needs 14 GB of disk)",
		part{"pairs", benchManyPairs}, part{"files", benchManyFiles}, part{"archive", benchLargeArchive})
}

func (b *bench) simulateTripleWell(path string, pairs int, flags ...any) measured {
	return b.fcm(append([]any{"simulate", "--system", "triple-well", "--pairs", pairs, "--out", path}, flags...)...)
}

func benchManyPairs(b *bench) {
	truth, pairs, model := b.data("truth", "triple_well.npz"), b.scratch("pairs.npz"), b.scratch("model.npz")
	type outcome struct{ simulateMB, trainMB, seconds, mse float64 }
	measure := func(n int) (o outcome) {
		seeds := b.seeds(3)
		for seed := range seeds {
			o.simulateMB = max(o.simulateMB, b.simulateTripleWell(pairs, n, "--seed", seed).peakMB)
			trained := b.fcm("train", pairs, "--out", model)
			o.trainMB = max(o.trainMB, trained.peakMB)
			o.seconds += trained.seconds / float64(seeds)
			o.mse += b.fcm("score", model, "--truth", truth, "--json").number("mse") / float64(seeds)
		}
		return o
	}
	small, large := measure(1e6), measure(1e7)
	b.atMost("simulate 1e7 pairs, MB", large.simulateMB, 300)
	b.atMost("train on 1e7 pairs, MB", large.trainMB, 300)
	b.ratioAtMost("seconds at 1e7, beside 1e6", large.seconds, small.seconds, 12)
	b.ratioAtMost("MSE at 1e7, beside 1e6", large.mse, small.mse, 1)
}

const splitScript = `import sys, numpy as np
whole = np.load(sys.argv[1])
parts = {name: np.array_split(whole[name], len(sys.argv) - 2) for name in ("x", "y", "w", "x_state", "y_state")}
for i, path in enumerate(sys.argv[2:]):
    np.savez(path, lag=whole["lag"], **{name: part[i] for name, part in parts.items()})`

func benchManyFiles(b *bench) {
	whole, files := b.tripleWellPairs(1e6, 0), make([]any, 500)
	for i := range files {
		files[i] = b.scratch(strconv.Itoa(i) + ".npz")
	}
	b.run(b.pythonPath, append([]any{"-c", splitScript, whole}, files...)...)
	one := b.fcm("train", whole, "--out", b.scratch("one.npz"))
	many := b.fcm(append([]any{"train", "--out", b.scratch("many.npz")}, files...)...)
	difference := b.fcm("score", b.scratch("many.npz"), "--truth", b.scratch("one.npz"), "--points", b.data("truth", "triple_well.npz"), "--json")
	b.atMost("1e6 pairs in 500 files: largest change in q", difference.number("max_error"), 0)
	b.atMost("MB", many.peakMB, 300)
	b.note("time over that of one file", many.seconds/one.seconds)
}

// readLargeScript reads every array, so that Python checks each checksum.
const readLargeScript = `import json, sys, numpy as np
f = np.load(sys.argv[1])
shapes = {name: f[name].shape for name in f}
assert shapes["x"] == shapes["y"]
w = f["w"]
print(json.dumps(dict(rows=shapes["x"][0], effective_pairs=w.sum() ** 2 / (w @ w))))`

// benchLargeArchive makes x and y each pass 4 GiB.
func benchLargeArchive(b *bench) {
	const pairs, dim = 5_400_000, 100
	path := b.scratch("large.npz")
	written := b.simulateTripleWell(path, pairs, "--dim", dim, "--sample-beta", 1.9)
	info, err := os.Stat(path)
	b.check(err)
	b.atLeast("size of the archive, GB", float64(info.Size())/1e9, 2*4.295)
	b.atMost("MB to write it", written.peakMB, 300)
	theirs, ours := b.run(b.pythonPath, "-c", readLargeScript, path), b.fcm("inspect", path, "--json")
	b.atLeast("rows that NumPy reads", theirs.number("rows"), pairs)
	b.atMost("relative difference from NumPy's effective sample size", math.Abs(ours.number("effective_pairs")/theirs.number("effective_pairs")-1), 1e-9)
	b.atMost("MB to read it", ours.peakMB, 300)
}
