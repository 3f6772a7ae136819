package md

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/md/internal/table"
)

// A Table holds chosen columns of a table.
type Table struct {
	TableHeader // of the columns kept
	Rows        int
	Values      []float64 // row by row, as written
	// Times has the time or step of each row in the file's unit, whether or not its column
	// was kept. It is nil if there is no such column.
	Times []float64
	// Runs has, for each walker or run, its rows in the order of time, without those that a
	// restart replaced. See [SplitRuns].
	Runs     [][]int
	Warnings []string
}

// ReadTable reads the named columns of a table, or all if none are named. Its memory
// follows the columns kept. A value among them that is missing or not finite is an error.
func ReadTable(path string, columns ...string) (*Table, error) {
	r, err := OpenTable(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if err := r.Select(columns...); err != nil {
		return nil, err
	}
	return r.ReadAll()
}

// ReadAll reads the selected columns of the remaining rows.
func (r *TableReader) ReadAll() (*Table, error) {
	all, kept := r.Header(), r.rows.Selected()
	t := &Table{TableHeader: all.keep(kept)}
	timeAt := t.TimeColumn
	if timeAt < 0 && all.TimeColumn >= 0 {
		timeAt = len(kept)
		if err := r.Select(append(slices.Clone(kept), all.Names[all.TimeColumn])...); err != nil {
			return nil, err
		}
	}
	t.reserve(1.05*float64(r.in.size)/float64(r.rows.RowBytes), timeAt >= 0)
	var walkers []int
	for {
		row, err := r.Next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if err := t.add(row[:len(kept)]); err != nil {
			return nil, r.in.named(err)
		}
		if timeAt >= 0 {
			t.Times = append(t.Times, row[timeAt])
		}
		if walker, ok := r.rows.Walker(); ok {
			walkers = append(walkers, walker)
		}
	}
	if t.Rows == 0 {
		return nil, r.in.named(errors.New("it holds no whole row; check that the run wrote any"))
	}
	if len(walkers) != t.Rows {
		walkers = nil
	}
	t.Runs = splitRuns(t.Rows, t.Times, walkers, r.in.warn)
	t.Warnings = r.Warnings()
	return t, nil
}

// keep returns the header of the named columns.
func (h TableHeader) keep(names []string) TableHeader {
	if slices.Equal(names, h.Names) {
		return h
	}
	kept := TableHeader{Format: h.Format, Names: names, TimeColumn: -1, TimeUnit: h.TimeUnit, Set: h.Set}
	for i, name := range names {
		j := h.Index(name)
		kept.Units, kept.Periods = append(kept.Units, h.Units[j]), append(kept.Periods, h.Periods[j])
		if j == h.TimeColumn {
			kept.TimeColumn = i
		}
	}
	return kept
}

// reserve makes room for the rows that are expected, since growing costs more than parsing.
func (t *Table) reserve(rows float64, withTimes bool) {
	if memory.Check("", 2*8*rows*float64(len(t.Names)+1)) != nil {
		return // the guess may be too high, so leave the refusal to add
	}
	t.Values = make([]float64, 0, int(rows)*len(t.Names))
	if withTimes {
		t.Times = make([]float64, 0, int(rows))
	}
}

func (t *Table) add(row []float64) error {
	if n := len(t.Values); n+len(row) > cap(t.Values) {
		// While it grows, the old values and the new room are both held.
		if err := memory.Check("keeping these columns", 8*2.5*float64(n)); err != nil {
			return err
		}
		t.Values = slices.Grow(t.Values, max(n/2, len(row), 1<<12))
	}
	t.Values = append(t.Values, row...)
	t.Rows++
	return nil
}

// Row returns row i, which shares the table's memory.
func (t *Table) Row(i int) []float64 {
	width := len(t.Names)
	return t.Values[i*width : (i+1)*width : (i+1)*width]
}

// Column returns a copy of the named column.
func (t *Table) Column(name string) ([]float64, error) {
	j := t.Index(name)
	if j < 0 {
		return nil, fmt.Errorf("the table has no column %q; its columns are %s", name, table.List(t.Names))
	}
	column := make([]float64, t.Rows)
	for i := range column {
		column[i] = t.Row(i)[j]
	}
	return column, nil
}
