package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/pairs"
)

// pairsFlags say how PAIRS are read.
func pairsFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "a", Usage: "state A, a `CONDITION` over the features (x1, x2, ... if unnamed), in place of the files' states"},
		&cli.StringFlag{Name: "b", Usage: "state B, a `CONDITION` like that of A"},
		weightScaleFlag(),
	}
}

func weightScaleFlag() cli.Flag {
	return &cli.StringFlag{
		Name:        "weights",
		Usage:       "`SCALE` of several files' weights: shared if they have one constant, separate if each file has its own",
		DefaultText: "as the files say, or else shared",
	}
}

// openPairs opens PAIRS and prints their warnings. The command need not have pairsFlags.
func openPairs(c *cli.Context, paths []string) (*pairs.Files, error) {
	options := pairs.Options{A: c.String("a"), B: c.String("b")}
	if (options.A == "") != (options.B == "") {
		return nil, usagef("give both --a and --b, or neither")
	}
	return openPairsWith(c, paths, options)
}

// openPairsWith is openPairs with states that do not come from the flags.
func openPairsWith(c *cli.Context, paths []string, options pairs.Options) (*pairs.Files, error) {
	if err := wantChoice(c, "weights", "shared", "separate"); err != nil {
		return nil, err
	}
	options.Weights = map[string]pairs.WeightScale{"shared": pairs.Shared, "separate": pairs.ByFile}[c.String("weights")]
	source, err := pairs.Open(c.Context, paths, options)
	if err != nil {
		if i := slices.IndexFunc(paths, isOtherFormat); i >= 0 {
			return nil, fmt.Errorf("%s is not a NumPy or MATLAB file of pairs; `fcm import` makes one from tables and trajectories", paths[i])
		}
		return nil, err
	}
	warn(source.Warnings()...)
	return source, nil
}

// aboutFiles names the files in an error that names none of them.
func aboutFiles(paths []string, err error) error {
	if _, misuse := errors.AsType[usageError](err); err == nil || misuse || strings.HasPrefix(err.Error(), "cannot write") {
		return err
	}
	for _, path := range paths {
		if strings.HasPrefix(err.Error(), path) {
			return err
		}
	}
	if len(paths) > 1 {
		return fmt.Errorf("%s and %d more: %w", paths[0], len(paths)-1, err)
	}
	return fmt.Errorf("%s: %w", paths[0], err)
}

// featureName returns the name of column i, counting from 0.
func featureName(d pairs.Description, i int) string {
	if i < len(d.Features) {
		return d.Features[i]
	}
	return fmt.Sprintf("x%d", i+1)
}

// fileFacts are what inspect gives for pairs and for what is learned from them.
type fileFacts struct {
	Kind     string   `json:"kind"`
	MadeBy   string   `json:"made_by,omitempty"`
	Features []string `json:"features,omitempty"`
	A        string   `json:"a,omitempty"`
	B        string   `json:"b,omitempty"`
	Lag      float64  `json:"lag,omitempty"`
}

func fileFactsOf(kind, path string, d pairs.Description) fileFacts {
	return fileFacts{kind, madeBy(path), d.Features, d.A, d.B, d.Lag}
}

// describeFeatures writes what pairs and models both say of their columns.
func describeFeatures(t *resultText, d pairs.Description, dim int) {
	const shown = 8
	var names []string
	for i := range min(dim, shown) {
		names = append(names, featureName(d, i))
	}
	if dim > shown {
		names = append(names[:shown-2], "...", featureName(d, dim-1))
	}
	t.field("features", "%d: %s", dim, strings.Join(names, ", "))
	if d.A != "" && d.B != "" {
		t.field("state A", "%s", d.A)
		t.field("state B", "%s", d.B)
	}
	if d.Recipe != "" {
		t.field("raw input", "turned into features and states by the stored recipe")
	}
	if d.Lag > 0 {
		t.field("lag", "%s", strings.TrimSpace(fmt.Sprintf("%.6g %s", d.Lag, d.TimeUnit)))
	}
}
