package md

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fastcommittor/committor/internal/testenv"
)

// An expectedFile is what other programs read from a file in ../shared/data/formats.
type expectedFile struct {
	Format Format
	expectedRows
	Columns      []string
	ColumnWidths []int `json:"column_widths"`
	Set          map[string]string
	Dropped      int           `json:"incomplete_rows_dropped"`
	Restarted    *expectedRows `json:"later_segment_wins"`

	Frames, Atoms int
	Topology      string
	Times         []float64 `json:"time_ps_first_last"`
	FirstAtom     []float64 `json:"first_atom_first_frame_nm"`
	FirstAtomLast []float64 `json:"first_atom_last_frame_nm"`
	Sum           float64   `json:"sum_all_coordinates_nm"`
	Box           *struct {
		Lengths []float64   `json:"lengths_nm"`
		Degrees []float64   `json:"angles_deg"`
		Vectors [][]float64 `json:"vectors_nm"`
	} `json:"box_first_frame"`
}

type expectedRows struct {
	Shape []int
	First []float64 `json:"first_row"`
	Last  []float64 `json:"last_row"`
	Sums  []float64 `json:"column_sums"`
}

func TestFilesOfOtherPrograms(t *testing.T) {
	dir := testenv.Shared(t, "data", "formats")
	content, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var files map[string]json.RawMessage
	if err := json.Unmarshal(content, &files); err != nil || len(files) == 0 {
		t.Fatal("no expected values:", err)
	}
	for name, entry := range files {
		path := filepath.Join(dir, name)
		t.Run(name, func(t *testing.T) {
			format, err := Detect(path)
			if err != nil || string(format) != extensionOf(name) && format != Colvars {
				t.Fatalf("the format is %q, %v", format, err)
			}
			if format.IsArray() {
				return // internal/arrays checks their values
			}
			var want expectedFile
			if err := json.Unmarshal(entry, &want); err != nil || format != want.Format {
				t.Fatalf("the format is %q, want %q (%v)", format, want.Format, err)
			}
			if format.IsTable() {
				want.checkTable(t, path)
			} else {
				want.checkTrajectory(t, path)
			}
		})
	}
}

func (want expectedFile) checkTable(t *testing.T, path string) {
	table, err := ReadTable(path)
	if err != nil {
		t.Fatal(err)
	}
	want.check(t, table, rowsByWalker(table.Rows, nil)[0])
	if want.Restarted != nil {
		want.Restarted.check(t, table, slices.Concat(table.Runs...))
	}
	if want.Columns != nil && !slices.Contains(want.ColumnWidths, 3) && !slices.Equal(table.Names, want.Columns) {
		t.Errorf("the columns are %q, want %q", table.Names, want.Columns)
	}
	for j, name := range want.Columns {
		if periodic := want.Set["max_"+name] == "pi"; periodic != (table.Periods[j] == 2*math.Pi) {
			t.Errorf("%s has the period %v", name, table.Periods[j])
		}
	}
	if want.Dropped > 0 {
		expectWarning(t, table.Warnings, "cut short")
	}
}

func (want expectedRows) check(t *testing.T, table *Table, rows []int) {
	if shape := []int{len(rows), len(table.Names)}; !slices.Equal(shape, want.Shape) {
		t.Fatalf("the shape is %v, want %v", shape, want.Shape)
	}
	expectValues(t, "first row", table.Row(rows[0]), want.First, 0)
	expectValues(t, "last row", table.Row(rows[len(rows)-1]), want.Last, 0)
	sums := make([]float64, len(table.Names))
	for _, i := range rows {
		for j, v := range table.Row(i) {
			sums[j] += v
		}
	}
	expectValues(t, "sums", sums, want.Sums, 1e-7)
}

func (want expectedFile) checkTrajectory(t *testing.T, path string) {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	frames, _, err := framesFrom(path, content, TrajectoryOptions{})
	if err != nil || len(frames) != want.Frames || len(frames[0].Positions) != want.Atoms {
		t.Fatalf("got %d frames, %v; want %d of %d atoms", len(frames), err, want.Frames, want.Atoms)
	}
	first, last := frames[0], frames[len(frames)-1]
	expectValues(t, "first atom", first.Positions[0][:], want.FirstAtom, 1e-5)
	expectValues(t, "first atom at the end", last.Positions[0][:], want.FirstAtomLast, 1e-5)
	var sum, magnitude float64
	for _, f := range frames {
		for _, p := range f.Positions {
			sum, magnitude = sum+p[0]+p[1]+p[2], magnitude+math.Abs(p[0])+math.Abs(p[1])+math.Abs(p[2])
		}
	}
	expectValues(t, "sum", []float64{sum}, []float64{want.Sum}, 1e-6*magnitude)
	if want.Times != nil {
		expectValues(t, "times", []float64{first.Time, last.Time}, want.Times, 1e-4)
	}
	if first.HasBox() != (want.Box != nil) {
		t.Errorf("the box is %v, want %v", first.Box, want.Box)
	} else if want.Box != nil {
		lengths, degrees := first.Cell()
		expectValues(t, "lengths", lengths[:], want.Box.Lengths, 1e-5)
		expectValues(t, "angles", degrees[:], want.Box.Degrees, 1e-4)
		expectValues(t, "vectors", slices.Concat(first.Box[0][:], first.Box[1][:], first.Box[2][:]), slices.Concat(want.Box.Vectors...), 1e-5)
	}
	if want.Topology != "" {
		if top, err := ReadTopology(filepath.Join(filepath.Dir(path), want.Topology)); err != nil || len(top.Atoms) != want.Atoms {
			t.Errorf("the topology does not have %d atoms (%v)", want.Atoms, err)
		}
	}
}
