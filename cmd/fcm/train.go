package main

import (
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference/neural"
)

func init() {
	register(func() *cli.Command {
		return withSlurm(&cli.Command{
			Name:      "train",
			Category:  categoryLearn,
			Usage:     "learn the committor from pairs",
			ArgsUsage: "PAIRS...",
			Description: `PAIRS are npz or MAT files with start points x, end points y, weights w or log_w, and the
states x_state and y_state (0 between, 1 in A, 2 in B). They need not fit in memory.
The method auto chooses every setting that is not given. The method paper is the published
algorithm: exponential kernel, rank 1000, bandwidth 1, ridge 1e-6 and 5 iterations.

  fcm train pairs.npz --out model.npz`,
			Flags: slices.Concat([]cli.Flag{
				outFlag("write the model to `FILE`", ".npz"),
				&cli.StringFlag{Name: "method", Usage: "`NAME` of the method: auto, paper or neural", DefaultText: "auto"},
				kernelFlag(),
				countFlag("rank", 0, "use at most `R` landmarks"),
				&cli.Float64Flag{Name: "bandwidth", Usage: "length scale `E` of the kernel"},
				&cli.Float64Flag{Name: "ridge", Usage: "weight `G` of the penalty on the model's norm"},
				iterationsFlag(),
				countFlag("directions", 0, "keep at most `K` directions of the scaling matrix"),
			}, pairsFlags(), neuralFlags(), []cli.Flag{seedFlag(), threadsFlag(), jsonFlag()}),
			Action: runTrain,
		})
	})
}

func kernelFlag() cli.Flag {
	return &cli.StringFlag{Name: "kernel", Usage: "`NAME` of the kernel: exponential, matern32, matern52 or square-exponential"}
}

func iterationsFlag() cli.Flag {
	return countFlag("iterations", 0, "fit `T` times, updating the scaling matrix in between")
}

// programStart is when the command began, for the times that it reports.
var programStart = time.Now()

func runTrain(c *cli.Context) error {
	if err := wantArgs(c, 1, -1); err != nil {
		return err
	}
	if err := wantChoice(c, "method", string(fcm.Auto), string(fcm.Paper), neuralMethod); err != nil {
		return err
	}
	fit, err := fitterFrom(c)
	if err != nil {
		return err
	}
	source, err := openPairs(c, c.Args().Slice())
	if err != nil {
		return err
	}
	defer source.Close()
	q, err := fit(source)
	if err != nil {
		return aboutFiles(c.Args().Slice(), err)
	}
	if err := q.Save(c.String("out")); err != nil {
		return err
	}
	return printTrained(c, q, source.Warnings())
}

// fitterFrom checks the method's settings, before any pairs are read.
func fitterFrom(c *cli.Context) (func(pairs.Source) (learnedCommittor, error), error) {
	if method := c.String("method"); c.Bool("slurm") && c.IsSet("method") && method != string(fcm.Auto) {
		return nil, usagef("the method %s runs on one machine only; leave out --slurm or --method", method)
	}
	if c.String("method") == neuralMethod {
		settings, err := neuralSettingsFrom(c)
		return func(source pairs.Source) (learnedCommittor, error) { return neural.Fit(c.Context, source, settings) }, err
	}
	settings, err := settingsFrom(c)
	if err == nil && c.Bool("slurm") {
		err = trainOnSlurm(c, &settings)
	}
	return func(source pairs.Source) (learnedCommittor, error) { return fcm.Fit(c.Context, source, settings) }, err
}

func settingsFrom(c *cli.Context) (fcm.Settings, error) {
	if err := wantPositive(c, "bandwidth", "ridge"); err != nil {
		return fcm.Settings{}, err
	}
	s := fcm.Settings{
		Method:     fcm.Method(c.String("method")),
		Rank:       c.Int("rank"),
		Bandwidth:  c.Float64("bandwidth"),
		Ridge:      c.Float64("ridge"),
		Iterations: c.Int("iterations"),
		Directions: c.Int("directions"),
		Seed:       c.Uint64("seed"),
		Progress:   progressOf("training"),
	}
	var err error
	if s.Kernel, err = kernelFrom(c); err != nil {
		return s, err
	}
	if err := s.Check(); err != nil {
		return s, usageError{err}
	}
	return s, nil
}

func kernelFrom(c *cli.Context) (fcm.Kernel, error) {
	if !c.IsSet("kernel") {
		return "", nil
	}
	kernel, err := fcm.ParseKernel(c.String("kernel"))
	if err != nil {
		return "", usageError{err}
	}
	return kernel, nil
}
