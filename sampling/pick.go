package sampling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

const maxPickBins = 1000

// PickSettings say which frames to choose as the starts of new bursts.
type PickSettings struct {
	RunSettings
	// Topology is a PDB or GRO file that names the atoms of a PDB output.
	Topology string
	// Frames is how many to pick, by default 1000.
	Frames int
	// Bins is the number of equal ranges of q, by default 10.
	Bins int
	// Near, if not 0, takes the frames from within Width (by default 0.1) of
	// that value of q, apart from the share Spread, which covers the other
	// bins. Without that share the picks are no sample of the whole run.
	Near, Width, Spread float64
	Seed                uint64

	// Progress, if not nil, is told how many frames of a run have been read.
	Progress func(done, total int)
}

// A PickSummary tells where the picked frames came from.
type PickSummary struct {
	Frames int       `json:"frames"`
	Picked int       `json:"picked"`
	Bins   []PickBin `json:"bins"`
	// Weights is the file with the weights and origins of the picked frames.
	Weights  string   `json:"weights"`
	Warnings []string `json:"warnings"`
}

// Check refuses settings that are out of range, without reading a file.
func (s *PickSettings) Check() error {
	switch {
	case s.Frames < 0 || s.Bins < 0 || s.Bins > maxPickBins:
		return fmt.Errorf("--frames must be positive, and --bins from 1 to %d", maxPickBins)
	case !(s.Near >= 0 && s.Near < 1):
		return fmt.Errorf("--near is a value of the committor between 0 and 1, not %g", s.Near)
	case !(s.Width >= 0 && s.Width <= 1) || s.Width > 0 && s.Width < 1e-6:
		return fmt.Errorf("--width must be from 1e-6 to 1, not %g", s.Width)
	case !(s.Spread >= 0 && s.Spread < 1):
		return fmt.Errorf("--spread is a share of the frames, from 0 to below 1, not %g", s.Spread)
	}
	return nil
}

// Pick chooses frames of runs by the committor q, whose pairs had the
// description d. It writes them to out, a PDB or npy file, and their weights
// to [PicksPath](out). The weights undo both the runs' bias and the choice, so
// bursts from the frames are a sample of equilibrium for [Import].
func Pick(ctx context.Context, q reference.Committor, d pairs.Description, out string, s PickSettings) (PickSummary, error) {
	if err := s.Check(); err != nil {
		return PickSummary{}, err
	}
	s.Frames, s.Bins, s.Width = cmp.Or(s.Frames, 1000), cmp.Or(s.Bins, 10), cmp.Or(s.Width, 0.1)
	set, err := openRuns(s.RunSettings)
	if err != nil {
		return PickSummary{}, err
	}
	defer set.close()
	p := &picker{ctx: ctx, settings: s, set: set, committor: q}
	err = p.pick(d, out)
	p.summary.Warnings = set.warnings
	return p.summary, err
}

type picker struct {
	ctx       context.Context
	settings  PickSettings
	set       *runSet
	committor reference.Committor
	recipe    *md.Recipe
	evaluator *md.Evaluator
	summary   PickSummary
}

func (p *picker) pick(d pairs.Description, out string) (err error) {
	if p.recipe, err = p.set.recipeOf(d); err != nil {
		return err
	}
	if p.evaluator, _, err = p.set.evaluatorOf(p.recipe); err != nil {
		return err
	}
	output, err := p.newOutput(out)
	if err != nil {
		return err
	}
	frames, err := p.survey()
	if err != nil {
		return err
	}
	picked, partial, err := p.choose(frames)
	if err != nil {
		return err
	}
	output.picks.Partial = partial
	if output.picks.Recipe, err = p.recipeForImport(d); err != nil {
		return err
	}
	p.summary.Frames, p.summary.Picked, p.summary.Weights = len(frames), len(picked), PicksPath(out)
	if err := p.gather(output, picked); err != nil {
		return err
	}
	return output.save()
}

// recipeForImport gives a model without a recipe one with its conditions, if
// these can be read over the runs' columns.
func (p *picker) recipeForImport(d pairs.Description) (string, error) {
	if d.Recipe != "" || d.A == "" {
		return d.Recipe, nil
	}
	recipe, err := md.NewRecipe(md.RecipeSettings{Columns: p.recipe.FeatureNames(), A: d.A, B: d.B})
	if err != nil || slices.ContainsFunc(d.Periods, func(period float64) bool { return period != 0 }) {
		return "", nil // import then asks for the states
	}
	if first := p.set.runs[0]; first.array != nil {
		recipe.Width = first.array.Width()
	}
	return recipe.Encode()
}

// survey returns every frame that has a weight, with its committor.
func (p *picker) survey() ([]candidate, error) {
	weights, err := p.set.findWeights()
	if err != nil {
		return nil, err
	}
	var frames []candidate
	for k, r := range p.set.runs {
		s, err := p.set.openSource(r, p.recipe, p.evaluator, weights[k], nil, false)
		if err != nil {
			return nil, err
		}
		for _, walker := range s.tracks {
			if err == nil {
				frames, err = p.surveyWalker(frames, k, s, walker)
			}
		}
		s.close()
		if err = cmp.Or(err, r.verify()); err != nil {
			return nil, err
		}
	}
	if len(frames) == 0 {
		return nil, errors.New("no frame is left to pick from; check --skip and the weights")
	}
	return frames, nil
}

func (p *picker) surveyWalker(frames []candidate, runIndex int, s *source, walker track) ([]candidate, error) {
	step, unit := s.spacing(s.timeline, walker)
	walker, err := s.skip(walker, step, unit)
	if err != nil {
		return nil, err
	}
	var (
		x        point
		features []float64
		states   []pairs.State
	)
	stride := max(1, p.settings.Stride)
	for k := 0; k < len(walker.frames); k += stride {
		if err := s.fill(&x, walker, k); err != nil {
			return nil, err
		}
		if !math.IsInf(x.logWeight, -1) {
			frames = append(frames, candidate{run: runIndex, frame: walker.frames[k], row: walker.row(k), logWeight: x.logWeight})
			features, states = append(features, x.Features...), append(states, x.state)
		}
		if len(states) == 0 || len(features) < arrayBlockValues && k+stride < len(walker.frames) {
			continue
		}
		if err := p.predict(frames[len(frames)-len(states):], features, states); err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		if features, states = features[:0], states[:0]; p.settings.Progress != nil {
			p.settings.Progress(walker.frames[k]+1, s.frames)
		}
	}
	return frames, nil
}

func (p *picker) predict(frames []candidate, features []float64, states []pairs.State) error {
	values, err := p.committor.Predict(nil, mat.NewDense(len(frames), len(features)/len(frames), features))
	if err != nil {
		return err
	}
	for i, q := range values {
		switch {
		case states[i] == pairs.A:
			q = 0
		case states[i] == pairs.B:
			q = 1
		case math.IsNaN(q):
			return errors.New("the committor is not a number at some frames; check their units against the training data's")
		}
		frames[i].q = min(max(q, 0), 1)
	}
	return p.ctx.Err()
}

// choose returns the picks in the order of the runs, and whether they leave
// some range of q out.
func (p *picker) choose(frames []candidate) (picked []candidate, partial bool, err error) {
	s := &p.settings
	strata := s.stratify(frames)
	if s.Near == 0 {
		shareEvenly(strata, s.Frames)
	} else if err := p.shareNear(strata); err != nil {
		return nil, false, err
	}
	for n, b := range strata {
		picked = append(picked, draw(b.members, b.Picked, rng.New(s.Seed, uint64(n)))...)
		partial = partial || b.Picked == 0
		p.summary.Bins = append(p.summary.Bins, b.PickBin)
	}
	if len(picked) < s.Frames {
		p.set.warn("only %d frames can be picked, of the %d asked for; for more bursts, start several from each and import them with --bursts", len(picked), s.Frames)
	}
	if partial {
		p.set.warn("some ranges of q get no frame, so these picks serve for shooting and not for training; for that, ask for more --frames, and with --near for a --spread above 0")
	}
	slices.SortFunc(picked, func(a, b candidate) int { return cmp.Or(a.run-b.run, a.frame-b.frame) })
	return picked, partial, nil
}

func (p *picker) shareNear(strata []*stratum) error {
	s := &p.settings
	i := slices.IndexFunc(strata, func(b *stratum) bool { return b.target })
	if i < 0 {
		return fmt.Errorf("no frame has q within %g of %g; give a larger --width, or runs that reach the barrier", s.Width, s.Near)
	}
	others := min(int(math.Round(s.Spread*float64(s.Frames))), s.Frames-1)
	shareEvenly(slices.Concat(strata[:i], strata[i+1:]), others)
	left := s.Frames
	for _, b := range strata {
		left -= b.Picked
	}
	strata[i].Picked = min(left, strata[i].Frames)
	return nil
}
