package main

import (
	"path/filepath"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/slurm"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sampling"
)

func init() {
	register(func() *cli.Command {
		return withSlurm(&cli.Command{
			Name:      "simulate",
			Category:  categoryPairs,
			Usage:     "make weighted pairs by simulating a system",
			UsageText: "fcm simulate SYSTEM --pairs N --out FILE [flags]",
			Description: "Start points are drawn at a raised temperature, and run for one lag at the true one.\n\n" +
				"  fcm simulate --system triple-well --pairs 1e5 --out pairs.npz",
			Flags: slices.Concat(systemFlags(), []cli.Flag{
				startFlag(),
				countFlag("pairs", 0, "make `N` pairs"),
				&cli.StringFlag{Name: "sample-beta", Usage: "draw start points at the inverse temperature `B`", DefaultText: "the barrier is about 3 kT"},
				&cli.Float64Flag{Name: "lag", Usage: "time `T` from start to end", DefaultText: "10 default steps"},
				timeStepFlag(),
				&cli.Float64Flag{Name: "stride", Usage: "time `T` between a walker's start points", DefaultText: "100 default steps"},
				&cli.BoolFlag{Name: "split", Usage: "split a window where it touches A or B, so that a long lag stays unbiased", DisableDefaultText: true},
				outFlag("write the pairs to `FILE`", ".npz"), seedFlag(), threadsFlag(), jsonFlag(),
			}),
			Action: runSimulate,
		})
	})
}

func timeStepFlag() cli.Flag {
	return &cli.Float64Flag{Name: "dt", Usage: "time step `T`", DefaultText: "from the potential's stiffness"}
}

func simulationFrom(c *cli.Context) (sampling.Simulation, error) {
	s := sampling.Simulation{
		Pairs: c.Int("pairs"), Lag: c.Float64("lag"), Stride: c.Float64("stride"),
		TimeStep: c.Float64("dt"), Split: c.Bool("split"), Seed: c.Uint64("seed"), Progress: progressOf("simulating"),
	}
	if s.Pairs == 0 {
		return s, usagef("say how many pairs to make, as in --pairs 1e5")
	}
	var err error
	if s.SampleBeta, err = betaFrom(c, "sample-beta"); err != nil {
		return s, err
	}
	return s, wantPositive(c, "lag", "dt", "stride")
}

func runSimulate(c *cli.Context) error {
	began := time.Now()
	simulation, err := simulationFrom(c)
	if err != nil {
		return err
	}
	system, err := systemFrom(c)
	if err != nil {
		return err
	}
	summary, err := simulateToFile(c, system, simulation)
	if err != nil {
		return err
	}
	return printSimulation(c, summary, time.Since(began).Seconds())
}

// simulateToFile simulates here, or in Slurm tasks that each write a share.
func simulateToFile(c *cli.Context, system *potentials.System, s sampling.Simulation) (sampling.SimulationSummary, error) {
	if !c.Bool("slurm") {
		return sampling.SimulateFile(c.Context, c.String("out"), system, s)
	}
	type share struct {
		File    string
		Summary sampling.SimulationSummary
	}
	shares, err := gatherFromSlurm(c, c.Int("slurm-tasks"), func(task *slurm.Task) (share, error) {
		s.Part, s.Parts = task.Part, task.Parts
		file := task.File(".npz")
		summary, err := sampling.SimulateFile(c.Context, filepath.Join(slurmFolder(c), file), system, s)
		return share{file, summary}, err
	})
	if err != nil {
		return sampling.SimulationSummary{}, err
	}
	var files []string
	var summaries []sampling.SimulationSummary
	for _, share := range shares {
		files, summaries = append(files, filepath.Join(slurmFolder(c), share.File)), append(summaries, share.Summary)
	}
	return sampling.JoinShares(c.Context, c.String("out"), files, summaries)
}

func printSimulation(c *cli.Context, s sampling.SimulationSummary, seconds float64) error {
	s.Warnings = warn(s.Warnings...)
	result := struct {
		sampling.SimulationSummary
		Seconds float64 `json:"seconds"`
	}{s, seconds}
	return printResult(c, result, func(t *resultText) {
		if s.Pairs == s.Windows {
			t.field("pairs", "%d, of dimension %d", s.Pairs, s.Dim)
		} else {
			t.field("pairs", "%d from %d windows, of dimension %d", s.Pairs, s.Windows, s.Dim)
		}
		t.field("beta", "%.6g, with start points at %.6g", s.Beta, s.SampleBeta)
		t.field("lag", "%.6g, in steps of %.6g", s.Lag, s.TimeStep)
		t.field("effective sample size", "%.0f (%.3g%%)", s.EffectivePairs, 100*s.EffectivePairs/float64(s.Windows))
		t.field("pairs that touch A, B", "%d, %d", s.TouchA, s.TouchB)
		t.field("force evaluations", "%.3g in %.2f s", float64(s.ForceEvaluations), seconds)
		t.field("wrote", "%s", c.String("out"))
	})
}
