package md

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	definitionForm = regexp.MustCompile(`(?s)^\s*([\pL_][\pL\d_.]*)\s*=(.+)$`)
	geometricForm  = regexp.MustCompile(`(?s)^(distance|angle|torsion|dihedral|rmsd)\s*\((.*)\)$`)
	geometricCall  = regexp.MustCompile(`\b(distance|angle|torsion|dihedral|rmsd)\s*\(`)
)

// parseDefinition reads NAME=VALUE, where the value is geometric or a formula.
func parseDefinition(text string, top *Topology, selection string) (Variable, error) {
	parts := definitionForm.FindStringSubmatch(text)
	if parts == nil {
		return Variable{}, fmt.Errorf("--define %q: write NAME=VALUE, as in 'phi=torsion(5,7,9,15)'", text)
	}
	name, value := parts[1], strings.TrimSpace(parts[2])
	v := Variable{Kind: Formula, Formula: value}
	if geometricCall.MatchString(value) {
		var err error
		if v, err = parseGeometric(value, top, selection); err != nil {
			return Variable{}, fmt.Errorf("--define %q: %w", text, err)
		}
	}
	v.Name, v.Defined = name, true
	return v, nil
}

// parseGeometric reads distance(i,j), angle(i,j,k), torsion(i,j,k,l) or
// rmsd(FILE[, ATOMS]). An RMSD without atoms takes the given selection.
func parseGeometric(text string, top *Topology, selection string) (Variable, error) {
	parts := geometricForm.FindStringSubmatch(text)
	if parts == nil || geometricCall.MatchString(parts[2]) {
		return Variable{}, errors.New("a distance, angle, torsion or RMSD must stand alone; define it by name, and use the name in a formula")
	}
	if top == nil {
		return Variable{}, errors.New("this needs atoms, and the run has none; give a trajectory as the run, and the table with --table")
	}
	kind, arguments := VariableKind(strings.Replace(parts[1], "dihedral", "torsion", 1)), splitList(parts[2])
	if kind == RMSD {
		return parseRMSD(arguments, top, selection)
	}
	if len(arguments) != atomsPerKind[kind] {
		return Variable{}, fmt.Errorf("%s takes %d atoms, not %d", kind, atomsPerKind[kind], len(arguments))
	}
	v := Variable{Name: text, Kind: kind}
	if kind == Torsion {
		v.Period = fullTurn
	}
	seen := map[int]bool{}
	for _, argument := range arguments {
		atoms, err := top.Select(unquote(argument))
		switch {
		case err != nil:
			return Variable{}, err
		case len(atoms) != 1:
			return Variable{}, fmt.Errorf("%q chooses %d atoms, where one is needed; narrow it, as in 'resid 2 and name CA'", argument, len(atoms))
		case seen[atoms[0]]:
			return Variable{}, fmt.Errorf("atom %d appears twice", atoms[0]+1)
		}
		seen[atoms[0]] = true
		v.Atoms = append(v.Atoms, atoms[0])
	}
	return v, nil
}

func parseRMSD(arguments []string, top *Topology, selection string) (Variable, error) {
	if len(arguments) == 0 {
		return Variable{}, errors.New("rmsd needs a structure, as in rmsd(folded.pdb) or rmsd(folded.pdb, backbone)")
	}
	if len(arguments) > 1 {
		selection = unquote(strings.Join(arguments[1:], ","))
	}
	atoms, err := top.Select(selection)
	if err != nil {
		return Variable{}, err
	}
	reference, err := readReference(unquote(arguments[0]), top, atoms, selection)
	name := "rmsd(" + strings.Join(arguments, ",") + ")"
	return Variable{Name: name, Kind: RMSD, Atoms: atoms, Reference: reference}, err
}

// DefinitionFiles returns the structure files that definitions or features
// read, so that a command can keep from writing over them.
func (s *RecipeSettings) DefinitionFiles() []string {
	var files []string
	for _, text := range append(splitList(strings.Join(s.Features, ",")), s.Define...) {
		if parts := definitionForm.FindStringSubmatch(text); parts != nil {
			text = strings.TrimSpace(parts[2])
		}
		if parts := geometricForm.FindStringSubmatch(text); parts != nil && parts[1] == string(RMSD) {
			if arguments := splitList(parts[2]); len(arguments) > 0 {
				files = append(files, unquote(arguments[0]))
			}
		}
	}
	return files
}

// readReference returns the given atoms of a structure file, whole and
// centered. The file holds all atoms of the topology, or just these, or
// others among which the selection finds as many.
func readReference(path string, top *Topology, atoms []int, selection string) ([]vector, error) {
	structure, err := ReadTopology(path)
	if err != nil {
		return nil, err
	}
	own := atoms
	switch len(structure.Atoms) {
	case len(top.Atoms):
	case len(atoms):
		own, err = structure.Select("1-" + strconv.Itoa(len(atoms)))
	default:
		own, err = structure.Select(selection)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(own) != len(atoms) {
		return nil, fmt.Errorf("%s: %q chooses %d atoms there and %d in the run; give a structure with the same atoms", path, selection, len(own), len(atoms))
	}
	for k, i := range atoms {
		ours, theirs := top.Atoms[i], structure.Atoms[own[k]]
		if ours.Element != "" && theirs.Element != "" && !strings.EqualFold(ours.Element, theirs.Element) {
			return nil, fmt.Errorf("%s: atom %d is %s, where the run has %s; give a structure with the atoms in the same order", path, own[k]+1, theirs.Name, ours.Name)
		}
	}
	return centered(wholeStructure(structure, own), own), nil
}

// splitList cuts text at the commas outside brackets, and drops empty items.
func splitList(text string) []string {
	var items []string
	depth, start := 0, 0
	add := func(end int) {
		if item := strings.TrimSpace(text[start:end]); item != "" {
			items = append(items, item)
		}
		start = end + 1
	}
	for i, c := range text {
		switch {
		case strings.ContainsRune("([{", c):
			depth++
		case strings.ContainsRune(")]}", c):
			depth--
		case c == ',' && depth == 0:
			add(i)
		}
	}
	add(len(text))
	return items
}

func unquote(text string) string { return strings.Trim(text, `"'`) }
