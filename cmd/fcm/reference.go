package main

import (
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/units"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "reference",
			Category:  categoryCheck,
			Usage:     "solve for the true committor and the rates of a 2-D system",
			UsageText: "fcm reference SYSTEM --out FILE [flags]\nfcm reference --surface FILE --a CONDITION --b CONDITION --beta B --out FILE [flags]",
			Description: `Solves the committor equation by adaptive finite elements, for a named system, a typed
potential or a free-energy surface on a grid. Without --box it finds one.

  fcm reference --system mueller-brown --out ref.npz
  fcm reference --potential '(x1^2-1)^2 + 2*x2^2' --beta 4 \
      --a 'x1 < -0.9' --b 'disc(x1,x2,1,0,0.2)' --out ref.npz
  fcm reference --surface fes.dat --temperature 300 \
      --a 'disc(phi,psi,-1.4,1.1,0.2)' --b 'disc(phi,psi,1.1,-0.8,0.2)' --out ref.npz`,
			Flags: append(systemFlags(),
				&cli.StringFlag{Name: "surface", Usage: "a system by its free energy on a grid: a `FILE` such as PLUMED's fes.dat, or a 2-D array", TakesFile: true},
				&cli.Float64Flag{Name: "temperature", Usage: "temperature in `KELVIN`, in place of --beta, for a surface in kJ/mol"},
				&cli.StringFlag{Name: "periodic", Usage: "the periodic `AXES`, such as x1 or x1,x2; PLUMED's files mark their own"},
				&cli.StringSliceFlag{Name: "start", Usage: "a point `X1,X2` in a state that is hard to find; may be repeated"},
				&cli.Float64Flag{Name: "tolerance", Usage: "refine until the RMS error of q and the relative error of the flux are below `E`", Value: 1e-5, DefaultText: "1e-5"},
				&cli.BoolFlag{Name: "paths-only", Usage: "meet the tolerance on the transition paths and in the flux, not over the whole box", DisableDefaultText: true},
				countFlag("max-unknowns", 2_000_000, "stop refining at `N` unknowns"),
				outFlag("write the reference to `FILE`", ".npz"),
				optionalOutputFlag("vtk", "also write the mesh and fields, for ParaView, to `FILE`", ".vtk", ".vtu"),
				optionalOutputFlag("fields", "also write the fields on a grid to `FILE`", ".npz"),
				countFlag("grid", 201, "`N` points on each axis of --fields"),
				threadsFlag(), jsonFlag(),
			),
			Action: runReference,
		}
	})
}

func runReference(c *cli.Context) error {
	if err := wantPositive(c, "tolerance", "temperature"); err != nil {
		return err
	}
	if c.Int("grid") < 2 {
		return usagef("--grid must be at least 2")
	}
	settings := reference.Settings{
		Tolerance: c.Float64("tolerance"), MaxUnknowns: c.Int("max-unknowns"), PathsOnly: c.Bool("paths-only"),
		Progress: func(unknowns int) { showProgress("unknowns", unknowns, 0) },
	}
	var (
		system   *potentials.System
		warnings []string
		err      error
	)
	if c.IsSet("surface") {
		system, warnings, err = surfaceFrom(c)
	} else if settings.Periodic, err = periodicCoordinates(c); err == nil {
		system, err = systemFrom(c)
	}
	if err != nil {
		return err
	}
	warnings = warn(warnings...)
	start := time.Now()
	solution, err := reference.Solve(c.Context, system, settings)
	if err != nil {
		return err
	}
	result := struct {
		reference.Summary
		Seconds float64 `json:"seconds"`
	}{solution.Summary(), time.Since(start).Seconds()}
	result.Warnings = append(warnings, warn(result.Warnings...)...)
	if err := saveReference(c, solution); err != nil {
		return err
	}
	return printResult(c, result, func(t *resultText) {
		describeReference(t, result.Summary)
		t.field("time", "%.2f s", result.Seconds)
		for _, flag := range []string{"out", "vtk", "fields"} {
			if c.IsSet(flag) {
				t.field("wrote", "%s", c.String(flag))
			}
		}
	})
}

func saveReference(c *cli.Context, solution *reference.Solution) error {
	err := solution.Save(c.String("out"))
	if err == nil && c.IsSet("vtk") {
		err = solution.SaveVTK(c.String("vtk"))
	}
	if err == nil && c.IsSet("fields") {
		err = solution.SaveFields(c.String("fields"), c.Int("grid"), c.Int("grid"))
	}
	return err
}

func periodicNames(c *cli.Context) []string {
	return strings.FieldsFunc(c.String("periodic"), func(r rune) bool { return r == ',' || r == ' ' })
}

// periodicCoordinates reads --periodic for a named or typed system.
func periodicCoordinates(c *cli.Context) (periodic [2]bool, err error) {
	if c.IsSet("temperature") {
		return periodic, usagef("--temperature goes with --surface; give a formula's temperature as --beta")
	}
	for _, name := range periodicNames(c) {
		if name != "x1" && name != "x2" {
			return periodic, usagef("--periodic is x1, x2 or x1,x2, not %q", c.String("periodic"))
		}
		periodic[name[1]-'1'] = true
	}
	return periodic, nil
}

func surfaceFrom(c *cli.Context) (system *potentials.System, warnings []string, err error) {
	for _, flag := range []string{"system", "potential", "dim"} {
		if c.IsSet(flag) {
			return nil, nil, usagef("give --surface or --%s, not both", flag)
		}
	}
	if c.String("a") == "" || c.String("b") == "" || c.IsSet("beta") == c.IsSet("temperature") {
		return nil, nil, usagef("--surface needs the states --a and --b, and one of --temperature and --beta")
	}
	var spec potentials.Spec
	if err := readSystemNumbers(c, &spec); err != nil {
		return nil, nil, err
	}
	if c.IsSet("temperature") {
		spec.Beta = 1 / (units.GasConstant * c.Float64("temperature"))
	}
	system, warnings, err = reference.ReadSurface(reference.Surface{
		Path: c.String("surface"), Box: spec.Box, Periodic: periodicNames(c), A: c.String("a"), B: c.String("b"), Beta: spec.Beta,
	})
	if err == nil {
		system.Starts = spec.Starts
	}
	return system, warnings, err
}
