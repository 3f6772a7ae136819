package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/export"
	"github.com/fastcommittor/committor/internal/safefile"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "export",
			Category:  categoryLearn,
			Usage:     "write a model as code for NumPy, C, OpenMM or PLUMED",
			ArgsUsage: "MODEL",
			UsageText: "fcm export MODEL --to numpy|c|openmm|plumed [--out FILE] [flags]",
			Description: `The code computes q and its gradient from raw input, features included, and needs nothing of fcm.

  numpy   a module with committor() and gradient()           committor.py
  c       a header for C and C++ with fcm_committor()        committor.h
  openmm  a module whose committor_force() is a variable     committor_openmm.py
  plumed  an input for a stock build that defines fcm_q      committor.dat, and its structures`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "to", Usage: "write code for `TARGET`: " + strings.Join(export.Targets, ", "), Required: true},
				&outputFlag{StringFlag: &cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the code to `FILE`", DefaultText: "as listed above", TakesFile: true}},
				&cli.StringFlag{Name: "name", Value: "fcm", Usage: "`PREFIX` of the names in C and PLUMED, to use several models at once"},
				&cli.BoolFlag{Name: "no-states", Usage: "leave out the tests that make q exactly 0 in A and 1 in B", DisableDefaultText: true},
				jsonFlag(),
			},
			Action: runExport,
		}
	})
}

var exportPaths = map[string]string{"numpy": "committor.py", "c": "committor.h", "openmm": "committor_openmm.py", "plumed": "committor.dat"}

type exportSummary struct {
	Files    []string `json:"files"`
	Atoms    int      `json:"atoms"`
	Columns  []string `json:"columns"`
	Warnings []string `json:"warnings"`
}

func runExport(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	if err := wantChoice(c, "to", export.Targets...); err != nil {
		return err
	}
	if err := export.CheckName(c.String("name")); err != nil {
		return usagef("--name: %w", err)
	}
	settings := export.Settings{Target: c.String("to"), Path: exportPaths[c.String("to")], Name: c.String("name"), WithoutStates: c.Bool("no-states")}
	if c.IsSet("out") {
		settings.Path = c.String("out")
	}
	path := c.Args().First()
	q, err := loadCommittor(path)
	if err != nil {
		return err
	}
	model, ok := q.(*fcm.Model)
	if !ok {
		return fmt.Errorf("%s is not a kernel model, and only those can be exported; train with --method auto or paper", path)
	}
	result, err := export.Export(model.Expansion(), model.Description(), settings)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	summary := exportSummary{Atoms: result.Atoms, Columns: append([]string{}, result.Columns...)}
	if summary.Files, err = writeExport(result.Files, path); err != nil {
		return err
	}
	summary.Warnings = warn(result.Warnings...)
	return printResult(c, summary, func(t *resultText) {
		if summary.Atoms > 0 {
			t.field("takes", "the positions of %d atoms, in nm", summary.Atoms)
		}
		if len(summary.Columns) > 0 {
			t.field("takes", "%s: %s", countOf(len(summary.Columns), "column"), abridgedNames(summary.Columns))
		}
		t.field("wrote", "%s", strings.Join(summary.Files, ", "))
	})
}

// writeExport writes the main file last, so that it never lacks the others.
func writeExport(files []export.File, model string) (paths []string, err error) {
	for _, file := range files {
		if err := safefile.CheckOutput(file.Path, model); err != nil {
			return nil, err
		}
		paths = append(paths, file.Path)
	}
	for _, file := range slices.Backward(files) {
		err := safefile.Write(file.Path, func(w io.Writer) error {
			_, err := w.Write(file.Content)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}
