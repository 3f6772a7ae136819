package main

import (
	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sampling"
)

func listFlag(name, usage string) cli.Flag {
	return &cli.StringSliceFlag{Name: name, Usage: usage, KeepSpace: true}
}

// tableFlags say how to read a run with its table.
func tableFlags() []cli.Flag {
	return []cli.Flag{
		listFlag("table", "`FILE` with further columns for the frames of a run; one per run"),
		&cli.StringFlag{Name: "length-unit", Usage: "`UNIT` of XYZ files and arrays of atoms: nm or angstrom"},
		&cli.StringFlag{Name: "timestep", Usage: "the engine's step, a `TIME` such as 2fs, for a table that counts in steps"},
		&cli.BoolFlag{Name: "ignore-times", Usage: "take frames and rows as evenly spaced and in step", DisableDefaultText: true},
	}
}

// runFlags say how to read, weigh and thin out runs.
func runFlags() []cli.Flag {
	return append(tableFlags(),
		listFlag("bias", "`COLUMNS`, arrays or files with the bias energy; several are added"),
		&cli.Float64Flag{Name: "temperature", Usage: "temperature of the run, in `KELVIN`"},
		&cli.StringFlag{Name: "bias-unit", Usage: "`UNIT` of the bias: kJ/mol, kcal/mol, eV or kT", DefaultText: "kJ/mol"},
		listFlag("weights", "`COLUMN`, array or file with the weight of each frame"),
		listFlag("log-weights", "`COLUMN`, array or file with the logarithm of that weight"),
		&cli.StringFlag{Name: "walker", Usage: "`COLUMN` that tells the walkers of one table apart"},
		&cli.StringFlag{Name: "dt", Usage: "`TIME` between frames, for a run that gives none or a wrong one"},
		&cli.StringFlag{Name: "skip", Usage: "leave out the start of each run: a `SPAN` of frames or time, such as 100 or 2ns"},
		countFlag("stride", 1, "let only every `N`th frame start a pair, or be picked"),
	)
}

// runSettingsFrom reads those of the run flags that the command has.
func runSettingsFrom(c *cli.Context, runs ...string) (s sampling.RunSettings, err error) {
	s = sampling.RunSettings{
		Runs: runs, Tables: c.StringSlice("table"), LengthUnit: c.String("length-unit"),
		Bias: c.StringSlice("bias"), Weights: c.StringSlice("weights"), LogWeights: c.StringSlice("log-weights"),
		BiasUnit: c.String("bias-unit"), Temperature: c.Float64("temperature"),
		Walker: c.String("walker"), IgnoreTimes: c.Bool("ignore-times"), Stride: c.Int("stride"),
	}
	if err := wantPositive(c, "temperature"); err != nil {
		return s, err
	}
	if s.TimeStep, err = timeFrom(c, "timestep"); err != nil {
		return s, err
	}
	if s.FrameTime, err = timeFrom(c, "dt"); err != nil {
		return s, err
	}
	s.Skip, err = spanFrom(c, "skip")
	return s, err
}

func spanFrom(c *cli.Context, name string) (sampling.Span, error) {
	if !c.IsSet(name) {
		return sampling.Span{}, nil
	}
	span, err := sampling.ParseSpan(c.String(name))
	if err != nil {
		return span, usagef("--%s: %w", name, err)
	}
	return span, nil
}

// timeFrom reads a time in ps, which is also the unit of a bare number.
func timeFrom(c *cli.Context, name string) (float64, error) {
	if !c.IsSet(name) {
		return 0, nil
	}
	for _, unit := range []string{"", "ps"} {
		if span, err := sampling.ParseSpan(c.String(name) + unit); err == nil && span.Time > 0 {
			return span.Time, nil
		}
	}
	return 0, usagef("--%s is a positive time, such as 0.2ps or 2fs, not %q", name, c.String(name))
}

// openRawPoints opens POINTS that are a run, not an array of features.
func openRawPoints(c *cli.Context, spec string, description pairs.Description) (pointSource, error) {
	settings, err := runSettingsFrom(c, spec)
	if err != nil {
		return nil, err
	}
	frames, err := sampling.OpenFrames(settings, description)
	if err != nil {
		return nil, err
	}
	frames.Progress = progressOf("frames")
	return rawPoints{frames}, nil
}

type rawPoints struct{ *sampling.Frames }

func (p rawPoints) Close() {
	p.Frames.Close()
	warn(p.Warnings()...)
}
