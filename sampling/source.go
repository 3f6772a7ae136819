package sampling

import (
	"fmt"

	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// A source is a run that is being read, with what turns its frames into
// features, labels them and weighs them.
type source struct {
	*runReader
	*timeline
	recipe    *md.Recipe
	evaluator *md.Evaluator
	weights   frameWeights
	labels    *series // nil when the recipe has conditions
	sized     bool    // a frame has been checked against the reference
}

// openSource prepares to read a run. The caller closes the result.
func (set *runSet) openSource(r *run, recipe *md.Recipe, e *md.Evaluator, weights frameWeights, labels *series, asWritten bool) (*source, error) {
	if err := r.checkAgainst(recipe, e); err != nil {
		return nil, err
	}
	all := weights.all()
	if labels != nil {
		all = append(all, labels)
	}
	reader, err := set.read(r, withSlots(e.Columns, all), e.NeedsAtoms)
	if err != nil {
		return nil, err
	}
	s := &source{runReader: reader, recipe: recipe, evaluator: e, weights: weights, labels: labels}
	if s.timeline, err = reader.timeline(asWritten); err == nil {
		err = checkLengths(r, s.frames, all)
	}
	if err != nil {
		reader.close()
		return nil, err
	}
	return s, nil
}

// checkAgainst refuses a run that is not of the recipe's system.
func (r *run) checkAgainst(recipe *md.Recipe, e *md.Evaluator) error {
	switch {
	case e.NeedsAtoms && r.atoms == 0:
		return fmt.Errorf("%s holds no atoms, and the features or states need %d; give a trajectory, or an array of frames×atoms×3", r.name, recipe.Atoms)
	case e.NeedsAtoms && r.atoms != recipe.Atoms:
		return fmt.Errorf("%s has %d atoms, where the topology had %d; give a run with the same atoms", r.name, r.atoms, recipe.Atoms)
	case r.array != nil && recipe.Width > 0 && r.array.Width() != recipe.Width:
		return fmt.Errorf("%s has %d columns, where the first run imported had %d; give runs with the same columns", r.name, r.array.Width(), recipe.Width)
	}
	return nil
}

// evaluate applies the recipe to a frame. It returns the reader's columns, of
// which the recipe's come first.
func (s *source) evaluate(dst *md.Sample, frame, row int) ([]float64, error) {
	atoms, columns, err := s.at(frame, row)
	if err != nil {
		return nil, err
	}
	if err := s.evaluator.Evaluate(dst, atoms, columns); err != nil {
		return nil, s.errorAt(frame, err)
	}
	if !s.sized {
		s.sized = true
		return columns, s.checkScale(dst.Features)
	}
	return columns, nil
}

// checkScale refuses aligned coordinates that are far larger or smaller than
// their reference, as they are when Å were taken for nm.
func (s *source) checkScale(features []float64) error {
	var ours, reference float64
	for k, p := range s.recipe.Reference {
		for a := range 3 {
			ours += features[3*k+a] * features[3*k+a]
			reference += p[a] * p[a]
		}
	}
	const limit = 6 * 6
	if unitless := s.array != nil || s.format == md.XYZ; unitless && (ours > limit*reference || limit*ours < reference) {
		hint := map[bool]string{true: "angstrom", false: "nm"}[ours > reference]
		return fmt.Errorf("%s: the molecule and its reference structure differ in size by far; if the file is in %s, say --length-unit %[2]s", s.name, hint)
	}
	return nil
}

// fill computes the k-th frame of a track.
func (s *source) fill(p *point, t track, k int) error {
	frame := t.frames[k]
	columns, err := s.evaluate(&p.Sample, frame, t.row(k))
	if err != nil {
		return err
	}
	if p.logWeight, err = s.weights.at(frame, columns); err != nil {
		return s.errorAt(frame, err)
	}
	if p.state = stateOf(&p.Sample); s.labels != nil {
		label := s.labels.at(frame, columns)
		if label != 0 && label != 1 && label != 2 {
			return s.errorAt(frame, fmt.Errorf("its label (%s) is %g; labels are 0 between the states, 1 in A and 2 in B. For others, give them as --table and write conditions, as in --a 'c1 == 3'", s.labels.name, label))
		}
		p.state = pairs.State(label)
	}
	return nil
}

func stateOf(sample *md.Sample) pairs.State {
	switch {
	case sample.InA:
		return pairs.A
	case sample.InB:
		return pairs.B
	}
	return pairs.Between
}
