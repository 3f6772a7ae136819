package md

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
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
