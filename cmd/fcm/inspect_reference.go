package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/reference"
)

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
