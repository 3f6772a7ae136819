package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/report"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "report",
			Category:  categoryCheck,
			Usage:     "write a page with the verdict and pictures of a committor",
			ArgsUsage: "COMMITTOR",
			Description: `COMMITTOR is a model or a reference. The page is one file, and works offline. With --pairs it
shows the committor and the free energy over the data, and with --truth the error. TRUTH and
POINTS are as score takes them; for a reference, POINTS defaults to the first file of pairs.

  fcm report model.npz --pairs pairs.npz --out report.html`,
			Flags: slices.Concat([]cli.Flag{
				outFlag("write the page to `FILE`", ".html"),
				listFlag("pairs", "draw over the start points of `PAIRS`, one file or several"),
				weightScaleFlag(),
				listFlag("over", "draw over one or two variables or features, as `NAMES` such as phi,psi"),
				&cli.StringFlag{Name: "truth", Usage: "compare with `TRUTH`", TakesFile: true},
				&cli.StringFlag{Name: "points", Usage: "compare at `POINTS`, as predict takes them", TakesFile: true},
				&cli.StringFlag{Name: "figures", Usage: "also write each plot, and its numbers as CSV, to the folder `DIR`", TakesFile: true},
				&cli.StringFlag{Name: "format", Usage: "`FORMAT` of those plots: svg, png or pdf", Value: "svg"},
			}, tableFlags(), []cli.Flag{threadsFlag(), jsonFlag()}),
			Action: runReport,
		}
	})
}

func runReport(c *cli.Context) error {
	// The shell turns --pairs *.npz into one value and further arguments.
	most := 1
	if c.IsSet("pairs") {
		most = max(1, c.NArg())
	}
	if err := wantArgs(c, 1, most); err != nil {
		return err
	}
	format, err := figure.ParseFormat(c.String("format"))
	if err != nil {
		return usagef("--format: %w", err)
	}
	for _, need := range [][2]string{{"format", "figures"}, {"points", "truth"}, {"weights", "pairs"}} {
		if c.IsSet(need[0]) && !c.IsSet(need[1]) {
			return usagef("--%s has no effect without --%s", need[0], need[1])
		}
	}
	page, err := makeReport(c, c.Args().First(), slices.Concat(c.StringSlice("pairs"), c.Args().Tail()))
	if err != nil {
		return err
	}
	figures := []string{}
	if c.IsSet("figures") {
		if figures, err = saveFigures(c, page, format); err != nil {
			return err
		}
	}
	if err := safefile.Write(c.String("out"), page.WriteHTML); err != nil {
		return err
	}
	result := struct {
		Verdict  report.Grade `json:"verdict"`
		Warnings []string     `json:"warnings"`
		Figures  []string     `json:"figures"`
		Seconds  float64      `json:"seconds"`
	}{page.Verdict.Grade, append([]string{}, page.Warnings...), figures, time.Since(programStart).Seconds()}
	return printResult(c, result, func(t *resultText) {
		t.field("verdict", "%s", page.Verdict.Headline)
		t.field("wrote", "%s in %.3g s", c.String("out"), result.Seconds)
		if len(figures) > 0 {
			t.field("", "the plots and their numbers to %s", c.String("figures"))
		}
	})
}

func makeReport(c *cli.Context, path string, pairsPaths []string) (*report.Page, error) {
	q, err := loadCommittor(path)
	if err != nil {
		return nil, err
	}
	description := descriptionOf(q)
	in := report.Input{Committor: q, Name: filepath.Base(path), Sources: []report.Fact{{Name: "Made by", Value: madeBy(path)}}}
	if in.Over, err = overNames(c, description); err != nil {
		return nil, err
	}
	if len(pairsPaths) > 0 {
		// The states are the model's, which train may have put in place of the files'.
		source, err := openPairsWith(c, pairsPaths, pairs.Options{A: description.A, B: description.B})
		if err != nil {
			return nil, err
		}
		defer source.Close()
		in.Pairs, in.Warnings = source, source.Warnings()
		in.Sources = append(in.Sources, report.Fact{Name: "Pairs", Value: strings.Join(pairsPaths, ", ")})
	}
	if c.IsSet("truth") {
		points := c.String("points")
		if kind, _ := fileKind(c.String("truth")); points == "" && len(pairsPaths) > 0 && committorKinds[kind] != nil {
			points = pairsPaths[0]
		}
		if in.Truth, points, err = predictAtTruth(c, q, c.String("truth"), points); err != nil {
			return nil, err
		}
		in.Sources = append(in.Sources, report.Fact{Name: "Truth", Value: c.String("truth"), Note: "at " + points})
	}
	page, err := report.New(c.Context, in)
	if err != nil {
		return nil, aboutFiles([]string{path}, err)
	}
	warn(page.Warnings[:len(page.Warnings)-len(in.Warnings)]...)
	return page, nil
}

// overNames splits --over at commas, unless the whole is a name.
func overNames(c *cli.Context, d pairs.Description) (names []string, err error) {
	for _, value := range c.StringSlice("over") {
		if slices.Contains(d.Features, value) || slices.Contains(d.Variables, value) {
			names = append(names, value)
			continue
		}
		for name := range strings.SplitSeq(value, ",") {
			names = append(names, strings.TrimSpace(name))
		}
	}
	if len(names) > 2 || len(names) == 2 && names[0] == names[1] {
		return nil, usagef("--over takes one name or two different ones, such as phi,psi")
	}
	return names, nil
}

// predictAtTruth reads TRUTH with its points, and also returns where those came from.
func predictAtTruth(c *cli.Context, q reference.Committor, spec, points string) (*report.Truth, string, error) {
	truth, err := readTruth(spec, points)
	if err != nil {
		return nil, "", err
	}
	var values []float64
	predicted, err := truth.predict(c, q, func(x *mat.Dense) error {
		for i := range x.RawMatrix().Rows {
			values = append(values, x.RawRowView(i)...)
		}
		return memory.Check("reading "+truth.points, 16*float64(len(values)))
	})
	if err != nil {
		return nil, "", err
	}
	if len(predicted) == 0 {
		return nil, "", fmt.Errorf("%s holds no points", truth.points)
	}
	t := &report.Truth{X: mat.NewDense(len(predicted), len(values)/len(predicted), values), Predicted: predicted, Q: truth.q, Hits: truth.hits, Shots: truth.shots}
	if _, err := t.Score(); err != nil {
		return nil, "", fmt.Errorf("%s: %w", spec, err)
	}
	return t, truth.points, nil
}

// saveFigures writes nothing unless every file may be written.
func saveFigures(c *cli.Context, page *report.Page, format figure.Format) (paths []string, err error) {
	dir, pictures := c.String("figures"), page.Pictures()
	if resolvedPath(dir) == resolvedPath(c.String("out")) {
		return nil, usagef("--figures and --out both name %s; give the figures a folder of their own", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder for the figures: %w; choose another with --figures", err)
	}
	names := slices.Sorted(maps.Keys(pictures))
	for _, name := range names {
		path := filepath.Join(dir, name+"."+string(format))
		for _, file := range []string{path, figure.CSVPath(path)} {
			if resolvedPath(file) == resolvedPath(c.String("out")) {
				return nil, usagef("--out names %s, which is one of the figures' files; choose another name", file)
			}
			if err := checkOutputPath(c, file); err != nil {
				return nil, err
			}
		}
		paths = append(paths, path)
	}
	return paths, par.For(c.Context, len(names), func(_, i int) error { return figure.Save(paths[i], pictures[names[i]]...) })
}
