package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/sampling"
)

func runHistogramTest(c *cli.Context, system *potentials.System) error {
	q, err := loadCommittor(c.String("surface"))
	if err != nil {
		return err
	}
	x, warnings, err := sampling.SurfacePoints(c.Context, system, q, c.Int("surface-points"), c.Uint64("seed"))
	if err != nil {
		return fmt.Errorf("the surface of %s: %w", c.String("surface"), err)
	}
	shots, err := shootFrom(c, system, x)
	if err != nil {
		return err
	}
	if c.IsSet("save-points") {
		rows, dim := x.Dims()
		if err := arrays.SaveNPY(c.String("save-points"), x.RawMatrix().Data, rows, dim); err != nil {
			return err
		}
	}
	if err := shots.Save(c.String("out")); err != nil {
		return err
	}
	result := struct {
		shootResult
		Histogram reference.Histogram `json:"histogram"`
	}{newShootResult(shots), shots.Histogram()}
	result.Warnings = append(result.Warnings, warn(slices.Concat(warnings, result.Histogram.Warnings())...)...)
	return printResult(c, result, func(t *resultText) {
		describeHistogram(t, result.Histogram)
		result.describe(t, c.String("out"))
	})
}

func describeHistogram(t *resultText, h reference.Histogram) {
	const longestBar = 40
	t.line("measured q\tpoints")
	for i, count := range h.Counts {
		bar := strings.Repeat("#", count*longestBar/max(slices.Max(h.Counts[:]), 1))
		t.line("%.1f to %.1f\t%s", float64(i)/10, float64(i+1)/10, strings.TrimRight(fmt.Sprintf("%6d %s", count, bar), " "))
	}
	t.line("")
	t.field("mean", "%.3f ± %.3f (0.5 on the true surface)", h.Mean, h.MeanError)
	t.field("spread", "%.3f, or %.3f without the counting noise of %.3f (0 on the true surface)", h.Spread, h.Excess, h.Noise)
}
