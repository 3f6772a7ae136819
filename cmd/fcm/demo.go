package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/report"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/sampling"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:     "demo",
			Category: categoryStart,
			Usage:    "learn the committor of the 10-D triple well, and check it",
			Description: `Simulates pairs, solves for the true committor by finite elements, trains a model, and scores
it on fresh points. It leaves a report in a folder, and its files for the other commands.`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the files to the folder `DIR`", Value: "fcm-demo", TakesFile: true},
				countFlag("pairs", 200_000, "simulate `N` pairs"),
				seedFlag(), threadsFlag(), jsonFlag(),
			},
			Action: runDemo,
		}
	})
}

// A demo holds what each step leaves for the next.
type demo struct {
	c        *cli.Context
	system   *potentials.System
	solution *reference.Solution
	model    *fcm.Model
	score    reference.Score
	truth    *report.Truth
}

func (d *demo) path(name string) string { return filepath.Join(d.c.String("out"), name) }

func runDemo(c *cli.Context) error {
	if err := os.MkdirAll(c.String("out"), 0o777); err != nil {
		return fmt.Errorf("cannot make the demo's folder: %w; choose another with --out", err)
	}
	system, err := potentials.Named("triple-well", 10)
	if err != nil {
		return err
	}
	d := &demo{c: c, system: system}
	steps := []struct {
		name, doing, file string
		run               func(path string) error
	}{
		{"simulate", fmt.Sprintf("simulating %d pairs of the 10-D triple well", c.Int("pairs")), "pairs.npz", d.simulate},
		{"reference", "solving for the true committor by finite elements", "reference.npz", d.solve},
		{"train", "training", "model.npz", d.train},
		{"score", "scoring on fresh points between A and B", "truth.npz", d.check},
		{"report", "drawing the report", "report.html", d.report},
	}
	seconds := map[string]float64{}
	for i, step := range steps {
		notef("[%d/%d] %s", i+1, len(steps), step.doing)
		start := time.Now()
		if err := step.run(d.path(step.file)); err != nil {
			return err
		}
		seconds[step.name] = time.Since(start).Seconds()
	}

	facts := factsOf(d.model)
	facts.Warnings = warn(facts.Warnings...)
	result := struct {
		reference.Score
		modelFacts
		TrueFlux    float64            `json:"true_flux"`
		Seconds     float64            `json:"seconds"`
		StepSeconds map[string]float64 `json:"step_seconds"`
	}{d.score, facts, d.solution.Summary().Flux, time.Since(programStart).Seconds(), seconds}
	return printResult(c, result, func(t *resultText) {
		t.field("error", "MSE %.2e, RMSE %.4f, largest %.3f, at %d points", d.score.MSE, d.score.RMSE, d.score.MaxError, d.score.Points)
		t.field("flux", "%.4g (95%% interval %.4g to %.4g); the true flux is %.4g", facts.Flux, facts.FluxInterval[0], facts.FluxInterval[1], result.TrueFlux)
		facts.describeDirections(t)
		t.field("", "the true committor depends on x1 and x2 only")
		t.line("")
		for _, step := range steps {
			t.field(step.name, "%.2f s\t%s", seconds[step.name], d.path(step.file))
		}
	})
}

func (d *demo) simulate(path string) error {
	simulation := sampling.Simulation{Pairs: d.c.Int("pairs"), Seed: d.c.Uint64("seed"), Progress: progressOf("simulating")}
	_, err := sampling.SimulateFile(d.c.Context, path, d.system, simulation)
	return err
}

func (d *demo) solve(path string) (err error) {
	if d.solution, err = reference.Solve(d.c.Context, d.system, reference.Settings{}); err != nil {
		return err
	}
	return d.solution.Save(path)
}

func (d *demo) train(path string) error {
	source, err := pairs.Open(d.c.Context, []string{d.path("pairs.npz")}, pairs.Options{})
	if err != nil {
		return err
	}
	defer source.Close()
	if d.model, err = fcm.Fit(d.c.Context, source, fcm.Settings{Seed: d.c.Uint64("seed"), Progress: progressOf("training")}); err != nil {
		return err
	}
	return d.model.Save(path)
}

// check scores the model at the start points of another simulation, as the paper does.
func (d *demo) check(path string) error {
	fresh, _, err := sampling.Simulate(d.c.Context, d.system, sampling.Simulation{Pairs: 25_000, Seed: ^d.c.Uint64("seed")})
	if err != nil {
		return err
	}
	var between []float64
	for i, state := range fresh.XState {
		if state == pairs.Between {
			between = append(between, fresh.X[i*fresh.Dim:][:fresh.Dim]...)
		}
	}
	x := mat.NewDense(len(between)/fresh.Dim, fresh.Dim, between)
	truth, err := d.solution.Predict(nil, x)
	if err != nil {
		return err
	}
	predicted, err := d.model.Predict(nil, x)
	if err != nil {
		return err
	}
	if d.score, err = reference.Compare(predicted, truth); err != nil {
		return err
	}
	d.truth = &report.Truth{X: x, Predicted: predicted, Q: truth}
	return arrays.Save(path, "truth", func(w *arrays.Writer) {
		w.Floats("x", between, len(truth), fresh.Dim)
		w.Floats("q", truth)
	})
}

func (d *demo) report(path string) error {
	source, err := pairs.Open(d.c.Context, []string{d.path("pairs.npz")}, pairs.Options{})
	if err != nil {
		return err
	}
	defer source.Close()
	page, err := report.New(d.c.Context, report.Input{
		Committor: d.model, Name: "the 10-D triple well", Pairs: source, Truth: d.truth,
		Sources: []report.Fact{{Name: "Made by", Value: madeBy(d.path("model.npz"))}},
	})
	if err != nil {
		return err
	}
	return safefile.Write(path, page.WriteHTML)
}
