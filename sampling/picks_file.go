package sampling

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

const picksKind = "picks"

// PicksPath returns the file in which [Pick] leaves the weights of the frames
// that it writes to out, and in which [Import] looks for them.
func PicksPath(out string) string { return out + ".weights.npz" }

func picksBeside(path string) (string, bool) {
	_, err := os.Stat(PicksPath(path))
	return PicksPath(path), err == nil
}

// picksAbout is what a picks file says in words.
type picksAbout struct {
	Runs   []string `json:"runs"`
	Recipe string   `json:"recipe,omitempty"`
	// Partial marks frames that stand for a part of their runs only.
	Partial bool `json:"partial,omitempty"`
	// Columns and Periods describe the array "columns".
	Columns []string  `json:"columns,omitempty"`
	Periods []float64 `json:"periods,omitempty"`
}

// picks is what picked frames need beside their coordinates.
type picks struct {
	picksAbout
	path       string
	logWeights []float64
	q          []float64
	run, frame []int
	boxes      []float64 // nine per frame, or nil
	columns    []float64 // from the table, a row per frame
}

func (p *picks) save() error {
	weights := make([]float64, len(p.logWeights))
	for i, logWeight := range p.logWeights {
		weights[i] = math.Exp(logWeight)
	}
	return arrays.Save(p.path, picksKind, func(w *arrays.Writer) {
		w.Floats("w", weights)
		w.Floats("log_w", p.logWeights)
		w.Floats("q", p.q)
		arrays.Put(w, "run", p.run)
		arrays.Put(w, "frame", p.frame)
		if p.boxes != nil {
			w.Floats("box", p.boxes, len(p.q), 3, 3)
		}
		if len(p.Columns) > 0 {
			w.Floats("columns", p.columns, len(p.q), len(p.Columns))
		}
		w.JSON("about", p.picksAbout)
	})
}

// loadPicks gives a run that Pick wrote its weights, boxes and table.
func (set *runSet) loadPicks(r *run) error {
	path, found := picksBeside(r.path)
	if !found {
		return nil
	}
	f, err := arrays.OpenKind(path, picksKind)
	if err != nil {
		return err
	}
	set.files = append(set.files, f)
	p := &picks{path: path}
	if err := f.JSON("about", &p.picksAbout); err != nil {
		return err
	}
	if p.logWeights, _, err = f.Floats("log_w", arrays.Any); err != nil {
		return err
	}
	frames := len(p.logWeights)
	if r.array != nil && r.array.Rows() != frames {
		return fmt.Errorf("%s has %d frames, but the weights in %s are for %d; pick again, or remove that file", r.name, r.array.Rows(), filepath.Base(path), frames)
	}
	if f.Has("box") {
		if p.boxes, _, err = f.Floats("box", frames, 3, 3); err != nil {
			return err
		}
	}
	if r.picks = p; len(p.Columns) == 0 || r.table != nil {
		return nil
	}
	columns, err := f.Array("columns")
	if err != nil {
		return err
	}
	if !slices.Equal(columns.Shape, []int{frames, len(p.Columns)}) || len(p.Periods) != len(p.Columns) {
		return fmt.Errorf("%s: its columns do not match their names (%s); the file is damaged, so pick again", path, strings.Join(p.Columns, ", "))
	}
	r.table = &runTable{TableHeader: md.TableHeader{Names: p.Columns, Periods: p.Periods, TimeColumn: -1}, name: path, array: columns}
	return nil
}

// box returns the periodic cell of a frame, which an array cannot hold.
func (p *picks) box(frame int) (box [3][3]float64) {
	if p != nil && p.boxes != nil {
		for i := range box {
			box[i] = [3]float64(p.boxes[9*frame+3*i:])
		}
	}
	return box
}
