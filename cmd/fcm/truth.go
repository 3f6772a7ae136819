package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

// A truthData is TRUTH: a committor, its values, or counts of shots.
type truthData struct {
	// points is POINTS, as given or as the truth's own array x.
	points      string
	committor   reference.Committor
	q           []float64
	hits, shots []float64
}

// readTruth reads TRUTH for the given POINTS, which may be empty.
func readTruth(spec, points string) (*truthData, error) {
	truth := &truthData{points: points}
	read := truth.readTable
	if arrays.Is(spec) {
		read = truth.readArrays
	}
	if err := read(spec); err != nil {
		return nil, err
	}
	const rounding = 0.01 // a solver's values overshoot a little
	for i, q := range truth.q {
		if q < -rounding || q > 1+rounding {
			return nil, fmt.Errorf("%s: value %d (counting from 0) is %g, but a committor lies between 0 and 1", spec, i, q)
		}
	}
	if truth.points == "" {
		return nil, usagef("%s holds no points x; give them with --points", spec)
	}
	return truth, nil
}

// predict returns q at the truth's points, and evaluates a truth that is a
// committor there too. If keep is not nil, it sees each block of points.
func (t *truthData) predict(c *cli.Context, q reference.Committor, keep func(*mat.Dense) error) (predicted []float64, err error) {
	err = eachPointBlock(c, t.points, q, func(x *mat.Dense, states []pairs.State) error {
		values, err := predictBlock(q, t.points, x, states)
		predicted = append(predicted, values...)
		if err == nil && t.committor != nil {
			values, err = predictBlock(t.committor, t.points, x, states)
			t.q = append(t.q, values...)
		}
		if err == nil && keep != nil {
			err = keep(x)
		}
		return err
	})
	return predicted, err
}

func (t *truthData) readArrays(spec string) error {
	path, name := arrays.Split(spec)
	f, err := arrays.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.CheckVersion(); err != nil {
		return err
	}
	if load := committorKinds[f.Kind()]; load != nil && name == "" {
		t.committor, err = load(path)
		return err
	}
	if f.Has("x") {
		t.points = cmp.Or(t.points, path+":x")
	}
	switch {
	case name == "" && f.Has("hits") && f.Has("shots"):
		if t.hits, err = readVector(f, "hits"); err == nil {
			t.shots, err = readVector(f, "shots")
		}
	case f.Format == arrays.NPY:
		t.q, err = readVector(f, name)
	default:
		t.q, err = readVector(f, cmp.Or(name, "q"))
	}
	return err
}

func readVector(f *arrays.File, name string) ([]float64, error) {
	a, err := f.Array(name)
	if err != nil {
		return nil, err
	}
	if a.Vector().Width() != 1 {
		return nil, fmt.Errorf("%s: it has the shape %s; save one value for each point", a, arrays.FormatShape(a.Shape))
	}
	values, _, err := f.Floats(name)
	return values, err
}

func (t *truthData) readTable(path string) error {
	reader, err := md.OpenTable(path)
	if err != nil {
		return err
	}
	defer reader.Close()
	var columns []string
	switch header := reader.Header(); {
	case header.Index("hits") >= 0 && header.Index("shots") >= 0:
		columns = []string{"hits", "shots"}
	case header.Index("q") >= 0:
		columns = []string{"q"}
	default:
		warn(reader.Warnings()...) // they name the columns that were left out as text
		return fmt.Errorf("%s has neither the columns hits and shots nor a column q with numbers in them; name them in its first line, and mend any cell that is not a number", path)
	}
	if err := reader.Select(columns...); err != nil {
		return err
	}
	table, err := reader.ReadAll()
	if err != nil {
		return err
	}
	warn(table.Warnings...)
	for i := range table.Rows {
		if row := table.Row(i); len(row) == 1 {
			t.q = append(t.q, row[0])
		} else {
			t.hits, t.shots = append(t.hits, row[0]), append(t.shots, row[1])
		}
	}
	return nil
}
