package sampling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/md"
)

// ImportSettings say how to make pairs from the output of simulations.
type ImportSettings struct {
	RunSettings
	// Topology is a PDB or GRO file with the atoms of the runs.
	Topology string
	// Features chooses the features and states. Import fills in its Topology,
	// Columns and Reserved, and adds the tables' periods.
	Features md.RecipeSettings
	// Recipe, if not nil, takes the place of Topology and Features, so that
	// the pairs match those of an earlier import. Frames from [Pick] bring the
	// recipe of their model, which serves if nothing else is said.
	Recipe *md.Recipe
	// States gives each frame's state as 0, 1 (A) or 2 (B), in place of
	// conditions. Its items are like those of Weights.
	States []string
	// AllowEmpty accepts runs that never visit A or never visit B.
	AllowEmpty bool

	// Lag is the distance from start to end, by default one frame. With Ends
	// it is the duration of a burst, and may be left unknown.
	Lag Span
	// WeighByStart gives a pair the weight of its first frame, and not the
	// geometric mean of both.
	WeighByStart bool

	// Ends gives each run a file with the ends of unbiased bursts from its
	// frames. EndTables and EndStates are the ends' Tables and States.
	Ends, EndTables, EndStates []string
	// Bursts is the number of successive ends per frame, by default 1.
	Bursts int

	// Progress, if not nil, is told how many frames have been read.
	Progress func(done, total int)
}

// An ImportSummary tells what went into a pairs file.
type ImportSummary struct {
	// Runs counts the runs and walkers that gave pairs.
	Runs     int      `json:"runs"`
	Frames   int      `json:"frames"`
	Pairs    int      `json:"pairs"`
	Features []string `json:"features"`
	// LagFrames is 0 for bursts and for runs with different spacings.
	// Lag is 0 if it is unknown.
	LagFrames int     `json:"lag_frames"`
	Lag       float64 `json:"lag"`
	TimeUnit  string  `json:"time_unit"`
	FramesInA int     `json:"frames_in_a"`
	FramesInB int     `json:"frames_in_b"`
	// Transitions is the number of times that a run went from one state to the other.
	Transitions   int `json:"transitions"`
	TransitionsAB int `json:"transitions_ab"`
	TransitionsBA int `json:"transitions_ba"`
	// Windows is the number of pairs before any was split at a state, and
	// EffectivePairs is (Σw)²/Σw² over them.
	Windows        int      `json:"windows"`
	EffectivePairs float64  `json:"effective_pairs"`
	Warnings       []string `json:"warnings"`
}

// Import turns runs into pairs, which it writes to the file out as it goes.
// If it fails, the summary holds the warnings so far, which may explain why.
func Import(ctx context.Context, out string, s ImportSettings) (ImportSummary, error) {
	if err := s.Check(); err != nil {
		return ImportSummary{}, err
	}
	set, err := openRuns(s.RunSettings, slices.Concat(s.States, s.Ends, s.EndStates, s.EndTables)...)
	if err != nil {
		return ImportSummary{}, err
	}
	defer set.close()
	im := &importer{ctx: ctx, settings: s, set: set, picked: set.runs[0].picks != nil}
	err = im.writePairs(out)
	im.summary.Warnings = set.warnings
	return im.summary, err
}

// Check refuses settings that contradict each other, without reading a file.
func (s *ImportSettings) Check() error {
	isPicked := false
	if len(s.Runs) > 0 {
		_, isPicked = picksBeside(s.Runs[0])
	}
	hasConditions := s.Features.A != "" || s.Features.B != "" || s.Recipe != nil && s.Recipe.A != ""
	switch {
	case s.Lag.Frames < 0 || s.Lag.Time < 0 || s.Bursts < 0:
		return errors.New("--lag and --bursts must be positive")
	case s.Recipe != nil && s.choosesFeatures():
		return errors.New("--like fixes the features and states; drop --a, --b, --define, --atoms, --features, --reference and --period")
	case s.Recipe == nil && (s.Features.A == "") != (s.Features.B == ""):
		return errors.New("give both states, --a and --b")
	case isPicked && len(s.Ends) == 0:
		return fmt.Errorf("%s holds picked frames, which do not follow each other in time; give the ends of their bursts with --ends", s.Runs[0])
	case hasConditions && len(s.States)+len(s.EndStates) > 0:
		return errors.New("give the states once: as the conditions --a and --b, or as labels with --states")
	case !hasConditions && len(s.States) == 0 && (!isPicked || s.choosesFeatures()):
		return errors.New("the states are missing; give the conditions --a and --b, or labels with --states")
	case len(s.Ends) == 0 && (s.Bursts > 1 || len(s.EndTables)+len(s.EndStates) > 0):
		return errors.New("--bursts, --end-table and --end-states go with --ends")
	case len(s.Ends) > 0 && s.Lag.Frames > 0:
		return errors.New("with --ends there is no lag in frames; drop --lag, or give the duration of a burst, as in --lag 0.1ps")
	case len(s.Ends) > 0 && len(s.States) > 0 && len(s.EndStates) == 0:
		return errors.New("the ends need labels too; give them with --end-states")
	}
	return nil
}

func (s *ImportSettings) choosesFeatures() bool {
	f := &s.Features
	return f.A+f.B+f.Atoms+f.Reference != "" || len(f.Define)+len(f.Features)+len(f.Periods) > 0
}

// ImpliedInputs lists the files that Import reads although no setting is
// their name: the structures of RMSDs, and the weights of picked frames.
func (s *ImportSettings) ImpliedInputs() []string {
	files := s.Features.DefinitionFiles()
	for _, spec := range s.Runs {
		files = append(files, PicksPath(spec))
	}
	return files
}

type importer struct {
	ctx       context.Context
	settings  ImportSettings
	set       *runSet
	recipe    *md.Recipe
	evaluator *md.Evaluator
	tally     *stateTally
	sink      *pairSink
	summary   ImportSummary
	picked    bool // the frames come from Pick, so their order means nothing
}

func (im *importer) writePairs(out string) error {
	weights, err := im.set.findWeights()
	if err != nil {
		return err
	}
	labels, err := im.set.findLabels("--states", im.settings.States)
	if err != nil {
		return err
	}
	if err := im.prepareRecipe(append(weights[0].all(), labels[0])); err != nil {
		return err
	}
	weighted := slices.ContainsFunc(weights, func(w frameWeights) bool { return len(w.all()) > 0 })
	weighted = weighted || len(im.settings.Ends) == 0 && (im.settings.Lag.Frames > 1 || im.settings.Lag.Time > 0) // a piece may count several crossings
	if im.sink, err = newPairSink(out, im.describeColumns(), weighted); err != nil {
		return err
	}
	defer im.sink.writer.Abort()

	if len(im.settings.Ends) > 0 {
		err = im.addAllBursts(weights, labels)
	} else {
		err = im.addAllWindows(weights, labels)
	}
	if err != nil {
		return err
	}
	if err := im.conclude(); err != nil {
		return err
	}
	description, err := im.describe()
	if err != nil {
		return err
	}
	return im.sink.commit(description)
}

// findLabels returns each run's series of states, or nils.
func (set *runSet) findLabels(flag string, items []string) ([]*series, error) {
	found, err := set.findSeries(flag, items)
	labels := make([]*series, len(set.runs))
	for k := range found {
		if len(found[k]) > 1 {
			return nil, fmt.Errorf("%s gives %s both %s and %s; name one of them", flag, set.runs[k].name, found[k][0].name, found[k][1].name)
		} else if len(found[k]) == 1 {
			labels[k] = found[k][0]
		}
	}
	return labels, err
}

// fill computes the k-th frame of a track.
func (im *importer) fill(p *point, s *source, t track, k int) error {
	if err := s.fill(p, t, k); err != nil {
		return err
	}
	im.tally.add(p, s.run, t.frames[k])
	if im.tally.frames%1024 != 0 {
		return nil
	}
	if im.settings.Progress != nil {
		im.settings.Progress(t.frames[k], s.frames)
	}
	return im.ctx.Err()
}

// conclude completes the summary, and refuses pairs that are of no use.
func (im *importer) conclude() error {
	s := &im.summary
	s.Pairs, s.Windows = im.sink.written, im.sink.weights.count
	s.EffectivePairs = im.sink.weights.effectiveSize()
	s.Transitions = s.TransitionsAB + s.TransitionsBA
	if s.Windows == 0 {
		return errors.New("no pair is left: every run is shorter than the lag, or was skipped; give a shorter --lag or --skip, or longer runs")
	}
	if err := im.tally.checkOverlap(); err != nil {
		return err
	}
	emptyErr := im.tally.checkVisited()
	switch {
	case emptyErr != nil && !im.settings.AllowEmpty && !im.picked:
		return emptyErr
	case s.Pairs == 0:
		return errors.New("every pair has the weight 0; check the weights")
	case emptyErr != nil:
		im.set.warn("no frame lies in %s; train on these pairs together with others that reach it", im.tally.empty())
	case s.Transitions == 0 && len(im.settings.Ends) == 0:
		im.set.warn("no run goes from one state to the other; the committor is fixed only if the runs overlap all the way between A and B")
	}
	if imbalance := im.sink.imbalance(); imbalance > 7 && len(im.settings.Bias) > 0 {
		im.set.warn("the mean weights of the runs differ by a factor of e^%.1f, so some hardly count; if their biases differ, import them separately and train on all the files, or for umbrella windows give MBAR's weights with --log-weights", imbalance)
	}
	if size := s.EffectivePairs; size < math.Min(30, 0.05*float64(s.Windows)) && !im.picked {
		im.set.warn("the weights leave an effective sample of %.3g among %d pairs; check the bias's unit and the temperature, and --skip the start of a run whose bias was still growing", size, s.Windows)
	}
	return nil
}
