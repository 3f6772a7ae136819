package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/sampling"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "pick",
			Category:  categoryPairs,
			Usage:     "choose frames from which to start new bursts",
			ArgsUsage: "MODEL RUN...",
			UsageText: "fcm pick MODEL RUN... --out FILE [flags]",
			Description: `Chooses frames evenly across ranges of the committor, or mostly near one value. Their weights,
which undo the bias and the choice, go to FILE.weights.npz, where import finds them.

  fcm pick model.npz run.xtc --top top.pdb --frames 500 --out starts.pdb
  fcm import starts.pdb --ends ends.xtc --lag 0.1ps --out round2.npz
  fcm train round1.npz round2.npz --out model2.npz`,
			Flags: slices.Concat([]cli.Flag{
				outFlag("write the frames to `FILE` (.pdb, .npy)"),
				countFlag("frames", 1000, "pick `N` frames"),
				countFlag("bins", 10, "share them among `N` equal ranges of q, and the two states"),
				&cli.Float64Flag{Name: "near", Usage: "take most frames from near the value `Q`, such as 0.5", DefaultText: "evenly"},
				&cli.Float64Flag{Name: "width", Value: 0.1, Usage: "near means within this `DISTANCE` in q"},
				&cli.Float64Flag{Name: "spread", Value: 0.2, Usage: "`SHARE` of the frames that covers the other ranges, which training needs"},
				&cli.StringFlag{Name: "top", Usage: "PDB or GRO `FILE` that names the atoms of a PDB output"},
			}, runFlags(), []cli.Flag{seedFlag(), threadsFlag(), jsonFlag()}),
			Action: runPick,
		}
	})
}

func runPick(c *cli.Context) error {
	if err := wantArgs(c, 2, -1); err != nil {
		return err
	}
	settings, err := pickSettingsFrom(c)
	if err != nil {
		return err
	}
	out := c.String("out")
	if err := checkOutputPath(c, sampling.PicksPath(out)); err != nil {
		return err
	}
	q, err := loadCommittor(c.Args().First())
	if err != nil {
		return err
	}
	description := descriptionOf(q)
	summary, err := sampling.Pick(c.Context, q, description, out, settings)
	summary.Warnings = warn(summary.Warnings...)
	if err != nil {
		return err
	}
	return printResult(c, summary, func(t *resultText) {
		t.line("q\tframes\tpicked")
		for _, bin := range summary.Bins {
			t.line("%s\t%d\t%d", describeBin(bin), bin.Frames, bin.Picked)
		}
		t.line("wrote %s to %s, and their weights to %s", countOf(summary.Picked, "frame"), out, summary.Weights)
	})
}

func pickSettingsFrom(c *cli.Context) (s sampling.PickSettings, err error) {
	s = sampling.PickSettings{
		Topology: c.String("top"), Frames: c.Int("frames"), Bins: c.Int("bins"),
		Near: c.Float64("near"), Width: c.Float64("width"), Spread: c.Float64("spread"),
		Seed: c.Uint64("seed"), Progress: progressOf("frames"),
	}
	if err := wantPositive(c, "near", "width"); err != nil {
		return s, err
	}
	if !c.IsSet("near") && (c.IsSet("width") || c.IsSet("spread")) {
		return s, usagef("--width and --spread go with --near")
	}
	if err := s.Check(); err != nil {
		return s, usageError{err}
	}
	s.RunSettings, err = runSettingsFrom(c, c.Args().Tail()...)
	return s, err
}

func describeBin(bin sampling.PickBin) string {
	if bin.Low == bin.High {
		return fmt.Sprintf("%g", bin.Low)
	}
	return fmt.Sprintf("%.4g to %.4g", bin.Low, bin.High)
}
