package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

// gasConstant is in kJ/(mol K).
const gasConstant = 0.008314462618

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
		spec.Beta = 1 / (gasConstant * c.Float64("temperature"))
	}
	system, warnings, err = reference.ReadSurface(reference.Surface{
		Path: c.String("surface"), Box: spec.Box, Periodic: periodicNames(c), A: c.String("a"), B: c.String("b"), Beta: spec.Beta,
	})
	if err == nil {
		system.Starts = spec.Starts
	}
	return system, warnings, err
}

func inspectReference(c *cli.Context, path string) error {
	solution, err := reference.Load(path)
	if err != nil {
		return err
	}
	result := struct {
		Kind   string `json:"kind"`
		MadeBy string `json:"made_by"`
		reference.Summary
	}{"reference", madeBy(path), solution.Summary()}
	return printResult(c, result, func(t *resultText) {
		t.line("%s: reference", path)
		t.field("made by", "%s", result.MadeBy)
		t.field("A", "%s", result.A)
		t.field("B", "%s", result.B)
		t.field("beta", "%.6g", result.Beta)
		describeReference(t, result.Summary)
		for _, warning := range result.Warnings {
			t.field("warning", "%s", warning)
		}
	})
}

func describeReference(t *resultText, s reference.Summary) {
	var box []string
	for i, axis := range s.Axes {
		box = append(box, fmt.Sprintf("%s from %.6g to %.6g", axis, s.Box[2*i], s.Box[2*i+1]))
		if s.Periodic[i] {
			box[i] += " (periodic)"
		}
	}
	if s.BoxFound {
		box[1] += fmt.Sprintf(" (found; the same as --box %g,%g,%g,%g)", s.Box[0], s.Box[1], s.Box[2], s.Box[3])
	}
	t.field("box", "%s", strings.Join(box, ", "))
	t.field("mesh", "%d quadratic triangles, %d unknowns", s.Triangles, s.Unknowns)
	t.field("error of q", "about %.1e over the box, %.1e over the transition paths (RMS)", s.Error, s.PathError)
	t.field("error of flux", "about %.1e (relative)", s.FluxError)
	t.field("flux", "%s", formatExp(s.LogFlux))
	t.field("rho_a", "%.6g", s.RhoA)
	t.field("rate A to B", "%s", formatExp(s.LogRateAB))
	t.field("rate B to A", "%s", formatExp(s.LogRateBA))
	t.field("transition time", "%.5g", s.TransitionTime)
}

// formatExp writes exp(power), even if that is below the range of a float64.
func formatExp(power float64) string {
	if power > -700 {
		return fmt.Sprintf("%.6g", math.Exp(power))
	}
	exponent := math.Floor(power / math.Ln10)
	return fmt.Sprintf("%.5fe%.0f", math.Pow(10, power/math.Ln10-exponent), exponent)
}
