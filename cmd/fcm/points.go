package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/sampling"
)

// A pointSource gives POINTS block by block.
type pointSource interface {
	// Next returns the next block, valid until the next call, or io.EOF. The
	// states are nil if the source cannot tell them.
	Next() (x *mat.Dense, states []pairs.State, err error)
	Close()
}

// pointsWanted says which columns a committor or a system takes. They are
// named, so that a table with those names may have them in any order, and others too.
func pointsWanted(taker any) (d pairs.Description, dim int) {
	if sized, ok := taker.(interface{ Dim() int }); ok {
		dim = sized.Dim()
	}
	switch taker := taker.(type) {
	case learnedCommittor:
		d = taker.Description()
	case *reference.Solution:
		axes := taker.Summary().Axes
		d.Features = axes[:]
	}
	if len(d.Features) == 0 {
		for i := range dim {
			d.Features = append(d.Features, featureName(d, i))
		}
	}
	return d, dim
}

// openPoints opens POINTS for a committor or a system.
func openPoints(c *cli.Context, spec string, taker any) (pointSource, error) {
	description, dim := pointsWanted(taker)
	switch raw, err := sampling.IsRun(spec, description); {
	case err != nil:
		return nil, err
	case raw:
		return openRawPoints(c, spec, description)
	}
	file, array, err := arrays.OpenArray(spec, "x", "X_")
	if err != nil {
		return nil, err
	}
	// MATLAB code often keeps a point per column.
	if file.Format == arrays.MAT && len(array.Shape) == 2 && array.Rows() == dim && array.Width() != dim {
		array = array.Transposed()
	}
	source := &arrayPoints{file: file, array: array, rows: array.Rows(), dim: array.Width()}
	// A vector is many points in one dimension, or one point in several.
	if len(array.Shape) == 1 && array.Len() == dim {
		source.rows, source.dim = 1, array.Len()
	}
	err = array.Numeric()
	if err == nil && array.Len() == 0 {
		err = fmt.Errorf("%s holds no points; save a row for each point", array)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return source, nil
}

// valuesPerBlock bounds the memory that a block of points takes.
const valuesPerBlock = 1 << 20

type arrayPoints struct {
	file      *arrays.File
	array     *arrays.Array
	rows, dim int
	next      int
	buffer    []float64
}

func (p *arrayPoints) Next() (*mat.Dense, []pairs.State, error) {
	if p.next == p.rows {
		if err := p.array.Verify(); err != nil {
			return nil, nil, err
		}
		return nil, nil, io.EOF
	}
	count := min(p.rows-p.next, max(1, valuesPerBlock/p.dim))
	if p.buffer == nil {
		p.buffer = make([]float64, count*p.dim)
	}
	values := p.buffer[:count*p.dim]
	lo := p.next
	p.next += count
	if err := p.array.Read(values, lo, lo+len(values)/p.array.Width()); err != nil {
		return nil, nil, err
	}
	showProgress("points", p.next, p.rows)
	return mat.NewDense(count, p.dim, values), nil, p.array.CheckFinite(values, lo)
}

func (p *arrayPoints) Close() { p.file.Close() }

// eachPointBlock calls visit with every block of POINTS.
func eachPointBlock(c *cli.Context, spec string, taker any, visit func(*mat.Dense, []pairs.State) error) error {
	source, err := openPoints(c, spec, taker)
	if err != nil {
		return err
	}
	defer source.Close()
	for c.Context.Err() == nil {
		x, states, err := source.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(x, states)
		}
		if err != nil {
			return err
		}
	}
	return c.Context.Err()
}

// readPoints reads all of POINTS for a committor or a system.
func readPoints(c *cli.Context, spec string, taker any) (*mat.Dense, error) {
	var values []float64
	var dim int
	err := eachPointBlock(c, spec, taker, func(x *mat.Dense, _ []pairs.State) error {
		var rows int
		rows, dim = x.Dims()
		for i := range rows {
			values = append(values, x.RawRowView(i)...)
		}
		return memory.Check("reading "+spec, 16*float64(len(values)))
	})
	if err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, fmt.Errorf("%s holds no points", spec)
	}
	return mat.NewDense(len(values)/dim, dim, values), nil
}

// predictBlock evaluates q on a block of spec, and is exact where the block
// says that a point lies in a state.
func predictBlock(q reference.Committor, spec string, x *mat.Dense, states []pairs.State) ([]float64, error) {
	values, err := q.Predict(nil, x)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec, err)
	}
	for i, state := range states {
		switch state {
		case pairs.A:
			values[i] = 0
		case pairs.B:
			values[i] = 1
		}
	}
	if arrays.FirstNonFinite(values) >= 0 {
		return nil, fmt.Errorf("%s: the committor is not finite at some of the points; check their units against the training data's", spec)
	}
	return values, nil
}
