package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/reference"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "score",
			Category:  categoryCheck,
			Usage:     "measure a committor's error against the truth",
			ArgsUsage: "COMMITTOR",
			Description: `COMMITTOR is a model or a reference. TRUTH is a file with points x and their committor q; or,
with --points, a reference, an array of q, or a table with the columns hits and shots, or q.

  fcm score model.npz --truth reference.npz --points pairs.npz
  fcm score model.npz --truth shots.csv --points shots.xtc`,
			Flags: slices.Concat([]cli.Flag{
				&cli.StringFlag{Name: "truth", Usage: "compare with `TRUTH`", Required: true, TakesFile: true},
				&cli.StringFlag{Name: "points", Usage: "compare at `POINTS`, as predict takes them", TakesFile: true},
			}, tableFlags(), []cli.Flag{threadsFlag(), jsonFlag()}),
			Action: runScore,
		}
	})
}

func runScore(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	q, err := loadCommittor(c.Args().First())
	if err != nil {
		return err
	}
	truth, err := readTruth(c.String("truth"), c.String("points"))
	if err != nil {
		return err
	}
	predicted, err := truth.predict(c, q, nil)
	if err != nil {
		return err
	}

	if truth.shots != nil {
		score, err := reference.CompareShots(predicted, truth.hits, truth.shots)
		if err != nil {
			return fmt.Errorf("%s: %w", c.String("truth"), err)
		}
		return printResult(c, score, func(t *resultText) { describeShotScore(t, score) })
	}
	score, err := reference.Compare(predicted, truth.q)
	if err != nil {
		return fmt.Errorf("%s: %w", c.String("truth"), err)
	}
	return printResult(c, score, func(t *resultText) { describeScore(t, score) })
}

func describeScore(t *resultText, score reference.Score) {
	t.field("points", "%d", score.Points)
	t.field("MSE", "%.3g", score.MSE)
	t.field("RMSE", "%.3g", score.RMSE)
	t.field("largest error", "%.3g", score.MaxError)
}

func describeShotScore(t *resultText, score reference.ShotScore) {
	describeScore(t, score.Score)
	t.field("counting noise", "%.3g, the RMSE that the exact committor would get", score.Noise)
	t.field("beyond noise", "%.3g", score.Excess)
	if score.Skipped > 0 {
		t.field("left out", "%d points with no decided shot", score.Skipped)
	}
	t.line("")
	t.line("predicted q\tpoints\tmean predicted\tobserved")
	for _, bin := range score.Calibration {
		t.line("%.1f to %.1f\t%d\t%.3f\t%.3f ± %.3f", bin.From, bin.To, bin.Points, bin.Predicted, bin.Observed, bin.StandardError)
	}
}
