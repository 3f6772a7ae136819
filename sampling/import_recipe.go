package sampling

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// prepareRecipe works out the features from the first run. The columns of
// the given series are kept out of patterns.
func (im *importer) prepareRecipe(reserved []*series) (err error) {
	if im.recipe = im.settings.Recipe; im.recipe == nil {
		if im.recipe, err = im.newRecipe(reserved); err != nil {
			return err
		}
	}
	if im.evaluator, err = im.recipe.NewEvaluator(true); err != nil {
		return err
	}
	im.summary.Features = im.recipe.FeatureNames()
	im.tally = newStateTally(im.recipe, im.evaluator.Variables)
	return nil
}

func (im *importer) newRecipe(reserved []*series) (*md.Recipe, error) {
	first, s := im.set.runs[0], im.settings.Features
	if first.picks != nil && !im.settings.choosesFeatures() {
		if recipe, err := im.pickedRecipe(first.picks); recipe != nil || err != nil {
			return recipe, err
		}
	}
	var err error
	if s.Topology, err = im.set.topology(first, im.settings.Topology); err != nil {
		return nil, err
	}
	s.Columns, s.Periods = first.columns(), map[string]float64{}
	if first.table != nil {
		s.Reserved = append(first.table.bookkeeping(), im.settings.Walker)
		for i, period := range first.table.Periods {
			s.Periods[first.table.Names[i]] = period
		}
	}
	maps.Copy(s.Periods, im.settings.Features.Periods)
	for _, role := range reserved {
		if role != nil && role.column != "" {
			s.Reserved = append(s.Reserved, role.column)
		}
	}
	if first.array != nil && len(s.Features) == 0 && im.settings.Topology == "" && s.Atoms == "" && s.Reference == "" {
		s.Features = []string{"x[0-9]*"}
		if first.atoms >= 3 {
			im.set.warn("%s: the coordinates are taken as they stand; for a molecule that moves or turns, say --features aligned", first.name)
		}
	}
	recipe, err := md.NewRecipe(s)
	if err == nil && first.array != nil {
		recipe.Width = first.array.Width()
	}
	return recipe, err
}

// pickedRecipe returns the recipe of the model that picked the frames, or nil
// if it had none.
func (im *importer) pickedRecipe(p *picks) (recipe *md.Recipe, err error) {
	if p.Recipe != "" {
		if recipe, err = md.ParseRecipe(p.Recipe); err != nil {
			return nil, fmt.Errorf("%s: %w", p.path, err)
		}
	}
	if len(im.settings.States) == 0 && (recipe == nil || recipe.A == "") {
		return nil, fmt.Errorf("%s does not hold the states; give the conditions --a and --b, or labels with --states", p.path)
	}
	return recipe, nil
}

// topology returns the atoms of a run: from the given file, or from the run
// itself if it names them, or else nameless as they lie in its first frame.
func (set *runSet) topology(r *run, path string) (*md.Topology, error) {
	switch {
	case r.atoms == 0 && path != "":
		return nil, fmt.Errorf("%s holds no atoms, so --top does not apply; a trajectory array has the shape frames×atoms×3", r.name)
	case r.atoms == 0:
		return nil, nil
	case path == "" && r.array == nil && r.format.HasTopology():
		path = r.path
	case path == "":
		return set.namelessTopology(r)
	}
	top, err := md.ReadTopology(path)
	if err != nil {
		return nil, err
	}
	set.note(top.Warnings...)
	if len(top.Atoms) != r.atoms {
		return nil, fmt.Errorf("%s has %d atoms and %s has %d; give a topology with exactly the atoms that were written, such as one without the water", path, len(top.Atoms), r.name, r.atoms)
	}
	return top, nil
}

func (set *runSet) namelessTopology(r *run) (*md.Topology, error) {
	if r.array != nil && r.array.Rows() == 0 {
		return nil, fmt.Errorf("%s has no frames; leave it out", r.name)
	}
	bare := *r
	bare.table = nil
	withoutTables := &runSet{RunSettings: RunSettings{LengthUnit: set.LengthUnit}}
	reader, err := withoutTables.read(&bare, nil, true)
	if err != nil {
		return nil, err
	}
	defer reader.close()
	frame, _, err := reader.at(0, 0)
	if err != nil {
		return nil, err
	}
	return &md.Topology{Atoms: make([]md.Atom, r.atoms), Frame: *frame}, nil
}

// describeColumns returns what is known of the pairs before any is made.
func (im *importer) describeColumns() pairs.Description {
	d := pairs.Description{Features: im.summary.Features}
	statesFromFeatures := true
	for k, v := range im.evaluator.Variables {
		statesFromFeatures = statesFromFeatures && slices.Contains(d.Features, v.Name)
		if k < maxValues {
			d.Variables = append(d.Variables, v.Name)
		}
	}
	if statesFromFeatures {
		d.A, d.B = im.recipe.A, im.recipe.B
	}
	return d
}

// describe returns what the pairs file says about its columns.
func (im *importer) describe() (d pairs.Description, err error) {
	d = im.describeColumns()
	d.Lag, d.TimeUnit = im.summary.Lag, im.summary.TimeUnit
	d.Ensemble = im.ensemble()
	d.Recipe, err = im.recipe.Encode()
	return d, err
}

// ensemble names the constant of the weights. A bias or a round of picks has
// one of its own. Weights that the user worked out, as by MBAR, share theirs.
func (im *importer) ensemble() string {
	s, w := &im.settings, &im.sink.weights
	switch {
	case len(s.Weights)+len(s.LogWeights) > 0:
		return ""
	case len(s.Bias) == 0 && !im.picked:
		return "unbiased"
	}
	// Rounds often reuse a file's name, but hardly its total weight.
	return fmt.Sprintf("%s, log of total weight %.12g", listNames(s.Runs), w.largest+math.Log(w.sum))
}
