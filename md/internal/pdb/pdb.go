// Package pdb reads and writes Protein Data Bank files, whose records have fixed columns.
package pdb

import (
	"bytes"
	"io"

	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/text"
)

// positionEnd is the last column of an atom's z.
const positionEnd = 54

// A Reader streams models as frames.
type Reader struct {
	lines     *text.Lines
	box       [3][3]float64 // a CRYST1 record holds until the next
	atoms     int           // in the first model
	alternate struct {
		residue  string
		location byte
	}
	names *namer // nil if only positions are wanted
}

// NewReader returns a reader of the models in lines.
func NewReader(lines *text.Lines) *Reader { return &Reader{lines: lines} }

// IsAtom reports whether line is a whole ATOM or HETATM record.
func IsAtom(line []byte) bool {
	_, ok := position(line)
	return ok && recordName(line) == "ATOM"
}

// Next implements frame.Reader.
func (r *Reader) Next(f *frame.Frame) error {
	f.Reset(0)
	for {
		line, err := r.lines.Next()
		if err == io.EOF && len(f.Positions) > 0 {
			if len(f.Positions) < r.atoms {
				return frame.ErrCut
			}
			break
		}
		if err != nil {
			return err
		}
		name := recordName(line.Text)
		if (name == "END" || name == "ENDMDL" || name == "MODEL") && len(f.Positions) > 0 {
			break
		}
		if err := r.take(f, name, line); err != nil {
			return err
		}
	}
	if r.atoms == 0 {
		r.atoms = len(f.Positions)
	}
	return nil
}

func (r *Reader) take(f *frame.Frame, name string, line text.Line) error {
	switch name {
	case "ATOM":
		return r.takeAtom(f, line)
	case "CRYST1":
		return r.takeCell(line)
	case "TITLE", "REMARK":
		if time, ok := frame.TimeInTitle(line.Text); ok {
			f.Time, f.HasTime = time, true
		}
	case "TER", "CONECT":
		if r.names != nil {
			r.names.take(name, line.Text)
		}
	}
	return nil
}

func (r *Reader) takeAtom(f *frame.Frame, line text.Line) error {
	p, ok := position(line.Text)
	if !ok && line.Open {
		return frame.ErrCut
	}
	if !ok {
		return line.Errorf("columns 31 to 54 should hold x, y and z, not %s; write the PDB file again with its standard columns",
			text.Quote(columns(line.Text, 31, positionEnd)))
	}
	if r.isSecondLocation(line.Text) {
		return nil
	}
	f.Positions = append(f.Positions, p)
	f.Box = r.box
	if r.names != nil {
		r.names.take("ATOM", line.Text)
	}
	return nil
}

// isSecondLocation reports whether the atom is an alternative to one already read.
// The first location that a residue names is the one kept.
func (r *Reader) isSecondLocation(line []byte) bool {
	location, residue := line[16], line[21:27]
	if location == ' ' {
		return false
	}
	if string(residue) != r.alternate.residue {
		r.alternate.residue, r.alternate.location = string(residue), location
	}
	return location != r.alternate.location
}

func (r *Reader) takeCell(line text.Line) error {
	b := line.Text
	fixed := [][]byte{columns(b, 7, 15), columns(b, 16, 24), columns(b, 25, 33), columns(b, 34, 40), columns(b, 41, 47), columns(b, 48, 54)}
	var v [6]float64
	if !text.Floats(v[:], text.Fields(nil, b[6:])) && !text.Floats(v[:], fixed) {
		if line.Open {
			return frame.ErrCut
		}
		return line.Errorf("CRYST1 should give three lengths and three angles; mend or remove the line")
	}
	r.box = [3][3]float64{}
	// A cube of 1 Å is the standard's way to say that there is no cell.
	if [3]float64(v[:3]) != [3]float64{1, 1, 1} {
		lengths := [3]float64{frame.Angstrom * v[0], frame.Angstrom * v[1], frame.Angstrom * v[2]}
		r.box = frame.Cell(lengths, frame.Cosines([3]float64(v[3:])))
	}
	return nil
}

// recordName returns the type of a record, with "ATOM" for both kinds of atom.
func recordName(line []byte) string {
	// Serial numbers of six digits run into the name.
	if bytes.HasPrefix(line, []byte("ATOM")) || bytes.HasPrefix(line, []byte("HETATM")) {
		return "ATOM"
	}
	return string(bytes.TrimRight(line[:min(len(line), 6)], " \t"))
}

func position(line []byte) (p [3]float64, ok bool) {
	if len(line) < positionEnd || !text.Floats(p[:], [][]byte{line[30:38], line[38:46], line[46:54]}) {
		return p, false
	}
	return [3]float64{frame.Angstrom * p[0], frame.Angstrom * p[1], frame.Angstrom * p[2]}, true
}

// columns returns the trimmed text from column first to column last, counting from 1.
func columns(line []byte, first, last int) []byte {
	return bytes.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
}
