// Package xyz reads XYZ files: for each frame the number of atoms, a comment, and a line
// with the name and position of each atom.
package xyz

import (
	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/text"
)

// A Reader streams frames.
type Reader struct {
	lines    *text.Lines
	unit     float64 // in nm, or 0 until it is guessed
	warn     func(string)
	fields   [][]byte
	decimals int // of the last z, to tell a cut one; -1 if they vary
	started  bool
}

// NewReader returns a reader of the frames in lines, whose unit of length is so many nm.
// If unit is 0 it is guessed from the first frame, with a warning.
func NewReader(lines *text.Lines, unit float64, warn func(string)) *Reader {
	return &Reader{lines: lines, unit: unit, warn: warn}
}

// IsAtom reports whether line is a name and a position.
func IsAtom(line []byte) bool {
	fields := text.Fields(nil, line)
	return len(fields) >= 4 && text.Floats(make([]float64, 3), fields[1:])
}

// Next implements frame.Reader.
func (r *Reader) Next(f *frame.Frame) error {
	line, err := r.lines.NextFilled()
	if err != nil {
		return err
	}
	atoms, ok := text.Int(line.Text)
	if !ok {
		return line.Errorf("%s should be the number of atoms, which starts an XYZ frame", text.Quote(line.Text))
	}
	if line, err = r.lines.Next(); err != nil {
		return frame.CutAtEOF(err)
	}
	if err := frame.CheckAtoms(atoms); err != nil {
		return err
	}
	f.Reset(0)
	comment := parseComment(line.Text)
	f.Box, f.Time, f.HasTime = comment.box, comment.time, comment.hasTime
	for range atoms {
		if err := r.readAtom(f, comment.positionField, atoms); err != nil {
			return err
		}
	}
	if r.unit == 0 {
		var reason string
		r.unit, reason = guessUnit(f.Positions, comment.fromPLUMED)
		r.warn(reason)
	}
	scale(f.Positions, r.unit)
	scale(f.Box[:], r.unit)
	return nil
}

func (r *Reader) readAtom(f *frame.Frame, field, atoms int) error {
	line, err := r.lines.NextFilled()
	if err != nil {
		return frame.CutAtEOF(err)
	}
	r.fields = text.Fields(r.fields[:0], line.Text)
	var p [3]float64
	if !text.Floats(p[:], r.fields[min(field, len(r.fields)):]) {
		if line.Open {
			return frame.ErrCut
		}
		return line.Errorf("%s should be atom %d of %d, a name and three numbers; check the number of atoms above it",
			text.Quote(line.Text), len(f.Positions)+1, atoms)
	}
	decimals := text.Decimals(r.fields[field+2])
	switch {
	case !r.started:
		r.decimals, r.started = decimals, true
	case line.Open && decimals < r.decimals && len(f.Positions) > 2:
		return frame.ErrCut
	case decimals != r.decimals:
		r.decimals = -1
	}
	f.Positions = append(f.Positions, p)
	return nil
}

func scale(vectors [][3]float64, unit float64) {
	for i, v := range vectors {
		vectors[i] = [3]float64{unit * v[0], unit * v[1], unit * v[2]}
	}
}
