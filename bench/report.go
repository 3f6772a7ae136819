package main

import "os"

func init() {
	register("report", "time and size of the report", part{"million", benchReport})
}

// benchReport sets the report beside the training that it describes.
func benchReport(b *bench) {
	pairs, truth := b.tripleWellPairs(1_000_000, 0), b.data("truth", "triple_well.npz")
	model, page := b.scratch("model.npz"), b.scratch("report.html")
	training := b.fcm("train", pairs, "--out", model, "--json").number("seconds")
	seconds := b.fcm("report", model, "--pairs", pairs, "--truth", truth, "--out", page, "--json").number("seconds")
	file, err := os.Stat(page)
	b.check(err)
	b.atMost("seconds for 1e6 pairs", seconds, 10)
	b.note("the same, over the seconds to train", seconds/training)
	b.atMost("MB of the page", float64(file.Size())/1e6, 3)
}
