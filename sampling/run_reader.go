package sampling

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

// arrayBlockValues is how many numbers of an array run are read at once.
const arrayBlockValues = 1 << 16

// A runReader gives chosen columns, and the atoms if asked, of a run's frames.
// Tables are held in memory, cut down to those columns. The rest is streamed.
type runReader struct {
	*run
	set       *runSet
	rows      *md.Table // of the run's table
	walker    string    // the column that tells walkers apart, or ""
	sources   []columnSource
	withAtoms bool

	trajectory *md.Trajectory
	position   int // frames taken from the trajectory
	frame      md.Frame
	values     []float64

	block            []float64 // the array's rows from blockLo to blockHi
	blockLo, blockHi int
	nanometers       float64 // in the array's unit of length
}

type columnSource struct {
	inTable bool
	index   int
}

// read prepares to read a run. The caller closes the reader.
func (set *runSet) read(r *run, columns []string, withAtoms bool) (*runReader, error) {
	reader := &runReader{run: r, set: set, withAtoms: withAtoms, values: make([]float64, len(columns))}
	if err := reader.findColumns(columns); err != nil {
		return nil, err
	}
	var err error
	switch {
	case r.array != nil && r.picks != nil:
		reader.nanometers = 1
	case r.array != nil:
		reader.nanometers, err = lengthInNanometers(set.LengthUnit)
	case withAtoms:
		reader.trajectory, err = md.OpenTrajectory(r.path, md.TrajectoryOptions{LengthUnit: set.LengthUnit})
	}
	return reader, err
}

func lengthInNanometers(unit string) (float64, error) {
	switch strings.ToLower(unit) {
	case "", "nm":
		return 1, nil
	case "angstrom", "a", "å":
		return 0.1, nil
	}
	return 0, fmt.Errorf("the length unit %q is unknown; give nm or angstrom", unit)
}

func (r *runReader) findColumns(columns []string) error {
	inArray := map[string]int{}
	for i, name := range r.arrayColumns() {
		inArray[name] = i
	}
	var fromTable []string
	for _, name := range columns {
		if r.table != nil && r.table.Index(name) >= 0 {
			fromTable = append(fromTable, r.table.Names[r.table.Index(name)])
		} else if _, ok := inArray[name]; !ok {
			return r.missingColumn(name)
		}
	}
	if r.table != nil {
		if err := r.loadTable(fromTable); err != nil {
			return err
		}
	} else if r.set.Walker != "" {
		return fmt.Errorf("%s has no table, so --walker has no column to read; give each walker as a run", r.name)
	}
	for _, name := range columns {
		source := columnSource{index: inArray[name]}
		if r.table != nil && r.table.Index(name) >= 0 {
			source = columnSource{inTable: true, index: r.rows.Index(name)}
		}
		r.sources = append(r.sources, source)
	}
	return nil
}

func (r *runReader) missingColumn(name string) error {
	if r.table == nil {
		return fmt.Errorf("%s lacks the column %q; give the table that goes with it", r.name, name)
	}
	return fmt.Errorf("%s has no column %q; it has %s", r.table.name, name, listNames(r.table.Names))
}

func (r *runReader) loadTable(columns []string) (err error) {
	if r.walker, err = r.table.walkerColumn(r.set.Walker); err != nil {
		return err
	}
	if r.walker != "" {
		columns = append(columns, r.walker)
	}
	slices.Sort(columns)
	if r.rows, err = r.table.load(slices.Compact(columns)); err != nil {
		return err
	}
	r.set.note(r.rows.Warnings...)
	return nil
}

func (r *runReader) close() {
	if r.trajectory != nil {
		r.set.note(r.trajectory.Warnings()...)
		r.trajectory.Close()
	}
}

// at returns a frame, valid until the next call, and the chosen columns, for
// which row is the frame's row in the run's table. Frames of a trajectory
// must be asked for in order.
func (r *runReader) at(frame, row int) (*md.Frame, []float64, error) {
	var own []float64
	var err error
	if r.array != nil {
		own, err = r.arrayRow(frame)
	} else if r.withAtoms {
		err = r.seek(frame)
	}
	if err != nil {
		return nil, nil, err
	}
	if r.isTable() {
		row = frame
	}
	for k, source := range r.sources {
		if source.inTable {
			r.values[k] = r.rows.Row(row)[source.index]
		} else {
			r.values[k] = own[source.index]
		}
	}
	return &r.frame, r.values, nil
}

func (r *runReader) seek(frame int) error {
	if frame+1 < r.position {
		return fmt.Errorf("%s: the frames of its walkers are interleaved; write each walker to a file of its own", r.name)
	}
	for ; r.position <= frame; r.position++ {
		next := r.trajectory.Skip
		if r.position == frame {
			next = r.trajectory.Next
		}
		if err := next(&r.frame); errors.Is(err, io.EOF) {
			return fmt.Errorf("%s ended at frame %d, sooner than a moment ago; wait until nothing writes to it", r.name, r.position)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *runReader) arrayRow(i int) ([]float64, error) {
	width := r.array.Width()
	if i < r.blockLo || i >= r.blockHi {
		r.blockLo, r.blockHi = i, min(r.array.Rows(), i+max(1, arrayBlockValues/width))
		r.block = slices.Grow(r.block[:0], (r.blockHi-r.blockLo)*width)[:(r.blockHi-r.blockLo)*width]
		if err := r.array.Read(r.block, r.blockLo, r.blockHi); err != nil {
			return nil, err
		}
		if r.atoms > 0 && r.nanometers != 1 {
			for k := range r.block {
				r.block[k] *= r.nanometers
			}
		}
	}
	row := r.block[(i-r.blockLo)*width:][:width]
	if r.withAtoms {
		r.frame.Positions, r.frame.Box = r.frame.Positions[:0], r.picks.box(i)
		for atom := range slices.Chunk(row, 3) {
			r.frame.Positions = append(r.frame.Positions, [3]float64(atom))
		}
	}
	return row, nil
}

func (r *run) errorAt(frame int, err error) error {
	unit := "frame"
	if r.isTable() {
		unit = "row"
	}
	return fmt.Errorf("%s, %s %d: %w", r.name, unit, frame+1, err)
}

// verify checks an archive's checksum, which reading part of it does not.
func (r *run) verify() error {
	if r.array == nil || r.file.Format != arrays.NPZ {
		return nil
	}
	return r.array.Verify()
}

// tableName names the run's table, or else the run.
func (r *run) tableName() string {
	if r.table != nil {
		return cmp.Or(r.table.name, r.name)
	}
	return r.name
}
