package md

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	recipeVersion = 1
	fullTurn      = 2 * math.Pi
	maxAtomCount  = 100_000_000
)

// A Recipe turns a raw frame, and its row of a table, into features and a
// state. It needs no other file. Atoms are indexed from 0.
//
// The features are the coordinates of Selected, if any, and then Features.
type Recipe struct {
	Version int `json:"version"`
	// Atoms is the number of atoms in a frame, or 0 for runs without any.
	Atoms int `json:"atoms,omitempty"`
	// Width is the number of columns, for runs that are plain arrays.
	Width int `json:"width,omitempty"`
	// Molecules holds every atom that the recipe reads.
	Molecules []Molecule `json:"molecules,omitempty"`
	// Selected lists the atoms whose x, y and z are features, and Labels
	// names them. They are superposed on Reference, which is centered, or
	// taken as they stand if there is none.
	Selected  []int        `json:"selected,omitempty"`
	Labels    []string     `json:"labels,omitempty"`
	Reference [][3]float64 `json:"reference,omitempty"`
	// Variables are computed in order, so a formula may use those before it.
	Variables []Variable `json:"variables,omitempty"`
	Features  []Feature  `json:"features,omitempty"`
	// A and B are conditions over the variables. They are empty when the
	// states came as labels.
	A string `json:"a,omitempty"`
	B string `json:"b,omitempty"`
}

// A VariableKind says how a variable is computed.
type VariableKind string

// The kinds of variable.
const (
	Column   VariableKind = "column"
	Distance VariableKind = "distance"
	Angle    VariableKind = "angle"
	Torsion  VariableKind = "torsion"
	RMSD     VariableKind = "rmsd"
	Formula  VariableKind = "formula"
)

// atomsPerKind is the number of atoms in each internal coordinate.
var atomsPerKind = map[VariableKind]int{Distance: 2, Angle: 3, Torsion: 4}

// A Variable is one named number per frame, in nm or radians if geometric.
type Variable struct {
	Name string       `json:"name"`
	Kind VariableKind `json:"kind"`
	// Period is 0 for a variable that is not periodic.
	Period float64 `json:"period,omitempty"`
	Atoms  []int   `json:"atoms,omitempty"`
	// NearestImage marks atoms of several molecules. Each step from one atom
	// to the next then goes to the nearest periodic image.
	NearestImage bool `json:"nearest_image,omitempty"`
	// Reference is the centered structure that an RMSD compares with.
	Reference [][3]float64 `json:"reference,omitempty"`
	Formula   string       `json:"formula,omitempty"`
	// Defined marks a variable that the user defined by name.
	Defined bool `json:"defined,omitempty"`
}

// A Feature is the value v of Variables[Variable] if Function is empty, and
// otherwise the "sin" or "cos" of 2πv over the variable's period.
type Feature struct {
	Variable int    `json:"variable"`
	Function string `json:"function,omitempty"`
}

// FeatureNames returns a readable name for each feature.
func (r *Recipe) FeatureNames() []string {
	var names []string
	for _, label := range r.Labels {
		names = append(names, label+".x", label+".y", label+".z")
	}
	for _, f := range r.Features {
		name := r.Variables[f.Variable].Name
		if f.Function != "" {
			name = f.Function + "(" + name + ")"
		}
		names = append(names, name)
	}
	return names
}

// Encode returns the recipe as text for [ParseRecipe].
func (r *Recipe) Encode() (string, error) {
	text, err := json.Marshal(r)
	if err != nil {
		return "", fmt.Errorf("the feature recipe cannot be stored: %w", err)
	}
	return string(text), nil
}

// ParseRecipe reads the text that pairs and models carry.
func ParseRecipe(text string) (*Recipe, error) {
	var r Recipe
	err := json.Unmarshal([]byte(text), &r)
	if r.Version > recipeVersion {
		return nil, fmt.Errorf("the feature recipe has version %d, and this program knows version %d; install a newer fcm", r.Version, recipeVersion)
	}
	if err == nil {
		err = r.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the feature recipe is damaged (%w); import the runs again", err)
	}
	return &r, nil
}

// check makes sure that every index in the recipe can be followed.
func (r *Recipe) check() error {
	if r.Version < 1 || r.Atoms < 0 || r.Atoms > maxAtomCount || r.Width < 0 {
		return errors.New("bad version or size")
	}
	placed := map[int]bool{}
	for _, m := range r.Molecules {
		if len(m.Atoms) == 0 || len(m.Anchors) != len(m.Atoms) {
			return errors.New("a molecule lacks atoms or anchors")
		}
		for k, i := range m.Atoms {
			placed[i] = true
			if i < 0 || i >= r.Atoms || !placed[m.Anchors[k]] {
				return fmt.Errorf("atom %d cannot be placed", i+1)
			}
		}
	}
	if slices.ContainsFunc(r.usedAtoms(), func(i int) bool { return !placed[i] }) {
		return errors.New("an atom lies in no molecule")
	}
	if len(r.Labels) != len(r.Selected) || len(r.Reference) > 0 && len(r.Reference) != len(r.Selected) {
		return errors.New("the selected atoms do not match their labels or reference")
	}
	for _, v := range r.Variables {
		if !v.wellFormed() {
			return fmt.Errorf("variable %q is incomplete", v.Name)
		}
	}
	for k, f := range r.Features {
		if f.Variable < 0 || f.Variable >= len(r.Variables) {
			return fmt.Errorf("feature %d has no variable", k+1)
		}
		if periodic := f.Function == "sin" || f.Function == "cos"; f.Function != "" && !(periodic && r.Variables[f.Variable].Period > 0) {
			return fmt.Errorf("feature %d has an unknown function or no period", k+1)
		}
	}
	if len(r.Selected)+len(r.Features) == 0 || (r.A == "") != (r.B == "") {
		return errors.New("the features or a state are missing")
	}
	return nil
}

func (v *Variable) wellFormed() bool {
	switch v.Kind {
	case Column, Formula:
		return len(v.Atoms) == 0
	case Distance, Angle, Torsion:
		return len(v.Atoms) == atomsPerKind[v.Kind]
	case RMSD:
		return len(v.Atoms) > 0 && len(v.Atoms) == len(v.Reference)
	}
	return false
}

// usedAtoms returns, in order, the atoms that the recipe reads.
func (r *Recipe) usedAtoms() []int {
	atoms := slices.Clone(r.Selected)
	for _, v := range r.Variables {
		atoms = append(atoms, v.Atoms...)
	}
	slices.Sort(atoms)
	return slices.Compact(atoms)
}
