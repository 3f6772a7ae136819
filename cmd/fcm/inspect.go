package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "inspect",
			Category:  categoryFiles,
			Usage:     "describe any file that fcm reads or writes",
			ArgsUsage: "FILE",
			Description: `FILE is pairs, a model, a reference, NumPy or MATLAB arrays, a table or a trajectory.
FILE:NAME describes one array of an npz or MAT file.`,
			Flags:  []cli.Flag{jsonFlag()},
			Action: runInspect,
		}
	})
}

func runInspect(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	spec := c.Args().First()
	if !arrays.Is(spec) {
		return inspectTableOrTrajectory(c, spec)
	}
	path, name := arrays.Split(spec)
	f, err := arrays.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if name != "" {
		return inspectArrays(c, f, name)
	}
	if err := f.CheckVersion(); err != nil {
		return err
	}
	kind := f.Kind()
	if kind == "" && (f.Has("x") && f.Has("y") || f.Has("X_") && f.Has("Y_")) {
		kind = "pairs"
	}
	switch kind {
	case "pairs":
		return inspectPairs(c, path)
	case "model":
		return inspectLearned(c, path, kind, "model")
	case "neural":
		return inspectLearned(c, path, kind, "neural network")
	case "reference":
		return inspectReference(c, path)
	}
	return inspectArrays(c, f, f.Names()...)
}

// madeBy returns how one of our archives was made, or "".
func madeBy(path string) string {
	f, err := arrays.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	return f.MadeBy()
}

type arrayFacts struct {
	Name      string    `json:"name"`
	Shape     []int     `json:"shape"`
	Type      string    `json:"type"`
	Range     []float64 `json:"range,omitempty"`
	NonFinite int       `json:"non_finite,omitempty"`
}

func inspectArrays(c *cli.Context, f *arrays.File, names ...string) error {
	result := struct {
		Kind   string        `json:"kind"`
		Format arrays.Format `json:"format"`
		MadeBy string        `json:"made_by,omitempty"`
		Arrays []arrayFacts  `json:"arrays"`
	}{Kind: cmp.Or(f.Kind(), "arrays"), Format: f.Format, MadeBy: f.MadeBy(), Arrays: []arrayFacts{}}
	for _, name := range names {
		a, err := f.Array(name)
		if err != nil {
			return err
		}
		facts, err := scanArray(c, a)
		if err != nil {
			return err
		}
		result.Arrays = append(result.Arrays, facts)
	}
	return printResult(c, result, func(t *resultText) {
		t.line("%s: %s (%s)", f.Path, result.Kind, f.Format)
		if result.MadeBy != "" {
			t.line("made by %s", result.MadeBy)
		}
		t.line("array\tshape\ttype\tvalues")
		for _, a := range result.Arrays {
			values := "-"
			if a.Range != nil {
				values = fmt.Sprintf("%.6g to %.6g", a.Range[0], a.Range[1])
			}
			if a.NonFinite > 0 {
				values += fmt.Sprintf(", and %d NaN or infinite", a.NonFinite)
			}
			t.line("%s\t%s\t%s\t%s", cmp.Or(a.Name, "-"), arrays.FormatShape(a.Shape), a.Type, values)
		}
	})
}

func scanArray(c *cli.Context, a *arrays.Array) (arrayFacts, error) {
	facts := arrayFacts{Name: a.Name, Shape: append([]int{}, a.Shape...), Type: a.Type}
	if err := a.Numeric(); err != nil {
		if a.Name == "" && !a.IsText() {
			return facts, err // nothing in the file can be used
		}
		if !a.IsText() {
			warn(err.Error())
		}
		return facts, nil
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	err := a.EachBlock(func(values []float64) error {
		for _, v := range values {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				facts.NonFinite++
			} else {
				lowest, highest = min(lowest, v), max(highest, v)
			}
		}
		return c.Context.Err()
	})
	if lowest <= highest {
		facts.Range = []float64{lowest, highest}
	}
	return facts, err
}
