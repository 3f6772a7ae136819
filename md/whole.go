package md

import (
	"math"
	"slices"
)

// A Molecule lists the atoms that must be placed to make it whole. Atoms[k]
// goes to its periodic image nearest to Anchors[k], an atom earlier in the
// list. The first atom is its own anchor.
type Molecule struct {
	Atoms   []int `json:"atoms"`
	Anchors []int `json:"anchors"`
}

const (
	covalentReach = 0.21 // nm, the longest bond between heavy atoms of two residues
	beadReach     = 0.8  // nm, between successive amino acids of a coarse-grained chain
	anchorWindow  = 200  // atoms searched for an anchor, which keeps huge residues cheap
)

// findMolecules returns the molecules that hold the wanted atoms, cut down to
// these and the chains of anchors that join them. Anchors come from distances
// under the minimum image, so the topology itself may be split by the box.
func findMolecules(top *Topology, wanted []int) []Molecule {
	cell := newLattice(top.Frame.Box)
	anchors := map[int]int{}
	for _, i := range wanted {
		for {
			if _, known := anchors[i]; known {
				break
			}
			anchors[i] = findAnchor(top, &cell, i)
			i = anchors[i]
		}
	}
	atoms := make([]int, 0, len(anchors))
	for i := range anchors {
		atoms = append(atoms, i)
	}
	slices.Sort(atoms)

	var molecules []Molecule
	home := map[int]int{}
	for _, i := range atoms {
		if anchors[i] == i {
			home[i] = len(molecules)
			molecules = append(molecules, Molecule{})
		}
		home[i] = home[anchors[i]]
		m := &molecules[home[i]]
		m.Atoms, m.Anchors = append(m.Atoms, i), append(m.Anchors, anchors[i])
	}
	// The largest comes first, because the others gather around it.
	slices.SortStableFunc(molecules, func(a, b Molecule) int { return len(b.Atoms) - len(a.Atoms) })
	return molecules
}

// findAnchor returns the nearest earlier atom of the residue of atom i. For a
// residue's first atom it returns the atom that bonds the previous residue to
// it, or i if a new molecule starts there.
func findAnchor(top *Topology, cell *lattice, i int) int {
	if i == 0 {
		return 0
	}
	atom, previous := top.Atoms[i], top.Atoms[i-1]
	if atom.ResidueIndex == previous.ResidueIndex {
		anchor, distance := nearestInResidue(top, cell, i, i-1)
		if atom.Residue == "" && distance > beadReach { // no residues to tell molecules apart
			return i
		}
		return anchor
	}
	if isSolvent(atom) || isSolvent(previous) || atom.ChainIndex != previous.ChainIndex {
		return i
	}
	reach := covalentReach
	if isProtein(atom) && isProtein(previous) && isLoneOrBead(top, i) {
		reach = beadReach
	}
	for j := i; j < min(len(top.Atoms), i+anchorWindow) && top.Atoms[j].ResidueIndex == atom.ResidueIndex; j++ {
		anchor, distance := nearestInResidue(top, cell, j, i-1)
		if distance < reach && !isHydrogen(top.Atoms[j]) && !isHydrogen(top.Atoms[anchor]) {
			return anchor
		}
	}
	return i
}

// isLoneOrBead reports whether the amino acid that starts at atom i lacks the
// nitrogen of its peptide bond, as in a Cα trace or a coarse-grained model.
func isLoneOrBead(top *Topology, i int) bool {
	for j := i; j < len(top.Atoms) && top.Atoms[j].ResidueIndex == top.Atoms[i].ResidueIndex; j++ {
		if top.Atoms[j].Name == "N" {
			return false
		}
	}
	return true
}

// nearestInResidue searches the residue of atom last, from that atom
// backward, for the one nearest to atom i.
func nearestInResidue(top *Topology, cell *lattice, i, last int) (nearest int, distance float64) {
	nearest, distance = last, math.Inf(1)
	for j := last; j >= max(0, last-anchorWindow) && top.Atoms[j].ResidueIndex == top.Atoms[last].ResidueIndex; j-- {
		if d := length(cell.shortest(minus(top.Frame.Positions[i], top.Frame.Positions[j]))); d < distance {
			nearest, distance = j, d
		}
	}
	return nearest, distance
}

// makeWhole stores in dst the positions of the molecules' atoms, with each
// molecule in one piece and at its image nearest to the first molecule.
func makeWhole(dst, positions []vector, molecules []Molecule, cell *lattice) {
	var first vector
	for n, m := range molecules {
		dst[m.Atoms[0]] = positions[m.Atoms[0]]
		for k, i := range m.Atoms[1:] {
			anchor := dst[m.Anchors[k+1]]
			bond := minus(positions[i], anchor)
			dst[i] = plus(positions[i], minus(cell.shortest(bond), bond))
		}
		center := centroid(dst, m.Atoms)
		if n == 0 {
			first = center
			continue
		}
		offset := minus(center, first)
		shift := minus(cell.shortest(offset), offset)
		for _, i := range m.Atoms {
			dst[i] = plus(dst[i], shift)
		}
	}
}

// wholeStructure returns the positions of a topology's own frame, right for
// the wanted atoms only.
func wholeStructure(top *Topology, wanted []int) []vector {
	cell := newLattice(top.Frame.Box)
	whole := make([]vector, len(top.Atoms))
	makeWhole(whole, top.Frame.Positions, findMolecules(top, wanted), &cell)
	return whole
}
