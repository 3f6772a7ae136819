package study

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
)

// A Method is one of the learners that are compared.
type Method string

const (
	paper Method = "paper"
	auto  Method = "auto"
	// plainNet is trained as in the paper, and strongNet as by fcm train --method neural.
	plainNet  Method = "neural-plain"
	strongNet Method = "neural"
)

var methods = []Method{paper, auto, plainNet, strongNet}

func (m Method) isNet() bool { return m == plainNet || m == strongNet }

// A Setup says what to fit, and to how many pairs. A zero field selects the method's default.
type Setup struct {
	Method Method `json:"method"`
	Pairs  int    `json:"pairs"`
	// Pairing names the way to make pairs from frames, if it is not the paper's.
	Pairing   string     `json:"pairing,omitempty"`
	Kernel    fcm.Kernel `json:"kernel,omitempty"`
	Rank      int        `json:"rank,omitempty"`
	Bandwidth float64    `json:"bandwidth,omitempty"`
	Ridge     float64    `json:"ridge,omitempty"`
	Rate      float64    `json:"rate,omitempty"`
}

// A Run is one fit of a setup. Runs with the same size and repeat get the same pairs.
type Run struct {
	Setup
	Repeat int
}

// String names the run, and its file.
func (r Run) String() string {
	words := []string{string(r.Method), fmt.Sprintf("pairs%d", r.Pairs)}
	add := func(isSet bool, prefix string, value any) {
		if isSet {
			words = append(words, fmt.Sprint(prefix, value))
		}
	}
	add(r.Pairing != "", "", r.Pairing)
	add(r.Kernel != "", "", r.Kernel)
	add(r.Rank != 0, "rank", r.Rank)
	add(r.Bandwidth != 0, "bandwidth", r.Bandwidth)
	add(r.Ridge != 0, "ridge", r.Ridge)
	add(r.Rate != 0, "rate", r.Rate)
	add(true, "run", r.Repeat+1)
	return strings.Join(words, "_")
}

// A result is what a run measured.
type result struct {
	// MSE is against the truth: finite elements, or shots.
	MSE  float64 `json:"mse"`
	Loss float64 `json:"loss"`
	// The times are those of the fit alone.
	Seconds    float64 `json:"seconds"`
	CPUSeconds float64 `json:"cpu_seconds"`
	// Steps counts the iterations or epochs.
	Steps int `json:"steps"`

	// Only runs of the largest size have the rest. Errors is the MSE after
	// each step, and Scalings the M^(1/2) that each iteration used, row by row.
	Errors     []float64       `json:"errors,omitempty"`
	Scalings   [][]float64     `json:"scalings,omitempty"`
	Directions []fcm.Direction `json:"directions,omitempty"`

	// predictions are at the data's frames, if it has any.
	predictions []float64
}

// The streams of random numbers.
const (
	poolStream = iota
	pointStream
	subsetStream
	fitStream
)

// perform makes a run.
func (s *Study) perform(ctx context.Context, run Run) (*result, error) {
	training := s.trainingPairs(run)
	r := new(result)
	runtime.GC() // so that no run pays for the garbage of another
	began, beganCPU := time.Now(), cpuTime()
	final, steps, err := s.fit(ctx, run, training, r)
	if err != nil {
		return nil, err
	}
	r.Seconds, r.CPUSeconds = time.Since(began).Seconds(), (cpuTime() - beganCPU).Seconds()

	if r.MSE, err = s.data.meanSquaredError(final); err != nil {
		return nil, err
	}
	for _, step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		mse, err := s.data.meanSquaredError(step)
		if err != nil {
			return nil, err
		}
		r.Errors = append(r.Errors, mse)
	}
	if frames := s.framesFor(run); frames != nil {
		r.predictions, err = final.Predict(nil, frames)
	}
	return r, err
}

func (s *Study) trainingPairs(run Run) *pairs.Set {
	random := rng.New(s.Seed, subsetStream, uint64(run.Pairs), uint64(run.Repeat))
	return subset(s.data.pools[run.Pairing], run.Pairs, random)
}

func (s *Study) isLargest(run Run) bool { return run.Pairs >= s.Scale.Pairs }

// framesFor returns the frames at which a run predicts: all if it may be pictured, and else the first few.
func (s *Study) framesFor(run Run) mat.Matrix {
	if s.data.frames == nil {
		return nil
	}
	rows, dim := s.data.frames.Dims()
	if !s.isLargest(run) || run.Repeat > 0 {
		rows = min(rows, s.Scale.Points)
	}
	return s.data.frames.Slice(0, rows, 0, dim)
}

// fit returns the fitted committor and, for the largest size, that after each step.
// They are scored later, so that scoring is not timed.
func (s *Study) fit(ctx context.Context, run Run, training *pairs.Set, r *result) (final reference.Committor, steps []reference.Committor, err error) {
	seed := rng.Hash(s.Seed, fitStream, uint64(run.Pairs), uint64(run.Repeat))
	if run.Method.isNet() {
		settings := s.experiment.net
		settings.Plain, settings.Rate, settings.Epochs, settings.Seed = run.Method == plainNet, run.Rate, s.Scale.Epochs, seed
		if s.isLargest(run) {
			settings.OnEpoch = func(_ int, net *neural.Net) { steps = append(steps, net) }
		}
		net, err := neural.Fit(ctx, training, settings)
		if err != nil {
			return nil, nil, err
		}
		r.Loss, r.Steps = net.Summary().Loss, net.Summary().Epochs
		return net, steps, nil
	}

	settings := fcm.Settings{Method: fcm.Method(run.Method), Kernel: run.Kernel, Rank: run.Rank, Bandwidth: run.Bandwidth, Ridge: run.Ridge, Seed: seed}
	if s.isLargest(run) {
		settings.OnIteration = func(_ int, model *fcm.Model) { steps = append(steps, model) }
	}
	model, err := fcm.Fit(ctx, training, settings)
	if err != nil {
		return nil, nil, err
	}
	summary := model.Summary()
	r.Loss, r.Steps = summary.Loss, len(summary.History)
	if s.isLargest(run) {
		r.Directions = model.Directions()
		for _, iteration := range summary.History {
			r.Scalings = append(r.Scalings, mat.DenseCopyOf(iteration.Scaling()).RawMatrix().Data)
		}
	}
	return model, steps, nil
}
