package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/potentials"
)

const systemSynopsis = "--system NAME, or --potential FORMULA with --a, --b and --beta"

// systemFlags are the flags that make up SYSTEM.
func systemFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "system", Usage: "a system by `NAME`, as 'fcm systems' lists them"},
		&cli.StringFlag{Name: "potential", Usage: "a system by its energy, a `FORMULA` in x1, x2, ...; needs --a, --b and --beta"},
		&cli.StringFlag{Name: "a", Usage: "state A, a `CONDITION` in x1, x2, ... and the energy V"},
		&cli.StringFlag{Name: "b", Usage: "state B, a `CONDITION` like that of A"},
		&cli.StringFlag{Name: "beta", Usage: "inverse temperature `B`, such as 4 or 1/22"},
		countFlag("dim", 0, "number `D` of coordinates; those that the system does not use are harmonic"),
		&cli.StringFlag{Name: "box", Usage: "reflecting walls at `X0,X1,Y0,Y1`: two numbers for each leading coordinate"},
	}
}

// startFlag goes with systemFlags in the commands that simulate.
func startFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "start", Usage: "a point `X1,X2,...` from which to find the states and start walkers; may be repeated"}
}

// systemFrom builds the SYSTEM of a command line.
func systemFrom(c *cli.Context) (*potentials.System, error) {
	spec, err := specFrom(c)
	if err != nil {
		return nil, err
	}
	return potentials.New(spec)
}

func specFrom(c *cli.Context) (potentials.Spec, error) {
	spec := potentials.Spec{Name: c.String("system"), Potential: c.String("potential"), A: c.String("a"), B: c.String("b"), Dim: c.Int("dim")}
	switch named, typed := spec.Name != "", spec.Potential != ""; {
	case named && typed:
		return spec, usagef("give --system or --potential, not both")
	case !named && !typed:
		return spec, usagef("give a system: --system NAME (see 'fcm systems'), or --potential FORMULA with --a, --b and --beta")
	case typed && (spec.A == "" || spec.B == "" || !c.IsSet("beta")):
		return spec, usagef("--potential needs the states --a and --b, and the inverse temperature --beta")
	}
	err := readSystemNumbers(c, &spec)
	return spec, err
}

// readSystemNumbers reads --beta, --box and --start.
func readSystemNumbers(c *cli.Context, spec *potentials.Spec) (err error) {
	if spec.Beta, err = betaFrom(c, "beta"); err != nil {
		return err
	}
	if c.IsSet("box") {
		if spec.Box, err = parseNumbers(c.String("box")); err != nil {
			return usagef("--box: %v", err)
		}
	}
	for _, text := range c.StringSlice("start") {
		start, err := parseNumbers(text)
		if err != nil {
			return usagef("--start: %v", err)
		}
		spec.Starts = append(spec.Starts, start)
	}
	return nil
}

// betaFrom reads an inverse temperature, which is 0 if not given.
func betaFrom(c *cli.Context, name string) (float64, error) {
	if !c.IsSet(name) {
		return 0, nil
	}
	beta, err := parseNumber(c.String(name))
	if err != nil || beta <= 0 {
		return 0, usagef("--%s must be a positive number, not %q", name, c.String(name))
	}
	return beta, nil
}

// parseNumber reads a constant formula, such as 2, 1/22 or -pi.
func parseNumber(text string) (float64, error) {
	e, err := formula.ParseExpression(text, formula.Scope{})
	if err != nil {
		return 0, err
	}
	if v := e.Eval(nil); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return v, nil
	}
	return 0, fmt.Errorf("%q is not finite", text)
}

// parseNumbers reads constant formulas between commas.
func parseNumbers(text string) ([]float64, error) {
	var numbers []float64
	for part := range strings.SplitSeq(strings.Trim(strings.TrimSpace(text), "[]"), ",") {
		v, err := parseNumber(part)
		if err != nil {
			return nil, fmt.Errorf("%q is not a number; give numbers between commas, as in -2,2,-pi,pi", part)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}
