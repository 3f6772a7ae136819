package sampling

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/flood"
	"github.com/fastcommittor/committor/pairs"
)

const checkpointKind = "checkpoint"

// A checkpointHeader holds the small parts of a checkpoint.
type checkpointHeader struct {
	Run    runIdentity `json:"run"`
	Rounds []Round     `json:"rounds"`
	Margin float64     `json:"margin"`
	Joined bool        `json:"joined"`
	Steps  int         `json:"steps"`
}

// A runIdentity is what must not change on resuming.
type runIdentity struct {
	Dim      int       `json:"dim"`
	Beta     float64   `json:"beta"`
	Box      []float64 `json:"box"`
	A        string    `json:"a"`
	B        string    `json:"b"`
	TimeStep float64   `json:"dt"`
	Seed     uint64    `json:"seed"`
}

func (a *adapter) identity() runIdentity {
	d := describeSystem(a.system, 0)
	return runIdentity{a.system.Dim(), a.system.Beta, a.system.Box, d.A, d.B, a.TimeStep, a.Seed}
}

// difference names the first setting in which two runs differ, or returns "".
func (r runIdentity) difference(other runIdentity) string {
	switch {
	case r.Dim != other.Dim:
		return "dimension"
	case r.Beta != other.Beta:
		return "beta"
	case !slices.Equal(r.Box, other.Box):
		return "box"
	case r.A != other.A || r.B != other.B:
		return "pair of states"
	case r.Seed != other.Seed:
		return "seed"
	case r.TimeStep != other.TimeStep:
		return "time step or potential"
	}
	return ""
}

// A checkpointArray has rows of a width, as many as its leader has if it names one.
type checkpointArray struct {
	name   string
	values *[]float64
	width  int
	leader *[]float64
}

func (a *adapter) checkpointArrays() []checkpointArray {
	dim, s := a.system.Dim(), a.sampler
	return []checkpointArray{
		{"walkers", &s.X, dim, nil},
		{"hint", &s.Hint, dim, nil},
		{"probe_energy", &s.Probes.Energy, 1, nil},
		{"probe_x", &s.Probes.X, dim, &s.Probes.Energy},
		{"probe_gradient", &s.Probes.Gradient, dim, &s.Probes.Energy},
		{"w", &a.pool.w, 1, nil},
		{"x", &a.pool.x, dim, &a.pool.w},
		{"witness_q", &a.witnesses.q, 1, nil},
		{"witness_x", &a.witnesses.x, dim, &a.witnesses.q},
	}
}

func (a *adapter) save() error {
	if a.Checkpoint == "" {
		return nil
	}
	return arrays.Save(a.Checkpoint, checkpointKind, func(w *arrays.Writer) {
		w.JSON("header", checkpointHeader{a.identity(), a.rounds, a.sampler.Margin, a.sampler.Joined, a.sampler.Steps})
		arrays.Put(w, "last_state", a.sampler.Last)
		for _, array := range a.checkpointArrays() {
			w.Floats(array.name, *array.values, len(*array.values)/array.width, array.width)
		}
	})
}

// resume loads the checkpoint, if there is one.
func (a *adapter) resume() (resumed bool, err error) {
	if _, err := os.Stat(a.Checkpoint); a.Checkpoint == "" || errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err := a.load(); err != nil {
		return false, fmt.Errorf("cannot resume: %w; to start afresh, remove that file", err)
	}
	return true, nil
}

func (a *adapter) load() error {
	f, err := arrays.OpenKind(a.Checkpoint, checkpointKind)
	if err != nil {
		return err
	}
	defer f.Close()
	var header checkpointHeader
	if err := f.JSON("header", &header); err != nil {
		return err
	}
	if what := header.Run.difference(a.identity()); what != "" {
		return fmt.Errorf("%s is from a run with another %s", a.Checkpoint, what)
	}
	whole := len(header.Rounds) > 0 && header.Steps > 0
	for _, array := range a.checkpointArrays() {
		values, shape, err := f.Floats(array.name)
		if err != nil {
			return err
		}
		whole = whole && len(shape) == 2 && shape[1] == array.width && (array.leader == nil || shape[0] == len(*array.leader))
		*array.values = values
	}
	last, _, err := f.Floats("last_state", flood.Walkers)
	if err != nil {
		return err
	}
	s, dim := a.sampler, a.system.Dim()
	if !whole || len(s.X) != flood.Walkers*dim || len(s.Hint) != 0 && len(s.Hint) != dim*dim ||
		s.Probes.Len() == 0 || len(a.pool.w) == 0 || len(a.pool.w)%flood.Walkers != 0 {
		return fmt.Errorf("%s has parts that do not fit together", a.Checkpoint)
	}
	if !a.sameEnergies() {
		return fmt.Errorf("%s is from a run with another potential", a.Checkpoint)
	}
	for i, state := range last {
		s.Last[i] = pairs.State(state)
	}
	a.rounds = header.Rounds
	s.Round, s.Depth, s.ForceEvaluations = len(a.rounds), a.round().Depth, a.round().ForceEvaluations
	s.Margin, s.Joined, s.Steps = header.Margin, header.Joined, header.Steps
	return nil
}

// sameEnergies checks the potential, which need not have a text, at the probes.
func (a *adapter) sameEnergies() bool {
	probes, dim := a.sampler.Probes, a.system.Dim()
	for i := 0; i < probes.Len(); i += probes.Len()/1000 + 1 {
		if miss := a.system.Energy(probes.X[i*dim:(i+1)*dim]) - probes.Energy[i]; !(math.Abs(miss) <= 1e-9*(math.Abs(probes.Energy[i])+1/a.system.Beta)) {
			return false
		}
	}
	return true
}
