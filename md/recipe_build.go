package md

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
)

// maxPairDistances bounds the features that "distances" may ask for.
const maxPairDistances = 20_000

// RecipeSettings say what to compute from a run, and what the run offers.
type RecipeSettings struct {
	// Topology describes the atoms, and is nil for a run without any. Atoms
	// may be nameless. Its frame is the default reference structure.
	Topology *Topology
	// Columns names the columns that come with each frame.
	Columns []string
	// Reserved lists columns, such as the time and the bias, that become
	// features only when named exactly.
	Reserved []string
	// Periods gives the periods of columns and defined variables, by name.
	Periods map[string]float64

	// Atoms is the selection, as for [Topology.Select], from which features
	// are made. The default is heavy, or all when the atoms have no names.
	Atoms string
	// Features holds comma-separated lists of: aligned, coordinates,
	// distances, torsions; names or patterns of columns and defined
	// variables; and single terms such as distance(5,17). The default is
	// aligned, or every column of a run without atoms.
	Features []string
	// Reference is a PDB or GRO file to align on, in place of the topology.
	Reference string
	// Define holds definitions such as phi=torsion(5,7,9,15), with atoms
	// counted from 1. A definition hides a column of the same name.
	Define []string
	// A and B are the states, as conditions. Both may be empty.
	A, B string
}

// NewRecipe works out the recipe that the settings describe.
func NewRecipe(s RecipeSettings) (*Recipe, error) {
	b := recipeBuilder{settings: s, Recipe: Recipe{Version: recipeVersion, A: s.A, B: s.B}}
	if (s.A == "") != (s.B == "") {
		return nil, errors.New("give both states, --a and --b")
	}
	if s.Topology != nil {
		b.Atoms = len(s.Topology.Atoms)
		b.selection = cmp.Or(s.Atoms, "heavy")
		if s.Atoms == "" && s.Topology.Atoms[0].Name == "" {
			b.selection = "all"
		}
	}
	if err := b.addVariables(); err != nil {
		return nil, err
	}
	for _, item := range b.featureList() {
		if err := b.addFeatures(item); err != nil {
			return nil, err
		}
	}
	if s.Reference != "" && b.Reference == nil {
		return nil, errors.New("--reference serves --features aligned only; drop it, or write rmsd(FILE) in a --define")
	}
	if s.Atoms != "" && b.chosen == nil && len(s.DefinitionFiles()) == 0 {
		return nil, errors.New("--atoms has no effect on these features; add aligned, distances or torsions to --features, or drop it")
	}
	if err := b.dropUnused(); err != nil {
		return nil, err
	}
	b.findMolecules()
	return &b.Recipe, nil
}

type recipeBuilder struct {
	Recipe
	settings  RecipeSettings
	selection string
	chosen    []int        // the selection's atoms, once a feature needs them
	named     int          // the columns and definitions come first among the variables
	featured  map[int]bool // variables that are features already
}

func (b *recipeBuilder) addVariables() error {
	s := &b.settings
	for _, name := range s.Columns {
		b.Variables = append(b.Variables, Variable{Name: name, Kind: Column})
	}
	for _, text := range s.Define {
		v, err := parseDefinition(text, s.Topology, b.selection)
		if err != nil {
			return err
		}
		if i := findVariable(b.Variables, v.Name); i >= 0 && b.Variables[i].Defined {
			return fmt.Errorf("--define %q: %s is defined twice", text, v.Name)
		}
		b.Variables = append(b.Variables, v)
	}
	b.named, b.featured = len(b.Variables), map[int]bool{}
	for _, name := range slices.Sorted(maps.Keys(s.Periods)) {
		i, period := findVariable(b.Variables, name), s.Periods[name]
		if i < 0 {
			return fmt.Errorf("--period: there is no column or definition %q; %s", name, b.available())
		}
		if !(period >= 0) || math.IsInf(period, 0) {
			return fmt.Errorf("--period: %s has the period %g; it must be positive, or 0 for none", name, period)
		}
		// A column's period does not pass to a definition that hides it.
		if hidesColumn := b.Variables[i].Defined && slices.Contains(s.Columns, name); hidesColumn {
			i = slices.Index(s.Columns, name)
		}
		b.Variables[i].Period = period
	}
	return nil
}

// findVariable returns the last variable of a name, which hides any before it.
func findVariable(variables []Variable, name string) int {
	for i, v := range slices.Backward(variables) {
		if v.Name == name {
			return i
		}
	}
	return -1
}

func (b *recipeBuilder) featureList() []string {
	items := splitList(strings.Join(b.settings.Features, ","))
	switch {
	case len(items) > 0:
		return items
	case b.Atoms >= 3:
		return []string{"aligned"}
	case b.Atoms > 0:
		return []string{"coordinates"}
	}
	return []string{"*"}
}

func (b *recipeBuilder) addFeatures(item string) error {
	fromAtoms := map[string]func() error{
		"aligned": b.addAligned, "coordinates": b.addCoordinates, "distances": b.addDistances,
		"torsions": b.addTorsions, "dihedrals": b.addTorsions,
	}[item]
	named := findVariable(b.Variables[:b.named], item)
	var err error
	switch {
	case fromAtoms != nil && b.Atoms > 0:
		if b.chosen, err = b.settings.Topology.Select(b.selection); err != nil {
			return err
		}
		err = fromAtoms()
	case named >= 0:
		b.addFeature(named)
	case fromAtoms != nil:
		err = fmt.Errorf("the run has no atoms; give a trajectory, or name columns: %s", b.available())
	case geometricCall.MatchString(item):
		var v Variable
		if v, err = parseGeometric(item, b.settings.Topology, b.selection); err == nil {
			b.addNew(v)
		}
	default:
		err = b.addMatches(item)
	}
	if err != nil {
		return fmt.Errorf("--features %q: %w", item, err)
	}
	return nil
}

func (b *recipeBuilder) addFeature(i int) {
	switch {
	case b.featured[i]:
	case b.Variables[i].Period > 0:
		b.Features = append(b.Features, Feature{i, "sin"}, Feature{i, "cos"})
	default:
		b.Features = append(b.Features, Feature{Variable: i})
	}
	b.featured[i] = true
}

func (b *recipeBuilder) addNew(v Variable) {
	b.Variables = append(b.Variables, v)
	b.addFeature(len(b.Variables) - 1)
}

// addMatches reads a pattern as a shell would or, if that matches nothing, as
// a regular expression.
func (b *recipeBuilder) addMatches(pattern string) error {
	matchers := []func(string) bool{func(name string) bool {
		matched, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
		return matched
	}}
	if expression, err := regexp.Compile("^(?:" + pattern + ")$"); err == nil {
		matchers = append(matchers, expression.MatchString)
	}
	matchers = append(matchers, func(name string) bool { return strings.EqualFold(name, pattern) })
	for _, matches := range matchers {
		found := false
		for i, name := range visibleNames(b.Variables[:b.named]) {
			if name == b.Variables[i].Name && matches(name) && !slices.Contains(b.settings.Reserved, name) {
				b.addFeature(i)
				found = true
			}
		}
		if found {
			return nil
		}
	}
	if b.Atoms > 0 {
		return fmt.Errorf("this is not aligned, coordinates, distances or torsions, and matches no column; %s", b.available())
	}
	return fmt.Errorf("no column matches, apart from time, bias and weights; %s", b.available())
}

func (b *recipeBuilder) available() string {
	const shown = 20
	var names []string
	for _, v := range b.Variables[:min(b.named, shown)] {
		names = append(names, v.Name)
	}
	if b.named == 0 {
		return "there is no --table and no --define"
	} else if b.named > shown {
		names = append(names, "…")
	}
	return "the names are " + strings.Join(names, ", ")
}

func (b *recipeBuilder) addCoordinates() error {
	if b.Selected != nil {
		return errors.New("give aligned or coordinates once only")
	}
	b.Selected, b.Labels = b.chosen, atomLabels(b.settings.Topology, b.chosen)
	return nil
}

func (b *recipeBuilder) addAligned() error {
	if len(b.chosen) < 3 {
		return fmt.Errorf("alignment needs 3 atoms or more, and %q chooses %d; use distances or coordinates", b.selection, len(b.chosen))
	}
	if err := b.addCoordinates(); err != nil {
		return err
	}
	top := b.settings.Topology
	if b.settings.Reference == "" {
		b.Reference = centered(wholeStructure(top, b.chosen), b.chosen)
	} else {
		var err error
		if b.Reference, err = readReference(b.settings.Reference, top, b.chosen, b.selection); err != nil {
			return err
		}
	}
	if isCollinear(b.Reference) {
		return errors.New("the reference atoms lie on one line, which fixes no rotation; give another structure with --reference, or use distances")
	}
	return nil
}

func isCollinear(centered []vector) bool {
	axis := slices.MaxFunc(centered, func(a, b vector) int { return cmp.Compare(length(a), length(b)) })
	return !slices.ContainsFunc(centered, func(p vector) bool { return length(crossed(p, axis)) > 1e-3*inner(axis, axis) })
}

func (b *recipeBuilder) addDistances() error {
	if n := len(b.chosen); n < 2 || n*(n-1)/2 > maxPairDistances {
		return fmt.Errorf("%q chooses %d atoms, which have %d distances; choose with --atoms so that there are 1 to %d, or use aligned", b.selection, n, n*(n-1)/2, maxPairDistances)
	}
	labels := atomLabels(b.settings.Topology, b.chosen)
	for k, i := range b.chosen {
		for l := k + 1; l < len(b.chosen); l++ {
			b.addNew(Variable{Name: "d(" + labels[k] + "," + labels[l] + ")", Kind: Distance, Atoms: []int{i, b.chosen[l]}})
		}
	}
	return nil
}

func (b *recipeBuilder) addTorsions() error {
	torsions := findTorsions(b.settings.Topology, b.chosen)
	if len(torsions) == 0 {
		return fmt.Errorf("a torsion needs 4 atoms, and %q chooses %d", b.selection, len(b.chosen))
	}
	for _, v := range torsions {
		b.addNew(v)
	}
	return nil
}

// dropUnused removes the columns that nothing reads, so that later runs need
// not have them.
func (b *recipeBuilder) dropUnused() error {
	formulas, err := compileFormulas(&b.Recipe)
	if err != nil {
		return err
	}
	needed := formulas.needed(&b.Recipe, true)
	var kept []Variable
	moved := make([]int, len(b.Variables))
	for i, v := range b.Variables {
		if needed[i] {
			moved[i] = len(kept)
			kept = append(kept, v)
		}
	}
	for k := range b.Features {
		b.Features[k].Variable = moved[b.Features[k].Variable]
	}
	b.Variables = kept
	return nil
}

func (b *recipeBuilder) findMolecules() {
	used := b.usedAtoms()
	if len(used) == 0 {
		return
	}
	b.Molecules = findMolecules(b.settings.Topology, used)
	home := map[int]int{}
	for n, m := range b.Molecules {
		for _, i := range m.Atoms {
			home[i] = n
		}
	}
	for k, v := range b.Variables {
		spans := slices.ContainsFunc(v.Atoms, func(i int) bool { return home[i] != home[v.Atoms[0]] })
		b.Variables[k].NearestImage = spans && v.Kind != RMSD
	}
}
