package sampling

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/md"
)

// A pickOutput gathers picked frames whole, as their runs hold them.
type pickOutput struct {
	path     string
	topology *md.Topology // for a PDB file
	rowShape []int        // of one frame
	values   []float64
	picks    picks
}

// newOutput makes sure, before the runs are read, that their frames fit the file.
func (p *picker) newOutput(path string) (o *pickOutput, err error) {
	first := p.set.runs[0]
	o = &pickOutput{path: path, picks: picks{path: PicksPath(path)}}
	for _, name := range p.evaluator.Columns {
		if first.table != nil && first.table.Index(name) >= 0 {
			o.picks.Columns = append(o.picks.Columns, name)
			o.picks.Periods = append(o.picks.Periods, first.table.Periods[first.table.Index(name)])
		}
	}
	o.rowShape = first.frameShape(len(o.picks.Columns))
	for _, r := range p.set.runs {
		if !slices.Equal(r.frameShape(len(o.picks.Columns)), o.rowShape) {
			return nil, fmt.Errorf("the frames of %s and %s differ in size; pick from each by itself", first.name, r.name)
		}
		o.picks.Runs = append(o.picks.Runs, r.name)
	}
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".npy":
	case extension != ".pdb":
		return nil, fmt.Errorf("cannot tell what to write to %s; end the name in .pdb or .npy", path)
	case first.atoms == 0:
		return nil, fmt.Errorf("%s holds no atoms to write to %s; give the trajectory as the run and the table with --table, or write an .npy file", first.name, path)
	case p.settings.Topology == "" && !first.format.HasTopology():
		return nil, fmt.Errorf("%s does not name its atoms, which %s needs; give a PDB or GRO file with --top", first.name, path)
	default:
		o.topology, err = p.set.topology(first, p.settings.Topology)
	}
	return o, err
}

// frameShape takes the number of columns that count of a run that is a table.
func (r *run) frameShape(tableColumns int) []int {
	switch {
	case r.atoms > 0:
		return []int{r.atoms, 3}
	case r.array != nil:
		return []int{r.array.Width()}
	}
	return []int{tableColumns}
}

// gather reads the picked frames, which are in the order of the runs.
func (p *picker) gather(o *pickOutput, picked []candidate) error {
	size := float64(len(picked))
	for _, n := range o.rowShape {
		size *= float64(n)
	}
	if err := memory.Check("holding the picked frames", 16*size); err != nil {
		return err
	}
	o.values = make([]float64, 0, int(size))
	for k, r := range p.set.runs {
		ours := slices.DeleteFunc(slices.Clone(picked), func(c candidate) bool { return c.run != k })
		if len(ours) == 0 {
			continue
		}
		reader, err := p.set.read(r, o.picks.Columns, r.atoms > 0)
		if err != nil {
			return err
		}
		for _, c := range ours {
			if err == nil {
				err = cmp.Or(o.add(reader, c), p.ctx.Err())
			}
		}
		if reader.close(); err != nil {
			return err
		}
	}
	return nil
}

func (o *pickOutput) add(r *runReader, c candidate) error {
	frame, columns, err := r.at(c.frame, c.row)
	if err != nil {
		return err
	}
	p := &o.picks
	p.logWeights, p.q = append(p.logWeights, c.logWeight), append(p.q, c.q)
	p.run, p.frame = append(p.run, c.run), append(p.frame, c.frame)
	p.columns = append(p.columns, columns...)
	switch {
	case r.atoms > 0:
		for _, position := range frame.Positions {
			o.values = append(o.values, position[:]...)
		}
		p.boxes = append(p.boxes, slices.Concat(frame.Box[0][:], frame.Box[1][:], frame.Box[2][:])...)
	case r.array != nil:
		row, err := r.arrayRow(c.frame)
		o.values = append(o.values, row...)
		return err
	default:
		o.values = append(o.values, columns...)
	}
	return nil
}

// save writes the weights last, since they mark the frames as picked.
func (o *pickOutput) save() (err error) {
	p := &o.picks
	var total weightSum
	for _, logWeight := range p.logWeights {
		total.add(logWeight)
	}
	// With a mean weight of 1, rounds count in proportion to their frames.
	for i := range p.logWeights {
		p.logWeights[i] -= total.logMean()
	}
	if !slices.ContainsFunc(p.boxes, func(v float64) bool { return v != 0 }) {
		p.boxes = nil
	}
	if o.topology == nil {
		err = arrays.SaveNPY(o.path, o.values, append([]int{len(p.q)}, o.rowShape...)...)
	} else {
		err = safefile.Write(o.path, func(w io.Writer) error { return md.WritePDB(w, o.topology, o.frames()) })
	}
	if err != nil {
		return err
	}
	return p.save()
}

func (o *pickOutput) frames() []md.Frame {
	frames := make([]md.Frame, len(o.picks.q))
	width := len(o.values) / len(frames)
	for i := range frames {
		frames[i].Box = o.picks.box(i)
		for position := range slices.Chunk(o.values[i*width:][:width], 3) {
			frames[i].Positions = append(frames[i].Positions, [3]float64(position))
		}
	}
	return frames
}
