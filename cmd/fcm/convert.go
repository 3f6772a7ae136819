package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "convert",
			Category:  categoryFiles,
			Usage:     "write a table, trajectory or array as a NumPy array",
			ArgsUsage: "FILE",
			Description: `A table becomes rows×columns, with every whole row as it is written, and NaN for an
empty cell. A trajectory becomes frames×atoms×3 in nm, as stored: molecules are not
made whole or aligned. FILE:NAME picks one array of an npz or MAT file.

  fcm convert COLVAR --columns time,phi,psi --out colvar.npy`,
			Flags: []cli.Flag{
				outFlag("write the array of float64 to `FILE`", ".npy"),
				&cli.StringFlag{Name: "columns", Usage: "keep only these `NAMES` of a table, divided by commas", DefaultText: "all"},
				xyzUnitFlag(),
				jsonFlag(),
			},
			Action: runConvert,
		}
	})
}

// A conversion is what convert wrote.
type conversion struct {
	Shape    []int    `json:"shape"`
	Columns  []string `json:"columns,omitempty"`
	Warnings []string `json:"warnings"`
}

func runConvert(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	spec, out := c.Args().First(), c.String("out")
	if extension := strings.ToLower(filepath.Ext(out)); slices.Contains([]string{".npz", ".mat", ".csv", ".txt", ".xtc", ".dcd", ".pdb"}, extension) {
		return usagef("convert writes only .npy files, not %s; change the name after --out", extension)
	}
	format := md.NPY
	if !arrays.Is(spec) {
		var err error
		if format, err = md.Detect(spec); err != nil {
			return err
		}
	}
	if c.IsSet("columns") && !format.IsTable() {
		return usagef("--columns is for tables, and %s is not one", spec)
	}
	convert := convertArray
	if format.IsTable() {
		convert = convertTable
	} else if format.IsTrajectory() {
		convert = convertTrajectory
	}
	result, err := convert(c, spec, out)
	if err != nil {
		return err
	}
	result.Warnings = warn(result.Warnings...)
	return printResult(c, result, func(t *resultText) {
		t.line("wrote %s: %s", out, arrays.FormatShape(result.Shape))
		if result.Columns != nil {
			t.line("columns: %s", strings.Join(result.Columns, " "))
		}
	})
}

func convertTable(c *cli.Context, path, out string) (conversion, error) {
	table, err := md.OpenTable(path)
	if err != nil {
		return conversion{}, err
	}
	defer table.Close()
	header := table.Header()
	names := header.Names
	if c.IsSet("columns") {
		names = strings.Split(c.String("columns"), ",")
		if err := table.Select(names...); err != nil {
			return conversion{}, err
		}
		for i, name := range names {
			names[i] = header.Names[header.Index(name)]
		}
	}
	table.AllowMissing()
	var missing []string
	rows := 0
	shape, err := saveRows(c, path, out, []int{len(names)}, func() ([]float64, error) {
		row, err := table.Next()
		if rows++; missing == nil {
			if j := arrays.FirstNonFinite(row); j >= 0 {
				missing = []string{fmt.Sprintf("%s: some values are missing or not finite, the first in row %d of column %s; they are NaN or infinite in %s", path, rows, names[j], out)}
			}
		}
		return row, err
	})
	return conversion{shape, names, slices.Concat(table.Warnings(), missing)}, err
}

func convertTrajectory(c *cli.Context, path, out string) (conversion, error) {
	trajectory, err := openTrajectoryFile(c, path)
	if err != nil {
		return conversion{}, err
	}
	defer trajectory.Close()
	var frame md.Frame
	row := make([]float64, 3*trajectory.Atoms())
	shape, err := saveRows(c, path, out, []int{trajectory.Atoms(), 3}, func() ([]float64, error) {
		if err := trajectory.Next(&frame); err != nil {
			return nil, err
		}
		for i, position := range frame.Positions {
			*(*[3]float64)(row[3*i:]) = position
		}
		return row, nil
	})
	return conversion{Shape: shape, Warnings: trajectory.Warnings()}, err
}

// saveRows writes what next returns until io.EOF, and returns the shape.
func saveRows(c *cli.Context, path, out string, rowShape []int, next func() ([]float64, error)) ([]int, error) {
	spool, err := arrays.NewSpool[float64](out, rowShape...)
	if err != nil {
		return nil, err
	}
	defer spool.Close()
	rows, err := countRecords(c, path, func() error {
		row, err := next()
		if err != nil {
			return err
		}
		return spool.Append(row)
	})
	if err != nil {
		return nil, err
	}
	return append([]int{rows}, rowShape...), spool.SaveNPY()
}

// countRecords calls read, for a row or a frame, until it returns io.EOF.
func countRecords(c *cli.Context, path string, read func() error) (int, error) {
	for count := 0; ; count++ {
		if count%256 == 0 {
			if err := c.Context.Err(); err != nil {
				return 0, err
			}
			showProgress("reading", count, 0)
		}
		switch err := read(); {
		case err == nil:
		case !errors.Is(err, io.EOF):
			return 0, err
		case count == 0:
			return 0, fmt.Errorf("%s: it holds no whole row; check that the run wrote any", path)
		default:
			return count, nil
		}
	}
}

func convertArray(c *cli.Context, spec, out string) (conversion, error) {
	file, array, err := arrays.OpenArray(spec)
	if err != nil {
		return conversion{}, err
	}
	defer file.Close()
	if err := array.Numeric(); err != nil {
		return conversion{}, err
	}
	result := conversion{Shape: append([]int{}, array.Shape...)}
	if array.Len() == 0 {
		return result, fmt.Errorf("%s is empty; there is nothing to convert", array)
	}
	if len(array.Shape) == 0 {
		result.Shape = []int{1}
	}
	spool, err := arrays.NewSpool[float64](out, result.Shape[1:]...)
	if err != nil {
		return result, err
	}
	defer spool.Close()
	err = array.EachBlock(func(values []float64) error {
		return errors.Join(c.Context.Err(), spool.Append(values))
	})
	if err != nil {
		return result, err
	}
	return result, spool.SaveNPY()
}
