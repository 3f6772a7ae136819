// Package gro reads GROMACS's text coordinates.
//
// A frame is a title, the number of atoms, a line for each atom, and the box. An atom's line
// has four fields of five columns, then x, y and z in nm, in fields as wide as the distance
// between their decimal points.
package gro

import (
	"bytes"

	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/text"
)

const labelColumns = 20

// A Reader streams frames.
type Reader struct {
	lines     *text.Lines
	boxLength int           // of the last box line, to tell a cut one
	atoms     *[]frame.Atom // nil if only positions are wanted
}

// NewReader returns a reader of the frames in lines.
func NewReader(lines *text.Lines) *Reader { return &Reader{lines: lines} }

// ReadStructure returns the first frame.
func ReadStructure(lines *text.Lines) (*frame.Structure, error) {
	s := new(frame.Structure)
	reader := &Reader{lines: lines, atoms: &s.Atoms}
	if err := reader.Next(&s.Frame); err != nil {
		return nil, err
	}
	frame.GuessElements(s.Atoms)
	return s, nil
}

// IsAtom reports whether line has the form of an atom's line.
func IsAtom(line []byte) bool {
	if _, ok := position(line); !ok {
		return false
	}
	_, numbered := text.Int(line[:5])
	_, numericName := text.Float(line[10:15])
	return numbered && !numericName
}

// Next implements frame.Reader.
func (r *Reader) Next(f *frame.Frame) error {
	f.Reset(0)
	atoms, line, err := r.readHeading(f)
	if err != nil {
		return err
	}
	for range atoms {
		p, ok := position(line.Text)
		if !ok && line.Open {
			return frame.ErrCut
		}
		if !ok {
			return line.Errorf("%s should be atom %d of %d, with x, y and z from column 21; check the number of atoms above it",
				text.Quote(line.Text), len(f.Positions)+1, atoms)
		}
		f.Positions = append(f.Positions, p)
		if r.atoms != nil {
			*r.atoms = appendAtom(*r.atoms, line.Text)
		}
		if line, err = r.lines.NextFilled(); err != nil {
			return frame.CutAtEOF(err)
		}
	}
	return r.takeBox(f, line)
}

// readHeading reads the title, which may be blank, the number of atoms and the line after it.
func (r *Reader) readHeading(f *frame.Frame) (atoms int, next text.Line, err error) {
	line, err := r.lines.NextFilled()
	if err != nil {
		return 0, line, err
	}
	f.Time, f.HasTime = frame.TimeInTitle(line.Text)
	atoms, untitled := text.Int(line.Text)
	if line, err = r.lines.NextFilled(); err != nil {
		return 0, line, frame.CutAtEOF(err)
	}
	if count, ok := text.Int(line.Text); ok {
		atoms = count
		if line, err = r.lines.NextFilled(); err != nil {
			return 0, line, frame.CutAtEOF(err)
		}
	} else if !untitled {
		return 0, line, line.Errorf("%s should be the number of atoms, which follows the title of a GRO frame", text.Quote(line.Text))
	}
	return atoms, line, frame.CheckAtoms(atoms)
}

func (r *Reader) takeBox(f *frame.Frame, line text.Line) error {
	fields := text.Fields(nil, line.Text)
	var v [9]float64
	valid := (len(fields) == 3 || len(fields) == 9) && text.Floats(v[:len(fields)], fields)
	length := len(bytes.TrimRight(line.Text, " \t"))
	if line.Open && (!valid || length < r.boxLength) {
		return frame.ErrCut
	}
	if !valid {
		return line.Errorf("%s should be the box, of 3 or 9 numbers; check the number of atoms of this frame", text.Quote(line.Text))
	}
	r.boxLength = length
	f.Box = [3][3]float64{{v[0], v[3], v[4]}, {v[5], v[1], v[6]}, {v[7], v[8], v[2]}}
	return nil
}

func position(line []byte) (p [3]float64, ok bool) {
	numbers := line[min(labelColumns, len(line)):]
	_, afterPoint, _ := bytes.Cut(numbers, []byte("."))
	width := bytes.IndexByte(afterPoint, '.') + 1
	if width == 0 || len(numbers) < 3*width {
		return p, false
	}
	ok = text.Floats(p[:], [][]byte{numbers[:width], numbers[width : 2*width], numbers[2*width : 3*width]})
	return p, ok
}

func appendAtom(atoms []frame.Atom, line []byte) []frame.Atom {
	atom := frame.Atom{
		Residue: text.String(bytes.TrimSpace(line[5:10])),
		Name:    text.String(bytes.TrimSpace(line[10:15])),
	}
	atom.ResidueNumber, _ = text.Int(line[:5])
	if len(atoms) > 0 {
		last := atoms[len(atoms)-1]
		atom.ResidueIndex = last.ResidueIndex
		if atom.ResidueNumber != last.ResidueNumber || atom.Residue != last.Residue {
			atom.ResidueIndex++
		}
	}
	return append(atoms, atom)
}
