package main

import (
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
)

const neuralMethod = "neural"

func init() {
	trainMethods[neuralMethod] = trainNeural
	trainFlags = append(trainFlags,
		neuralCountFlag("layers", "2", "`L` hidden layers"),
		neuralCountFlag("width", "27", "`P` neurons in each layer"),
		&cli.Float64Flag{Name: "rate", Aliases: []string{"learning-rate"}, Usage: "neural: learning `RATE`", DefaultText: "1e-3", Action: onlyForNeural[float64]("rate")},
		neuralCountFlag("patience", "20", "stop after `N` epochs without a lower held-out loss"),
		neuralCountFlag("epochs", "10000", "stop after `N` epochs in any case"),
		&cli.BoolFlag{Name: "plain", Usage: "neural: as in the paper, neither standardize the features nor average the steps", DisableDefaultText: true, Action: onlyForNeural[bool]("plain")},
	)
	committorKinds["neural"] = func(path string) (reference.Committor, error) { return neural.Load(path) }
	kindInspectors["neural"] = inspectNet
}

func neuralCountFlag(name, defaultText, usage string) cli.Flag {
	flag := countFlag(name, 0, "neural: "+usage)
	flag.DefaultText, flag.Action = defaultText, onlyForNeural[any](name)
	return flag
}

func onlyForNeural[T any](name string) func(*cli.Context, T) error {
	return func(c *cli.Context, _ T) error {
		if c.String("method") != neuralMethod {
			return usagef("--%s is a setting of the network: add --method neural, or leave it out", name)
		}
		return nil
	}
}

func neuralSettingsFrom(c *cli.Context) (neural.Settings, error) {
	for _, name := range []string{"kernel", "rank", "bandwidth", "ridge", "iterations", "directions"} {
		if c.IsSet(name) {
			return neural.Settings{}, usagef("--%s means nothing to a network: leave it out, or see --layers, --width, --rate and --epochs", name)
		}
	}
	if err := wantPositive(c, "rate"); err != nil {
		return neural.Settings{}, err
	}
	s := neural.Settings{
		Layers:   c.Int("layers"),
		Width:    c.Int("width"),
		Rate:     c.Float64("rate"),
		Patience: c.Int("patience"),
		Epochs:   c.Int("epochs"),
		Plain:    c.Bool("plain"),
		Seed:     c.Uint64("seed"),
		OnEpoch:  func(epoch int, _ *neural.Net) { showProgress("epochs", epoch, 0) },
	}
	if err := s.Check(); err != nil {
		return s, usageError{err}
	}
	return s, nil
}

func trainNeural(c *cli.Context, source pairs.Source) error {
	settings, err := neuralSettingsFrom(c)
	if err != nil {
		return err
	}
	net, err := neural.Fit(c.Context, source, settings)
	if err != nil {
		return err
	}
	if err := net.Save(c.String("out")); err != nil {
		return err
	}
	facts := netFactsOf(net)
	facts.Warnings = warn(facts.Warnings...)
	if files, ok := source.(*pairs.Files); ok {
		facts.Warnings = append(facts.Warnings, files.Warnings()...)
	}
	result := struct {
		Seconds float64 `json:"seconds"`
		netFacts
	}{time.Since(programStart).Seconds(), facts}
	return printResult(c, result, func(t *resultText) {
		facts.describe(t)
		t.field("wrote", "%s in %.3g s", c.String("out"), result.Seconds)
	})
}

// netFacts are what the commands print of a network.
type netFacts struct {
	Method string `json:"method"`
	neural.Summary
	Dim int `json:"dim"`

	description pairs.Description
}

func netFactsOf(net *neural.Net) netFacts {
	return netFacts{neuralMethod, net.Summary(), net.Dim(), net.Description()}
}

func (f netFacts) describe(t *resultText) {
	t.field("method", "%s: %d layers of %d neurons, %d parameters, learning rate %g", f.Method, f.Layers, f.Width, f.Parameters, f.Rate)
	t.field("pairs", "%d, of which a fifth was held out", f.Pairs)
	t.field("epochs", "%d, of which number %d was kept", f.Epochs, f.BestEpoch)
	t.field("held-out loss", "%.4g", f.Loss)
	describeFlux(t, f.description, f.Flux, f.FluxInterval)
}

func inspectNet(c *cli.Context, path string) error {
	net, err := neural.Load(path)
	if err != nil {
		return err
	}
	d := net.Description()
	result := struct {
		fileFacts
		netFacts
	}{fileFactsOf("neural", path, d), netFactsOf(net)}
	return printResult(c, result, func(t *resultText) {
		t.line("%s: neural network", path)
		t.field("made by", "%s", result.MadeBy)
		describeFeatures(t, d, net.Dim())
		result.describe(t)
		for _, warning := range result.Warnings {
			t.field("warning", "%s", warning)
		}
	})
}
