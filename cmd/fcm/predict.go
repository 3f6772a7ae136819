package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "predict",
			Category:  categoryLearn,
			Usage:     "evaluate a committor at points",
			ArgsUsage: "COMMITTOR POINTS",
			Description: `COMMITTOR is a model or a reference. POINTS is an array with a row per point, a file with an
array x, FILE:NAME, or a run of the kind that the model was trained on. An output has one value
per point, as text or as an array according to its name.

  fcm predict model.npz points.npy --out q.npy --error error.npy`,
			Flags: slices.Concat([]cli.Flag{
				outFlag("write the committor to `FILE`", columnFormats...),
				optionalOutputFlag("error", "write the standard errors to `FILE`", columnFormats...),
			}, tableFlags(), []cli.Flag{threadsFlag(), jsonFlag()}),
			Action: runPredict,
		}
	})
}

type prediction struct {
	Points   int      `json:"points"`
	Min      float64  `json:"min"`
	Max      float64  `json:"max"`
	Warnings []string `json:"warnings"`
}

func runPredict(c *cli.Context) error {
	if err := wantArgs(c, 2, 2); err != nil {
		return err
	}
	path, spec := c.Args().Get(0), c.Args().Get(1)
	q, err := loadCommittor(path)
	if err != nil {
		return err
	}
	valuesFile, err := createColumn(c.String("out"), "q")
	if err != nil {
		return err
	}
	defer valuesFile.Close()
	var errorsFile columnFile
	if c.IsSet("error") {
		if errorsFile, err = createColumn(c.String("error"), "standard_error"); err != nil {
			return err
		}
		defer errorsFile.Close()
	}

	result, toldStates := prediction{Min: math.Inf(1), Max: math.Inf(-1)}, false
	err = eachPointBlock(c, spec, q, func(x *mat.Dense, states []pairs.State) error {
		values, err := predictBlock(q, spec, x, states)
		if err != nil {
			return err
		}
		result.Points += len(values)
		result.Min, result.Max = min(result.Min, floats.Min(values)), max(result.Max, floats.Max(values))
		toldStates = states != nil
		if err := valuesFile.Append(values); err != nil || errorsFile == nil {
			return err
		}
		if values, err = standardErrors(q, x, states); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return errorsFile.Append(values)
	})
	if err == nil && result.Points == 0 {
		err = fmt.Errorf("%s holds no points", spec)
	}
	if err == nil && errorsFile != nil {
		err = errorsFile.Commit()
	}
	if err == nil {
		err = valuesFile.Commit()
	}
	if err != nil {
		return err
	}
	result.Warnings = warn()
	if model, ok := q.(interface{ KnowsStates() bool }); ok && !model.KnowsStates() && !toldStates {
		result.Warnings = warn(path + " cannot tell whether these points lie in A or B, where its values need not be 0 and 1: " +
			"set those values yourself, or train with the conditions --a and --b")
	}
	return printResult(c, result, func(t *resultText) {
		t.line("wrote %s: %d values from %.4g to %.4g", c.String("out"), result.Points, result.Min, result.Max)
	})
}

func standardErrors(q reference.Committor, x *mat.Dense, states []pairs.State) ([]float64, error) {
	model, ok := q.(interface {
		StandardError([]float64, mat.Matrix) ([]float64, error)
	})
	if !ok {
		return nil, errors.New("this kind of committor has no standard errors; leave out --error")
	}
	values, err := model.StandardError(nil, x)
	if err != nil {
		return nil, err
	}
	for i, state := range states {
		if state != pairs.Between {
			values[i] = 0
		}
	}
	return values, nil
}
