package main

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sampling"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "adapt",
			Category:  categoryLearn,
			Usage:     "learn the committor of a system from its states alone",
			UsageText: "fcm adapt SYSTEM --out FILE [flags]",
			Description: "Rounds of biased sampling and refitting go on until the estimate settles or the budget is spent.\n" +
				"The same command resumes from FILE.checkpoint.npz, after an interrupt or with a larger budget.\n\n" +
				"  fcm adapt --system triple-well --beta 6.67 --out model.npz",
			Flags: slices.Concat(systemFlags(), []cli.Flag{
				startFlag(),
				&cli.Float64Flag{Name: "budget", Usage: "spend at most `N` force evaluations", DefaultText: "5e8"},
				&cli.Float64Flag{Name: "tolerance", Usage: "stop when a round changes the committor by less than `E`", DefaultText: "0.01"},
				timeStepFlag(),
				outFlag("write the model to `FILE`", ".npz"),
				optionalOutputFlag("save-pairs", "write the last round's pairs to `FILE`", ".npz"),
				seedFlag(), threadsFlag(), jsonFlag(),
			}),
			Action: runAdapt,
		}
	})
}

func runAdapt(c *cli.Context) error {
	if err := wantPositive(c, "budget", "tolerance", "dt"); err != nil {
		return err
	}
	system, err := systemFrom(c)
	if err != nil {
		return err
	}
	checkpoint := c.String("out") + ".checkpoint.npz"
	if c.IsSet("save-pairs") && resolvedPath(c.String("save-pairs")) == resolvedPath(checkpoint) {
		return usagef("--save-pairs names the checkpoint %s; give it its own file", checkpoint)
	}
	if _, err := os.Stat(checkpoint); err == nil {
		notef("resuming from %s", checkpoint)
	}
	adapted, err := sampling.Adapt(c.Context, system, sampling.Adaptation{
		Budget: c.Float64("budget"), Tolerance: c.Float64("tolerance"), TimeStep: c.Float64("dt"),
		Seed: c.Uint64("seed"), Checkpoint: checkpoint, OnRound: printRound,
	})
	if err != nil {
		return err
	}
	if err := adapted.Model.Save(c.String("out")); err != nil {
		return err
	}
	if c.IsSet("save-pairs") {
		if err := pairs.Save(c.String("save-pairs"), adapted.Pairs); err != nil {
			return err
		}
	}
	if adapted.Converged {
		if err := os.Remove(checkpoint); err != nil {
			warn(fmt.Sprintf("the checkpoint is no longer needed, but stays: %v", err))
		}
	}
	return printAdapted(c, adapted)
}

func printRound(r sampling.Round) {
	line := fmt.Sprintf("round %2d: %.2e force evaluations, %4.1f kT filled in %d-D, %4d transitions", r.Number, float64(r.ForceEvaluations), r.Depth, r.Directions, r.Transitions)
	if r.Pairs > 0 {
		line += fmt.Sprintf(", flux %.3e ± %.1f%%", r.Flux, 100*r.FluxError)
	}
	if r.Change > 0 {
		line += fmt.Sprintf(", q changed by %.4f", r.Change)
	}
	notef("%s", line)
}

func printAdapted(c *cli.Context, a *sampling.Adapted) error {
	facts := factsOf(a.Model)
	facts.Warnings = warn(facts.Warnings...)
	result := struct {
		Seconds          float64 `json:"seconds"`
		Converged        bool    `json:"converged"`
		ForceEvaluations int64   `json:"force_evaluations"`
		TimeStep         float64 `json:"dt"`
		Lag              float64 `json:"lag"`
		modelFacts
		Rounds []sampling.Round `json:"rounds"`
	}{time.Since(programStart).Seconds(), a.Converged, a.ForceEvaluations, a.TimeStep, a.Pairs.Lag, facts, a.Rounds}
	return printResult(c, result, func(t *resultText) {
		verdict := "no"
		if a.Converged {
			verdict = "yes"
		}
		t.field("converged", "%s, after %d rounds and %.3g force evaluations", verdict, len(a.Rounds), float64(a.ForceEvaluations))
		t.field("lag", "%.6g, in steps of %.6g", result.Lag, result.TimeStep)
		facts.describe(t)
		t.field("wrote", "%s in %.3g s", c.String("out"), result.Seconds)
	})
}
