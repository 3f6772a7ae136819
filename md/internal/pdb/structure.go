package pdb

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/text"
)

// ReadStructure returns the first model, and the bonds of the CONECT records.
func ReadStructure(lines *text.Lines) (*frame.Structure, error) {
	names := &namer{serials: map[string]int{}}
	reader := &Reader{lines: lines, names: names}
	s := new(frame.Structure)
	if err := reader.Next(&s.Frame); err != nil {
		return nil, err
	}
	// CONECT records follow the last model.
	for {
		line, err := lines.Next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if recordName(line.Text) == "CONECT" {
			names.takeBonds(line.Text)
		}
	}
	slices.SortFunc(names.bonds, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	s.Atoms, s.Bonds = names.atoms, slices.Compact(names.bonds)
	frame.GuessElements(s.Atoms)
	return s, nil
}

// A namer gathers atoms and bonds from records.
type namer struct {
	atoms      []frame.Atom
	bonds      [][2]int
	serials    map[string]int // the atom with each serial number, or -1 if the number repeats
	residue    string         // the columns that identify the last atom's residue
	segment    string
	chainEnded bool
}

func (n *namer) take(record string, line []byte) {
	switch record {
	case "ATOM":
		n.takeAtom(line)
	case "TER":
		n.chainEnded = true
	case "CONECT":
		n.takeBonds(line)
	}
}

func (n *namer) takeAtom(line []byte) {
	residue, segment := string(line[17:27]), text.String(columns(line, 73, 76))
	atom := frame.Atom{
		Name:    text.String(columns(line, 13, 16)),
		Element: element(columns(line, 77, 78)),
		Residue: text.String(columns(line, 18, 21)),
		Chain:   text.String(columns(line, 22, 22)),
		Hetero:  bytes.HasPrefix(line, []byte("HETATM")),
	}
	if _, numbered := text.Int(columns(line, 77, 80)); numbered {
		segment = "" // old entries end each line with their code and a line number
	}
	atom.Chain = cmp.Or(atom.Chain, segment)
	if len(n.atoms) > 0 {
		last := n.atoms[len(n.atoms)-1]
		atom.ResidueNumber, atom.ResidueIndex, atom.ChainIndex = last.ResidueNumber, last.ResidueIndex, last.ChainIndex
		newChain := n.chainEnded || atom.Chain != last.Chain || segment != n.segment
		if newChain {
			atom.ChainIndex++
		}
		if newChain || residue != n.residue {
			atom.ResidueIndex++
			atom.ResidueNumber++ // stands if the number has overflowed into letters
		}
	}
	if number, ok := text.Int(columns(line, 23, 26)); ok {
		atom.ResidueNumber = number
	}
	serial := string(columns(line, 7, 11))
	if _, repeated := n.serials[serial]; repeated {
		n.serials[serial] = -1
	} else {
		n.serials[serial] = len(n.atoms)
	}
	n.atoms = append(n.atoms, atom)
	n.residue, n.segment, n.chainEnded = residue, segment, false
}

func (n *namer) takeBonds(line []byte) {
	atomAt := func(column int) (int, bool) {
		serial := columns(line, column, column+4)
		i, ok := n.serials[string(serial)]
		return i, ok && i >= 0 && len(serial) > 0
	}
	from, ok := atomAt(7)
	if !ok {
		return
	}
	for column := 12; column <= 27; column += 5 {
		if to, ok := atomAt(column); ok && to != from {
			n.bonds = append(n.bonds, [2]int{min(from, to), max(from, to)})
		}
	}
}

// element returns the symbol in its usual case, or "" if the columns hold something else.
func element(field []byte) string {
	symbol := strings.ToLower(string(field))
	if symbol == "" || strings.Trim(symbol, "abcdefghijklmnopqrstuvwxyz") != "" {
		return ""
	}
	return strings.ToUpper(symbol[:1]) + symbol[1:]
}
