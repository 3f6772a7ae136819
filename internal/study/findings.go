package study

import (
	"fmt"
	"math"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/figure"
)

// A Summary is what a finished study found.
type Summary struct {
	Study string `json:"study"`
	Runs  int    `json:"runs"`
	// The times are sums over all fits, whenever they were made.
	Seconds    float64 `json:"seconds"`
	CPUSeconds float64 `json:"cpu_seconds"`
	// Sizes has each method at each size, and Variants all other setups.
	Sizes    []Row `json:"sizes"`
	Variants []Row `json:"variants"`
	// Subspaces describes the first run of each method at the largest size.
	Subspaces []Subspace `json:"subspaces"`
	Figures   []string   `json:"figures"`
}

// A Row sums up the runs of one setup.
type Row struct {
	Setup
	Runs int `json:"runs"`
	// MSE is against finite elements on the triple well, and against shots on alanine.
	MSE Mean `json:"mse"`
	// ReferenceMSE is against the paper's reference for alanine, its own method at twice the rank.
	ReferenceMSE *Mean `json:"reference_mse,omitempty"`
	Loss         Mean  `json:"loss"`
	Steps        Mean  `json:"steps"`
	Seconds      Mean  `json:"seconds"`
	CPUSeconds   Mean  `json:"cpu_seconds"`
}

// A Mean is one over runs. A single run has a standard error of 0.
type Mean struct {
	Value         float64 `json:"mean"`
	StandardError float64 `json:"standard_error"`
}

func meanOf(results []*result, measure func(*result) float64) Mean {
	values := make([]float64, len(results))
	for i, r := range results {
		values[i] = measure(r)
	}
	if len(values) == 1 {
		return Mean{Value: values[0]}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Mean{mean, deviation / math.Sqrt(float64(len(values)))}
}

// findings are the results of all runs of a study.
type findings struct {
	*Study
	// setups is in the order of the plan, and each one's results in that of its repeats.
	setups  []Setup
	results map[Setup][]*result
}

// A picture is one file of panels.
type picture struct {
	name   string
	panels []*figure.Figure
}

// Finish reads the saved runs, which must be complete, and draws the figures.
func (s *Study) Finish(format figure.Format) (*Summary, error) {
	f, err := s.gatherFindings()
	if err != nil {
		return nil, err
	}
	summary := f.summary()
	for _, p := range s.experiment.pictures(f) {
		path := filepath.Join(s.Folder, p.name+"."+string(format))
		if err := figure.Save(path, p.panels...); err != nil {
			return nil, err
		}
		summary.Figures = append(summary.Figures, path)
	}
	return summary, nil
}

func (s *Study) gatherFindings() (*findings, error) {
	f := &findings{Study: s, results: map[Setup][]*result{}}
	for _, run := range s.Plan() {
		r, err := s.store.read(s.store.path(run))
		if err != nil {
			return nil, err
		}
		if !s.isWhole(run, r) {
			return nil, fmt.Errorf("%s is not the run that its name says; delete that file to make the run again", s.store.path(run))
		}
		if run.Repeat == 0 {
			f.setups = append(f.setups, run.Setup)
		}
		f.results[run.Setup] = append(f.results[run.Setup], r)
	}
	return f, nil
}

// isWhole reports whether a result has all that the figures take from that run.
func (s *Study) isWhole(run Run, r *result) bool {
	if frames := s.framesFor(run); frames != nil {
		if rows, _ := frames.Dims(); rows != len(r.predictions) {
			return false
		}
	}
	return !s.isLargest(run) || len(r.Errors) > 0 && (run.Method.isNet() || len(r.Scalings) > 1)
}

// first returns the first run of a method at the largest size.
func (f *findings) first(method Method) *result { return f.results[f.standard(method)][0] }

func (f *findings) summary() *Summary {
	summary := &Summary{Study: f.Name, Subspaces: f.subspaces()}
	for _, setup := range f.setups {
		for _, r := range f.results[setup] {
			summary.Runs++
			summary.Seconds += r.Seconds
			summary.CPUSeconds += r.CPUSeconds
		}
		standard := f.standard(setup.Method)
		if standard.Pairs = setup.Pairs; setup == standard {
			summary.Sizes = append(summary.Sizes, f.row(setup))
		} else {
			summary.Variants = append(summary.Variants, f.row(setup))
		}
	}
	return summary
}

func (f *findings) row(setup Setup) Row {
	results := f.results[setup]
	row := Row{
		Setup: setup, Runs: len(results), MSE: meanOf(results, errorOf), Loss: meanOf(results, lossOf),
		Seconds: meanOf(results, secondsOf), CPUSeconds: meanOf(results, cpuSecondsOf),
		Steps: meanOf(results, func(r *result) float64 { return float64(r.Steps) }),
	}
	if f.data.frames != nil {
		row.ReferenceMSE = new(meanOf(results, f.referenceErrorOf))
	}
	return row
}

func errorOf(r *result) float64      { return r.MSE }
func lossOf(r *result) float64       { return r.Loss }
func secondsOf(r *result) float64    { return r.Seconds }
func cpuSecondsOf(r *result) float64 { return r.CPUSeconds }

func (f *findings) referenceErrorOf(r *result) float64 {
	n := min(len(r.predictions), f.Scale.Points)
	distance := floats.Distance(r.predictions[:n], f.referenceCommittor()[:n], 2)
	return distance * distance / float64(n)
}
