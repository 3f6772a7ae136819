package md

import (
	"io"
	"slices"

	"github.com/fastcommittor/committor/md/internal/table"
)

// A TableHeader describes the numeric columns of a table.
type TableHeader struct {
	Format Format
	// Names are distinct, and free of blanks and units: "Potential Energy (kJ/mol)" is
	// Potential_Energy. Columns without a name are c1, c2, … by their place in the file.
	Names      []string
	Units      []string          // as the file gives them; mostly empty
	Periods    []float64         // 0 for a column that is not periodic
	TimeColumn int               // the column of times, or else of steps, or -1
	TimeUnit   float64           // ps per unit of time; 0 for steps or an unknown unit
	Set        map[string]string // PLUMED's "#! SET" lines
}

// Index returns the place of a column, or -1. Without an exact match it ignores case.
func (h TableHeader) Index(name string) int { return table.Find(h.Names, name) }

// A TableReader streams the rows of a table as they are written.
type TableReader struct {
	in   *input
	rows *table.Reader
}

// OpenTable opens a table and reads its header. Columns of text are left out, with a warning.
func OpenTable(path string) (*TableReader, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	r, err := newTableReader(in)
	if err != nil {
		in.file.Close()
	}
	return r, err
}

func newTableReader(in *input) (*TableReader, error) {
	if !in.format.IsTable() {
		return nil, in.wrongKind("a table")
	}
	rows, err := table.NewReader(in.lines(), in.warn)
	if err != nil {
		return nil, in.named(err)
	}
	return &TableReader{in, rows}, nil
}

// Header describes all the columns, whichever are selected.
func (r *TableReader) Header() TableHeader {
	h := r.rows.Header
	return TableHeader{
		Format: Format(h.Format), Names: slices.Clone(h.Names), Units: slices.Clone(h.Units), Periods: slices.Clone(h.Periods),
		TimeColumn: h.TimeColumn, TimeUnit: h.TimeUnit, Set: h.Set,
	}
}

// Select makes Next return only the named columns, in this order; no names select all.
// Other columns are not parsed, so their flaws do not matter.
func (r *TableReader) Select(names ...string) error {
	if err := r.rows.Select(names); err != nil {
		return r.in.named(err)
	}
	return nil
}

// AllowMissing makes Next return NaN and infinities, with NaN for an empty cell, where it
// would return an error.
func (r *TableReader) AllowMissing() { r.rows.AllowMissing = true }

// Next returns the next row, which is valid until the next call, or io.EOF.
func (r *TableReader) Next() ([]float64, error) {
	row, err := r.rows.Next()
	if err != nil && err != io.EOF {
		return nil, r.in.named(err)
	}
	return row, err
}

// Warnings returns the warnings so far. They are complete once Next has returned io.EOF.
func (r *TableReader) Warnings() []string { return r.in.warnings }

// Close closes the file.
func (r *TableReader) Close() error { return r.in.file.Close() }
