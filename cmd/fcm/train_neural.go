package main

import (
	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference/neural"
)

const neuralMethod = "neural"

func neuralFlags() []cli.Flag {
	return []cli.Flag{
		neuralCountFlag("layers", "2", "`L` hidden layers"),
		neuralCountFlag("width", "27", "`P` neurons in each layer"),
		&cli.Float64Flag{Name: "rate", Aliases: []string{"learning-rate"}, Usage: "neural: learning `RATE`", DefaultText: "1e-3", Action: onlyForNeural[float64]("rate")},
		neuralCountFlag("patience", "20", "stop after `N` epochs without a lower held-out loss"),
		neuralCountFlag("epochs", "10000", "stop after `N` epochs in any case"),
		&cli.BoolFlag{Name: "plain", Usage: "neural: as in the paper, neither standardize the features nor average the steps", DisableDefaultText: true, Action: onlyForNeural[bool]("plain")},
	}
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
