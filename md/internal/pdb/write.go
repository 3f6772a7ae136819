package pdb

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/md/internal/frame"
)

// Serial and residue numbers wrap around at the width of their columns.
const (
	serialLimit  = 100000
	residueLimit = 10000
)

// Write writes each frame as a model.
func Write(w io.Writer, atoms []frame.Atom, bonds [][2]int, frames []frame.Frame) error {
	out := bufio.NewWriter(w)
	for i, f := range frames {
		if len(f.Positions) != len(atoms) {
			return fmt.Errorf("frame %d has %d atoms, but the topology has %d", i+1, len(f.Positions), len(atoms))
		}
		if err := writeModel(out, i+1, atoms, f); err != nil {
			return fmt.Errorf("frame %d: %w", i+1, err)
		}
	}
	if len(atoms) < serialLimit {
		for _, bond := range bonds {
			fmt.Fprintf(out, "CONECT%5d%5d\n", bond[0]+1, bond[1]+1)
		}
	}
	fmt.Fprintln(out, "END")
	return out.Flush()
}

func writeModel(out io.Writer, number int, atoms []frame.Atom, f frame.Frame) error {
	if f.HasTime {
		fmt.Fprintf(out, "TITLE     t= %s\n", strconv.FormatFloat(f.Time, 'f', -1, 64))
	}
	positions := f.Positions
	if f.Box != [3][3]float64{} {
		lengths, angles := frame.LengthsAndAngles(f.Box)
		fmt.Fprintf(out, "CRYST1%9.3f%9.3f%9.3f%7.2f%7.2f%7.2f P 1           1\n",
			lengths[0]/frame.Angstrom, lengths[1]/frame.Angstrom, lengths[2]/frame.Angstrom, angles[0], angles[1], angles[2])
		positions = inStandardOrientation(f)
	}
	fmt.Fprintf(out, "MODEL %8d\n", number)
	for i, atom := range atoms {
		p := positions[i]
		xyz := fmt.Sprintf("%8.3f%8.3f%8.3f", p[0]/frame.Angstrom, p[1]/frame.Angstrom, p[2]/frame.Angstrom)
		if len(xyz) != 24 {
			return fmt.Errorf("atom %d at %.1f nm is too far out for the columns of a PDB file; center the trajectory first", i+1, p)
		}
		writeAtom(out, i+1, atom, xyz)
		if i == len(atoms)-1 || atoms[i+1].ChainIndex != atom.ChainIndex {
			fmt.Fprintln(out, "TER")
		}
	}
	fmt.Fprintln(out, "ENDMDL")
	return nil
}

func writeAtom(out io.Writer, serial int, atom frame.Atom, xyz string) {
	record, name := "ATOM", atom.Name
	if atom.Hetero {
		record = "HETATM"
	}
	if len(name) < 4 && len(atom.Element) < 2 {
		name = " " + name // a one-letter element stands in column 14
	}
	chain, segment := atom.Chain, ""
	if len(chain) > 1 {
		chain, segment = "", atom.Chain
	}
	fmt.Fprintf(out, "%-6s%5d %-4.4s %-4.4s%1s%4d    %s  1.00  0.00      %-4.4s%2.2s\n",
		record, serial%serialLimit, printable(name), fmt.Sprintf("%3s", printable(atom.Residue)), printable(chain),
		max(atom.ResidueNumber%residueLimit, -999), xyz, printable(segment), printable(strings.ToUpper(atom.Element)))
}

// printable keeps names to one byte a column.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, s)
}

// inStandardOrientation turns the positions with the cell, to where CRYST1 implies it is:
// the first vector along x and the second in the xy plane.
func inStandardOrientation(f frame.Frame) [][3]float64 {
	lengths, angles := frame.LengthsAndAngles(f.Box)
	standard := frame.Cell(lengths, frame.Cosines(angles))
	if f.Box[0][1] == 0 && f.Box[0][2] == 0 && f.Box[1][2] == 0 || standard[2][2] == 0 {
		return f.Positions
	}
	// The rotation keeps products with the cell vectors: standard · turned = box · position.
	turned := make([][3]float64, len(f.Positions))
	for i, p := range f.Positions {
		for k, vector := range f.Box {
			product := vector[0]*p[0] + vector[1]*p[1] + vector[2]*p[2]
			for j := range k {
				product -= standard[k][j] * turned[i][j]
			}
			turned[i][k] = product / standard[k][k]
		}
	}
	return turned
}
