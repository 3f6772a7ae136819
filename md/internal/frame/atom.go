package frame

import (
	"strings"
	"unicode"
)

// An Atom is md.Atom, which converts to it.
type Atom struct {
	Name          string
	Element       string
	Residue       string
	ResidueNumber int
	ResidueIndex  int
	Chain         string
	ChainIndex    int
	Hetero        bool
}

// A Structure is the first frame of a file that names its atoms.
type Structure struct {
	Frame Frame
	Atoms []Atom
	Bonds [][2]int
}

// ions maps the names that force fields give to lone ions to their elements.
var ions = map[string]string{
	"LI": "Li", "LIT": "Li", "NA": "Na", "SOD": "Na", "K": "K", "POT": "K", "RB": "Rb", "RUB": "Rb",
	"CS": "Cs", "CES": "Cs", "MG": "Mg", "CA": "Ca", "CAL": "Ca", "SR": "Sr", "BA": "Ba", "BAR": "Ba",
	"MN": "Mn", "FE": "Fe", "CO": "Co", "NI": "Ni", "CU": "Cu", "ZN": "Zn", "CD": "Cd", "HG": "Hg",
	"CL": "Cl", "CLA": "Cl", "BR": "Br", "IOD": "I", "HE": "He", "NE": "Ne", "AR": "Ar", "KR": "Kr", "XE": "Xe",
}

// GuessElements fills in the missing elements from the atoms' names.
func GuessElements(atoms []Atom) {
	for i := range atoms {
		if atoms[i].Element != "" {
			continue
		}
		residue := atoms[i].ResidueIndex
		alone := (i == 0 || atoms[i-1].ResidueIndex != residue) &&
			(i == len(atoms)-1 || atoms[i+1].ResidueIndex != residue)
		atoms[i].Element = guessElement(atoms[i], alone)
	}
}

// guessElement trusts the first letter, since CA, CD, NE, HG and even CL name atoms of
// amino acids, unless the atom is an ion or the name can only be a two-letter symbol.
func guessElement(atom Atom, alone bool) string {
	name := strings.TrimLeft(atom.Name, "0123456789")
	letters := strings.TrimRightFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
	upper := strings.ToUpper(letters)
	if upper == "" {
		return ""
	}
	if element, ok := ions[upper]; ok {
		// A trace of alpha carbons also has one atom in each residue.
		ion := alone && (upper != "CA" || strings.HasPrefix(strings.ToUpper(atom.Residue), "CA"))
		numberedChlorine := upper == "CL" && name != letters
		unmistakable := upper == "FE" || upper == "ZN" || upper == "MG" || upper == "BR"
		if ion || numberedChlorine || unmistakable || letters == element {
			return element
		}
	}
	switch {
	case upper == "SE":
		return "Se"
	case upper[0] == 'M', strings.HasPrefix(upper, "EP"), strings.HasPrefix(upper, "LP"):
		return "" // a virtual site
	case upper[0] < 'A' || upper[0] > 'Z':
		return ""
	}
	return upper[:1]
}
