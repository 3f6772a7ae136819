package sampling

import (
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// IsRun reports whether spec is raw input for a model with the given
// description: a trajectory, a table, or an array shaped like the runs that
// its pairs came from. Other arrays hold features already.
func IsRun(spec string, d pairs.Description) (bool, error) {
	if isArray := arrays.Is(spec); !isArray || d.Recipe == "" {
		return !isArray, nil
	}
	recipe, err := md.ParseRecipe(d.Recipe)
	if err != nil {
		return false, err
	}
	var set runSet
	defer set.close()
	path, name := arrays.Split(spec)
	file, found, err := set.openArrays(spec, nil)
	if err == nil && name == "" && file.Has("x") {
		file, found, err = set.openArrays(path+":x", nil)
	}
	if err != nil || file.Kind() != "" {
		return false, nil // whoever reads it as features says what is wrong
	}
	a, features := found[0], len(recipe.FeatureNames())
	if hasAtoms := len(a.Shape) == 3 && a.Shape[2] == 3; hasAtoms && recipe.Atoms > 0 {
		return a.Shape[1] == recipe.Atoms || a.Width() != features, nil
	}
	if _, picked := picksBeside(path); picked {
		return true, nil
	}
	return recipe.Width > 0 && recipe.Atoms == 0 && (a.Width() == recipe.Width || a.Width() != features) && len(a.Shape) > 1 ||
		recipe.Width == 1 && len(a.Shape) == 1, nil
}

// Frames streams the features of the frames of runs, in the order of the files.
type Frames struct {
	// Progress, if not nil, is told how many frames of a run have been read.
	Progress func(done, total int)

	set       *runSet
	recipe    *md.Recipe
	evaluator *md.Evaluator
	hasStates bool

	opened  int // runs
	current *source
	pending []track // what is left of it
	sample  md.Sample
	block   []float64
	states  []pairs.State
}

// OpenFrames opens runs for a model with the given description. It uses only
// the settings that say how to read them. The caller closes the result.
func OpenFrames(s RunSettings, d pairs.Description) (*Frames, error) {
	for k, spec := range s.Runs {
		if file, _, err := arrays.OpenArray(spec, "x"); err == nil {
			if _, name := arrays.Split(spec); name == "" && file.Has("x") {
				s.Runs = slices.Concat(s.Runs[:k], []string{spec + ":x"}, s.Runs[k+1:])
			}
			file.Close()
		}
	}
	set, err := openRuns(s)
	if err != nil {
		return nil, err
	}
	f := &Frames{set: set}
	if f.recipe, err = set.recipeOf(d); err == nil {
		f.evaluator, f.hasStates, err = set.evaluatorOf(f.recipe)
	}
	if err != nil {
		set.close()
		return nil, err
	}
	return f, nil
}

// recipeOf returns the recipe of a model. One that came without gets the
// columns that bear the names of its features, or else all of them.
func (set *runSet) recipeOf(d pairs.Description) (*md.Recipe, error) {
	if d.Recipe != "" {
		return md.ParseRecipe(d.Recipe)
	}
	first := set.runs[0]
	columns := first.arrayColumns()
	switch {
	case first.isTable() && len(d.Features) > 0 && first.hasColumns(d.Features):
		columns = d.Features
	case first.isTable():
		columns = slices.DeleteFunc(slices.Clone(first.table.Names), func(name string) bool { return slices.Contains(first.table.bookkeeping(), name) })
	case first.array == nil:
		return nil, fmt.Errorf("%s is a trajectory, and the committor does not say how to make its features from one; give an array of features, or train on pairs from fcm import", first.name)
	}
	return md.NewRecipe(md.RecipeSettings{Columns: columns})
}

// evaluatorOf gives up the states if the runs offer the features only.
func (set *runSet) evaluatorOf(recipe *md.Recipe) (e *md.Evaluator, hasStates bool, err error) {
	if e, err = recipe.NewEvaluator(recipe.A != ""); err != nil || recipe.A == "" {
		return e, false, err
	}
	for _, r := range set.runs {
		if !r.hasColumns(e.Columns) || e.NeedsAtoms && r.atoms == 0 {
			set.warn("%s lacks columns or atoms that the states or definitions need, so q is not set to exactly 0 in A and 1 in B; give the trajectory with its --table", r.name)
			e, err = recipe.NewEvaluator(false)
			return e, false, err
		}
	}
	return e, true, nil
}

func (r *run) hasColumns(names []string) bool {
	inArray := map[string]bool{}
	for _, name := range r.arrayColumns() {
		inArray[name] = true
	}
	return !slices.ContainsFunc(names, func(name string) bool {
		return !inArray[name] && (r.table == nil || r.table.Index(name) < 0)
	})
}

// Next returns the features of some more frames, valid until the next call,
// or io.EOF. The states are nil if they cannot be told.
func (f *Frames) Next() (x *mat.Dense, states []pairs.State, err error) {
	for len(f.pending) == 0 || len(f.pending[0].frames) == 0 {
		if len(f.pending) > 0 {
			f.pending = f.pending[1:]
		} else if err := f.nextRun(); err != nil {
			return nil, nil, err
		}
	}
	t, rows := f.pending[0], 0
	f.block, f.states = f.block[:0], f.states[:0]
	for ; rows < len(t.frames) && len(f.block) < arrayBlockValues; rows++ {
		if _, err := f.current.evaluate(&f.sample, t.frames[rows], t.row(rows)); err != nil {
			return nil, nil, err
		}
		f.block, f.states = append(f.block, f.sample.Features...), append(f.states, stateOf(&f.sample))
	}
	if f.pending[0] = t.slice(rows, len(t.frames)); f.Progress != nil {
		f.Progress(t.frames[rows-1]+1, f.current.frames)
	}
	if f.hasStates {
		states = f.states
	}
	return mat.NewDense(rows, len(f.sample.Features), f.block), states, nil
}

func (f *Frames) nextRun() (err error) {
	if f.current != nil {
		err = f.current.verify()
		f.current.close()
		if f.current = nil; err != nil {
			return err
		}
	}
	if f.opened == len(f.set.runs) {
		return io.EOF
	}
	f.opened++
	if f.current, err = f.set.openSource(f.set.runs[f.opened-1], f.recipe, f.evaluator, frameWeights{}, nil, true); err != nil {
		return err
	}
	f.pending = slices.Clone(f.current.tracks)
	return nil
}

// Warnings returns what deserves a look. It is complete after Close.
func (f *Frames) Warnings() []string { return f.set.warnings }

// Close releases the files. They were only read, so it never fails.
func (f *Frames) Close() error {
	if f.current != nil {
		f.current.close()
	}
	f.set.close()
	return nil
}
