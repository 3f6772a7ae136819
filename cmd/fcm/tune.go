package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "tune",
			Category:  categoryLearn,
			Usage:     "search a grid of settings for the method paper",
			ArgsUsage: "PAIRS...",
			Description: `Fits the method paper at every combination of bandwidth, ridge and rank, with 20% of the pairs
held out, and lists them by held-out loss. The default method, auto, needs no tuning.

  fcm tune pairs.npz --bandwidth 0.5,1,2 --ridge 1e-8,1e-6 --rank 200,1000`,
			Flags: slices.Concat([]cli.Flag{
				&cli.StringSliceFlag{Name: "bandwidth", Usage: "bandwidths `E,E,...` to try", DefaultText: "0.3,1,3"},
				&cli.StringSliceFlag{Name: "ridge", Usage: "ridges `G,G,...` to try", DefaultText: "1e-9,1e-6,1e-3"},
				&cli.StringSliceFlag{Name: "rank", Usage: "ranks `R,R,...` to try", DefaultText: "100,300,1000"},
				kernelFlag(), iterationsFlag(),
			}, pairsFlags(), []cli.Flag{seedFlag(), threadsFlag(), jsonFlag()}),
			Action: runTune,
		}
	})
}

func runTune(c *cli.Context) error {
	if err := wantArgs(c, 1, -1); err != nil {
		return err
	}
	grid, err := gridFrom(c)
	if err != nil {
		return err
	}
	settings := fcm.Settings{Iterations: c.Int("iterations"), Seed: c.Uint64("seed"), Progress: progressOf("tuning")}
	if settings.Kernel, err = kernelFrom(c); err != nil {
		return err
	}
	source, err := openPairs(c, c.Args().Slice())
	if err != nil {
		return err
	}
	defer source.Close()
	trials, err := fcm.Tune(c.Context, source, grid, settings)
	if err != nil {
		return aboutFiles(c.Args().Slice(), err)
	}
	result := struct {
		Best   fcm.Trial   `json:"best"`
		Trials []fcm.Trial `json:"trials"`
	}{trials[0], trials}
	return printResult(c, result, func(t *resultText) {
		best := result.Best
		t.line("bandwidth\tridge\trank\ttraining loss\theld-out loss\tabove the best")
		for i, trial := range trials {
			excess := "-"
			if i > 0 && best.Loss > 0 {
				excess = fmt.Sprintf("%.1f%% ± %.1f", 100*(trial.Loss/best.Loss-1), 100*trial.Margin/best.Loss)
			}
			t.line("%g\t%g\t%d\t%.4e\t%.4e\t%s", trial.Bandwidth, trial.Ridge, trial.Rank, trial.TrainingLoss, trial.Loss, excess)
		}
		flags := fmt.Sprintf("--method paper --bandwidth %g --ridge %g --rank %d", best.Bandwidth, best.Ridge, best.Rank)
		for _, name := range []string{"kernel", "iterations"} {
			if c.IsSet(name) {
				flags += " --" + name + " " + c.String(name)
			}
		}
		t.line("\nbest: train with %s", flags)
	})
}

func gridFrom(c *cli.Context) (grid fcm.Grid, err error) {
	if grid.Bandwidths, err = positiveNumbers(c, "bandwidth"); err != nil {
		return grid, err
	}
	if grid.Ridges, err = positiveNumbers(c, "ridge"); err != nil {
		return grid, err
	}
	ranks, err := positiveNumbers(c, "rank")
	for _, rank := range ranks {
		if rank != math.Trunc(rank) || rank > math.MaxInt32 {
			return grid, usagef("--rank takes whole numbers, such as 100,300, not %g", rank)
		}
		grid.Ranks = append(grid.Ranks, int(rank))
	}
	return grid, err
}

func positiveNumbers(c *cli.Context, flag string) (all []float64, err error) {
	for _, text := range c.StringSlice(flag) {
		numbers, err := parseNumbers(text)
		if err != nil || slices.Min(numbers) <= 0 {
			return nil, usagef("--%s takes positive numbers between commas, not %q", flag, text)
		}
		all = append(all, numbers...)
	}
	return all, nil
}
