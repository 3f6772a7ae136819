package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

func init() {
	register(func() *cli.Command {
		return withSlurm(&cli.Command{
			Name:      "shoot",
			Category:  categoryCheck,
			Usage:     "measure the committor at points by direct simulation",
			ArgsUsage: "[POINTS]",
			UsageText: "fcm shoot SYSTEM POINTS --out FILE [flags]\nfcm shoot SYSTEM --surface COMMITTOR --out FILE [flags]",
			Description: "Runs from each point go on until they reach A or B. The table of counts is a truth for 'fcm score'.\n\n" +
				"  fcm shoot --system triple-well points.npy --shots 400 --out shots.csv\n" +
				"  fcm score model.npz --points points.npy --truth shots.csv\n\n" +
				"With --surface in place of POINTS, it is the histogram test, from points where a model is 1/2.\n\n" +
				"  fcm shoot --system triple-well --surface model.npz --out shots.csv",
			Flags: slices.Concat(systemFlags(), []cli.Flag{
				startFlag(),
				countFlag("shots", 100, "make `N` runs from each point"),
				&cli.StringFlag{Name: "surface", Usage: "shoot from the surface q = 1/2 of `COMMITTOR`", TakesFile: true},
				countFlag("surface-points", 200, "draw `N` points from the surface"),
				optionalOutputFlag("save-points", "write the points of the surface to `FILE`", ".npy"),
				timeStepFlag(),
				&cli.Float64Flag{Name: "max-time", Usage: "count a run as undecided after the time `T`", DefaultText: "a million default steps"},
				outFlag("write the table hits,shots,undecided to `FILE`", ".csv", ".txt"), seedFlag(), threadsFlag(), jsonFlag(),
			}),
			Action: runShoot,
		})
	})
}

type shootResult struct {
	Points           int      `json:"points"`
	Hits             int      `json:"hits"`
	Shots            int      `json:"shots"`
	Undecided        int      `json:"undecided"`
	TimeStep         float64  `json:"dt"`
	MaxTime          float64  `json:"max_time"`
	ForceEvaluations int64    `json:"force_evaluations"`
	Seconds          float64  `json:"seconds"`
	Warnings         []string `json:"warnings"`
}

func runShoot(c *cli.Context) error {
	if err := checkShootFlags(c); err != nil {
		return err
	}
	system, err := systemFrom(c)
	if err != nil {
		return err
	}
	if c.IsSet("surface") {
		return runHistogramTest(c, system)
	}
	x, err := readPoints(c, c.Args().First(), system)
	if err != nil {
		return err
	}
	if rows, cols := x.Dims(); cols == 1 && rows == system.Dim() {
		x = mat.DenseCopyOf(x.T()) // a vector is one point
	}
	shots, err := shootFrom(c, system, x)
	if err != nil {
		return fmt.Errorf("shooting from %s: %w", c.Args().First(), err)
	}
	if err := shots.Save(c.String("out")); err != nil {
		return err
	}
	result := newShootResult(shots)
	return printResult(c, result, func(t *resultText) { result.describe(t, c.String("out")) })
}

func checkShootFlags(c *cli.Context) error {
	switch surface := c.IsSet("surface"); {
	case surface == (c.NArg() > 0):
		return usagef("give the POINTS to shoot from, or --surface COMMITTOR, but not both")
	case !surface && (c.IsSet("surface-points") || c.IsSet("save-points")):
		return usagef("--surface-points and --save-points need --surface")
	}
	if err := wantArgs(c, 0, 1); err != nil {
		return err
	}
	return wantPositive(c, "dt", "max-time")
}

// shootFrom shoots here, or in Slurm tasks.
func shootFrom(c *cli.Context, system *potentials.System, x mat.Matrix) (*reference.Shots, error) {
	s := reference.Shooting{Shots: c.Int("shots"), TimeStep: c.Float64("dt"), MaxTime: c.Float64("max-time"), Seed: c.Uint64("seed")}
	if !c.Bool("slurm") {
		s.Progress = progressOf("shooting")
		return reference.Shoot(c.Context, system, x, s)
	}
	s.Parts = c.Int("slurm-tasks")
	shares, err := runOnSlurm(c, s.Parts, func(part int) (*reference.Shots, error) {
		s.Part = part
		return reference.Shoot(c.Context, system, x, s)
	})
	if err != nil {
		return nil, err
	}
	for _, share := range shares[1:] {
		shares[0].Add(share)
	}
	return shares[0], nil
}

func newShootResult(shots *reference.Shots) shootResult {
	r := shootResult{
		Points: len(shots.Hits), TimeStep: shots.TimeStep, MaxTime: shots.MaxTime, ForceEvaluations: shots.ForceEvaluations,
		Seconds: time.Since(programStart).Seconds(), Warnings: warn(shots.Warnings()...),
	}
	r.Hits, r.Shots, r.Undecided = shots.Totals()
	return r
}

func (r shootResult) describe(t *resultText, out string) {
	t.field("points", "%d", r.Points)
	t.field("shots", "%d reached B, %d reached A, %d undecided", r.Hits, r.Shots-r.Hits, r.Undecided)
	t.field("time step", "%.6g", r.TimeStep)
	t.field("force evaluations", "%.3g in %.2f s", float64(r.ForceEvaluations), r.Seconds)
	t.field("wrote", "%s", out)
}
