package study

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/reference/neural"
)

// The studies.
const (
	TripleWell = "triple-well"
	Alanine    = "alanine"
)

// An experiment is what sets one study apart from the other.
type experiment struct {
	// inputs are the files that it needs in the data folder.
	inputs []string
	load   func(ctx context.Context, s Settings) (*data, error)
	// net has the paper's layers, width and learning rate.
	net neural.Settings
	// sweeps lists all that the pictures need.
	sweeps   func(s *Study) []sweep
	pictures func(f *findings) []picture
}

var experiments = map[string]experiment{TripleWell: tripleWell, Alanine: alanine}

// Settings say which study to make.
type Settings struct {
	Name  string
	Scale Scale
	// Runs is the number of runs at each size. It may change between visits to one folder.
	Runs int
	Seed uint64
	// Data is the folder with the simulations of alanine.
	Data string
	// Folder gets the runs and the figures.
	Folder string
	// Program is the version of this program.
	Program string
}

// A Study is ready to make its runs.
type Study struct {
	Settings
	// Warnings say where the study falls short of its settings.
	Warnings []string

	experiment experiment
	data       *data
	store      store
}

// Open makes or reads a study's data, and the folder for its results. It
// refuses a folder with runs from other settings.
func Open(ctx context.Context, settings Settings) (*Study, error) {
	e, known := experiments[settings.Name]
	if !known {
		return nil, fmt.Errorf("there is no study %q: choose %s or %s", settings.Name, TripleWell, Alanine)
	}
	id, err := identify(settings, e.inputs)
	if err != nil {
		return nil, err
	}
	s := &Study{Settings: settings, experiment: e, store: store{filepath.Join(settings.Folder, runsFolder), id}}
	if err := s.claimFolder(); err != nil {
		return nil, err
	}
	if s.data, err = e.load(ctx, settings); err != nil {
		return nil, err
	}
	available := s.data.pools[""].Len()
	if available <= smallestSize {
		return nil, fmt.Errorf("%s gives %d pairs, and the study needs more than %d", s.Data, available, smallestSize)
	}
	if available < s.Scale.Pairs*9/10 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s gives %d pairs, so the sizes end there and not at %d", s.Data, available, s.Scale.Pairs))
	}
	s.Scale.Pairs = min(s.Scale.Pairs, available)
	return s, nil
}

func identify(s Settings, inputs []string) (id identity, err error) {
	id = identity{Study: s.Name, Scale: s.Scale, Seed: s.Seed, Program: s.Program, Inputs: map[string]string{}}
	for _, name := range inputs {
		if id.Inputs[name], err = digest(filepath.Join(s.Data, name)); err != nil {
			return id, fmt.Errorf("%w; --data is a folder with the files %v, as examples/alanine is", err, inputs)
		}
	}
	return id, nil
}

func (s *Study) claimFolder() error {
	if err := os.MkdirAll(s.store.folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for the results: %w; choose another --out", err)
	}
	if err := safefile.CheckOutput(s.store.path(Run{})); err != nil {
		return err
	}
	return s.store.check()
}

// Plan lists all runs. Each repeat comes before the next, so that an
// interrupted study is a complete one with fewer runs.
func (s *Study) Plan() []Run {
	var plan []Run
	planned := map[Run]bool{}
	sweeps := s.experiment.sweeps(s)
	for repeat := range s.Runs {
		for _, sweep := range sweeps {
			for _, setup := range sweep.setups {
				if run := (Run{setup, repeat}); repeat < sweep.repeats && !planned[run] {
					plan, planned[run] = append(plan, run), true
				}
			}
		}
	}
	return plan
}

// Pending lists the runs that are not yet saved.
func (s *Study) Pending() []Run { return slices.DeleteFunc(s.Plan(), s.store.has) }

// Make makes a run and saves it, unless it is saved already.
func (s *Study) Make(ctx context.Context, run Run) error {
	if s.store.has(run) {
		return nil
	}
	r, err := s.perform(ctx, run)
	if err != nil {
		return fmt.Errorf("the run %s: %w", run, err)
	}
	return s.store.save(run, r)
}

// MakeAll makes runs one at a time, so that each is timed with all cores to
// itself. Progress is told the thousandths of the expected work that are done.
func (s *Study) MakeAll(ctx context.Context, runs []Run, progress func(done, total int)) error {
	total, done := 0.0, 0.0
	for _, run := range runs {
		total += s.work(run)
	}
	for _, run := range runs {
		progress(int(1000*done/total), 1000)
		if err := s.Make(ctx, run); err != nil {
			return err
		}
		done += s.work(run)
	}
	return nil
}
