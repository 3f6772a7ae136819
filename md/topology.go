package md

import (
	"io"

	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/gro"
	"github.com/fastcommittor/committor/md/internal/pdb"
)

// An Atom is one atom of a topology.
type Atom struct {
	Name          string
	Element       string // as in "C" or "Cl", from the file or else from the name; empty for a virtual site
	Residue       string
	ResidueNumber int    // as the file has it, so it may repeat
	ResidueIndex  int    // counts the residues of the file from 0
	Chain         string // the chain or else the segment; may be empty
	ChainIndex    int    // counts the chains of the file from 0
	Hetero        bool   // from a HETATM record
}

// A Topology names the atoms of a trajectory.
type Topology struct {
	Atoms    []Atom
	Bonds    [][2]int // only those of CONECT records, each once, the lower atom first
	Frame    Frame    // the first frame of the file
	Warnings []string
}

// ReadTopology reads a PDB or GRO file. Of atoms with alternate locations it keeps the first.
func ReadTopology(path string) (*Topology, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	defer in.file.Close()
	return readTopology(in)
}

func readTopology(in *input) (*Topology, error) {
	if !in.format.HasTopology() {
		return nil, in.wrongKind("a topology; give a PDB or GRO file")
	}
	read := pdb.ReadStructure
	if in.format == GRO {
		read = gro.ReadStructure
	}
	lines := in.lines()
	structure, err := read(lines)
	if err != nil {
		return nil, in.named(explainFirstFrame(err))
	}
	if lines.Truncated() {
		in.warn("the compressed file is cut short, so atoms or bonds may be missing")
	}
	t := &Topology{Bonds: structure.Bonds, Frame: Frame(structure.Frame), Warnings: in.warnings}
	for _, atom := range structure.Atoms {
		t.Atoms = append(t.Atoms, Atom(atom))
	}
	return t, nil
}

// WritePDB writes the frames as the models of a PDB file, with the names and bonds of top.
func WritePDB(w io.Writer, top *Topology, frames []Frame) error {
	atoms := make([]frame.Atom, len(top.Atoms))
	for i, atom := range top.Atoms {
		atoms[i] = frame.Atom(atom)
	}
	models := make([]frame.Frame, len(frames))
	for i, f := range frames {
		models[i] = frame.Frame(f)
	}
	return pdb.Write(w, atoms, top.Bonds, models)
}
