package export

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// A plan is a model from raw input to q, in the form that the templates read.
// Positions and columns give the variables, positions and variables give the
// features, and these give q.
type plan struct {
	settings Settings
	warnings []string

	// Atoms is the number in a frame, or 0 if none is read.
	Atoms   int
	Columns []string
	// Used lists the atoms that are read or that make molecules whole. All
	// other indices of atoms are places in this list.
	Used      []int
	Molecules []md.Molecule

	Variables []*variable
	// Selected atoms give the first features, aligned if there is a Reference.
	Selected  []int
	Reference [][3]float64
	// Terms give the other features.
	Terms []term
	Names []string
	// A and B are nil without states.
	A, B *expression

	Kernel       fcm.Kernel
	Logistic     bool
	Origin       []float64
	Map, Centers [][]float64
	Coefficients []float64
	Constant     float64
}

// A variable is one of the recipe's, with its place among those in use.
type variable struct {
	md.Variable
	Index      int
	Column     int
	Definition *expression
}

// A term is sin(Frequency·v + Phase) of a variable, or v if Frequency is 0.
type term struct {
	Variable         int
	Frequency, Phase float64
}

// An expression is a formula with the places of the recipe's variables.
type expression struct {
	*formula.Expression
	places []int
}

// Inputs returns the places of the variables that the formula reads.
func (e *expression) Inputs() []int {
	var inputs []int
	for _, i := range e.Uses() {
		inputs = append(inputs, e.places[i])
	}
	return inputs
}

func newPlan(q fcm.Expansion, d pairs.Description, s Settings) (*plan, error) {
	recipe, err := recipeOf(d, len(q.Origin))
	if err != nil {
		return nil, err
	}
	p := &plan{
		settings: s, Names: recipe.FeatureNames(),
		Kernel: q.Kernel, Logistic: q.Link == fcm.Logistic, Origin: q.Origin,
		Map: rowsOf(q.Map), Coefficients: q.Coefficients, Constant: q.Constant,
	}
	if len(p.Names) != len(p.Origin) {
		return nil, fmt.Errorf("the model takes %d features, but its recipe makes %d; import and train again", len(p.Origin), len(p.Names))
	}
	if len(p.Coefficients) > 0 {
		p.Centers = rowsOf(q.Centers)
	} else { // C has no empty arrays
		p.Centers, p.Coefficients = [][]float64{make([]float64, p.Directions())}, []float64{0}
	}
	if recipe.A == "" && !s.WithoutStates {
		p.warnings = append(p.warnings, "the model was trained from labels alone, so the export cannot tell A and B, and need not give 0 and 1 there")
	}
	return p, p.follow(recipe)
}

// recipeOf gives a model without a recipe one that takes its features as columns.
func recipeOf(d pairs.Description, dim int) (*md.Recipe, error) {
	if d.Recipe != "" {
		return md.ParseRecipe(d.Recipe)
	}
	names := d.Features
	if len(names) == 0 {
		names = formula.Coordinates(dim).Names
	}
	recipe := &md.Recipe{A: d.A, B: d.B}
	for i, name := range names {
		v := md.Variable{Name: name, Kind: md.Column}
		if i < len(d.Periods) {
			v.Period = d.Periods[i]
		}
		recipe.Variables, recipe.Features = append(recipe.Variables, v), append(recipe.Features, md.Feature{Variable: i})
	}
	return recipe, nil
}

func rowsOf(m *mat.Dense) [][]float64 {
	count, _ := m.Dims()
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// Directions returns the number of learned coordinates.
func (p *plan) Directions() int { return len(p.Map[0]) }

// follow takes from the recipe what the features and the states need.
func (p *plan) follow(r *md.Recipe) error {
	parsed, err := parseFormulas(r)
	if err != nil {
		return err
	}
	needed := parsed.needed(r, !p.settings.WithoutStates)
	if p.settings.Target == "openmm" && !p.settings.WithoutStates {
		if name := firstColumn(r, parsed.behind(r, parsed.stateInputs())); name != "" {
			p.warnings = append(p.warnings, fmt.Sprintf("the states read the column %q, which OpenMM does not have, so q is not set to exactly 0 in A and 1 in B", name))
			p.settings.WithoutStates, needed = true, parsed.needed(r, false)
		}
	}

	places := make([]int, len(r.Variables))
	readsAtoms := len(r.Selected) > 0
	for i, v := range r.Variables {
		if !needed[i] {
			continue
		}
		places[i] = len(p.Variables)
		p.Variables = append(p.Variables, &variable{Variable: v, Index: places[i]})
		if definition := parsed.definitions[i]; definition != nil {
			p.Variables[places[i]].Definition = &expression{definition, places}
		}
		readsAtoms = readsAtoms || len(v.Atoms) > 0
	}
	if parsed.a != nil && !p.settings.WithoutStates {
		p.A, p.B = &expression{parsed.a, places}, &expression{parsed.b, places}
	}
	for _, f := range r.Features {
		t := term{Variable: places[f.Variable]}
		if f.Function != "" {
			t.Frequency = 2 * math.Pi / r.Variables[f.Variable].Period
		}
		if f.Function == "cos" {
			t.Phase = math.Pi / 2
		}
		p.Terms = append(p.Terms, t)
	}
	if readsAtoms {
		p.placeAtoms(r)
	}
	p.placeColumns(r.Width)
	return nil
}

func (p *plan) placeAtoms(r *md.Recipe) {
	p.Atoms, p.Reference = r.Atoms, r.Reference
	for _, m := range r.Molecules {
		p.Used = append(p.Used, m.Atoms...)
	}
	slices.Sort(p.Used)
	p.Used = slices.Compact(p.Used)
	placed := func(atoms []int) (places []int) {
		for _, i := range atoms {
			place, _ := slices.BinarySearch(p.Used, i)
			places = append(places, place)
		}
		return places
	}
	p.Selected = placed(r.Selected)
	for _, m := range r.Molecules {
		p.Molecules = append(p.Molecules, md.Molecule{Atoms: placed(m.Atoms), Anchors: placed(m.Anchors)})
	}
	for _, v := range p.Variables {
		v.Atoms = placed(v.Atoms)
	}
}

// maxWidth bounds the columns that a recipe may claim for its arrays.
const maxWidth = 1 << 20

// placeColumns lists the columns. A model of arrays takes their rows whole,
// and then any columns of a table.
func (p *plan) placeColumns(width int) {
	columns := p.OfKind(md.Column)
	if len(columns) > 0 && p.Atoms == 0 && p.settings.Target != "plumed" {
		p.Columns = formula.Coordinates(min(width, maxWidth)).Names
	}
	place := map[string]int{}
	for i, name := range p.Columns {
		place[name] = i
	}
	for _, v := range columns {
		var known bool
		if v.Column, known = place[v.Name]; !known {
			v.Column, p.Columns = len(p.Columns), append(p.Columns, v.Name)
		}
	}
}

// OfKind returns the variables of one kind.
func (p *plan) OfKind(kind md.VariableKind) []*variable {
	return slices.DeleteFunc(slices.Clone(p.Variables), func(v *variable) bool { return v.Kind != kind })
}

// AtomsAt returns the indices in a frame of the atoms at the given places.
func (p *plan) AtomsAt(places []int) []int {
	atoms := make([]int, len(places))
	for k, place := range places {
		atoms[k] = p.Used[place]
	}
	return atoms
}
