package main

import (
	"maps"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
)

// Add to these from init.
var (
	// trainMethods are the methods that package fcm does not have. Each fits,
	// saves --out and prints its result.
	trainMethods = map[string]func(c *cli.Context, source pairs.Source) error{}
	// trainFlags are further flags of train.
	trainFlags []cli.Flag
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
algorithm: exponential kernel, rank 1000, bandwidth 1, ridge 1e-6 and 5 iterations.`,
			Flags: slices.Concat([]cli.Flag{
				outFlag("write the model to `FILE`"),
				&cli.StringFlag{Name: "method", Usage: "`NAME` of the method: auto, paper or neural", DefaultText: "auto"},
				kernelFlag(),
				countFlag("rank", 0, "use at most `R` landmarks"),
				&cli.Float64Flag{Name: "bandwidth", Usage: "length scale `E` of the kernel"},
				&cli.Float64Flag{Name: "ridge", Usage: "weight `G` of the penalty on the model's norm"},
				iterationsFlag(),
				countFlag("directions", 0, "keep at most `K` directions of the scaling matrix"),
			}, pairsFlags(), trainFlags, []cli.Flag{seedFlag(), threadsFlag(), jsonFlag()}),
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
	methods := append([]string{"auto", "paper"}, slices.Sorted(maps.Keys(trainMethods))...)
	if err := wantChoice(c, "method", methods...); err != nil {
		return err
	}
	settings, err := settingsFrom(c)
	if err != nil {
		return err
	}
	if c.Bool("slurm") {
		if err := trainOnSlurm(c, &settings); err != nil {
			return err
		}
	}
	source, err := openPairs(c, c.Args().Slice())
	if err != nil {
		return err
	}
	defer source.Close()
	if train := trainMethods[c.String("method")]; train != nil {
		return aboutFiles(c.Args().Slice(), train(c, source))
	}

	model, err := fcm.Fit(c.Context, source, settings)
	if err != nil {
		return aboutFiles(c.Args().Slice(), err)
	}
	if err := model.Save(c.String("out")); err != nil {
		return err
	}
	facts := factsOf(model)
	facts.Warnings = slices.Insert(warn(facts.Warnings...), 0, source.Warnings()...)
	result := struct {
		Seconds float64 `json:"seconds"`
		modelFacts
	}{time.Since(programStart).Seconds(), facts}
	return printResult(c, result, func(t *resultText) {
		facts.describe(t)
		t.field("wrote", "%s in %.3g s", c.String("out"), result.Seconds)
	})
}

func settingsFrom(c *cli.Context) (fcm.Settings, error) {
	if err := wantPositive(c, "bandwidth", "ridge"); err != nil {
		return fcm.Settings{}, err
	}
	s := fcm.Settings{
		Rank:       c.Int("rank"),
		Bandwidth:  c.Float64("bandwidth"),
		Ridge:      c.Float64("ridge"),
		Iterations: c.Int("iterations"),
		Directions: c.Int("directions"),
		Seed:       c.Uint64("seed"),
		Progress:   progressOf("training"),
	}
	if method := c.String("method"); trainMethods[method] == nil {
		s.Method = fcm.Method(method)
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
