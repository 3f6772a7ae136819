package study

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

// work predicts the processor seconds of a run on one particular machine.
// Only its ratios matter. The constants are fitted to both studies.
func (s *Study) work(run Run) float64 {
	n, dim := float64(run.Pairs), float64(s.data.pools[""].Dim)
	switch run.Method {
	case paper:
		rank := float64(min(run.Rank, run.Pairs)) / 1000
		return 0.4*rank*rank*rank + n*(rank*(5e-5*rank+2e-5)+(4+3*rank)*1e-7*dim)
	case auto:
		return 0.04 * math.Sqrt(dim) * (1 + n/4e4)
	}
	epochs := 80 * math.Pow(1e5/n, 0.55)
	if run.Method == plainNet {
		epochs *= math.Sqrt(1e-3 / run.Rate)
	}
	return s.epochWork(run.Pairs) * min(epochs, float64(s.Scale.Epochs))
}

func (s *Study) epochWork(pairs int) float64 {
	return float64(pairs) * 1.5e-7 * float64(s.experiment.net.Layers)
}

// Estimate predicts how long the runs take here, one after another. It times a
// small fit of each family, since they gain unequally from more cores.
func (s *Study) Estimate(ctx context.Context, runs []Run) (time.Duration, error) {
	if len(runs) == 0 {
		return 0, nil
	}
	probe := *s
	probe.Scale.Epochs = min(s.Scale.Epochs, 50)
	pace := map[bool]float64{}
	for _, method := range []Method{paper, strongNet} {
		run := Run{Setup: s.standard(method)}
		run.Pairs = min(10_000, s.Scale.Pairs)
		r, training, began := new(result), s.trainingPairs(run), time.Now()
		if _, _, err := probe.fit(ctx, run, training, r); err != nil {
			return 0, err
		}
		work := s.work(run)
		if method.isNet() {
			work = s.epochWork(run.Pairs) * float64(r.Steps)
		}
		pace[method.isNet()] = time.Since(began).Seconds() / work
	}
	seconds := 0.0
	for _, run := range runs {
		seconds += s.work(run) * pace[run.Method.isNet()]
	}
	return time.Duration(seconds * float64(time.Second)), nil
}

// LongestFirst returns the plan in an order that gives even shares when dealt out in turn.
func (s *Study) LongestFirst() []Run {
	plan := s.Plan()
	slices.SortStableFunc(plan, func(a, b Run) int { return cmp.Compare(s.work(b), s.work(a)) })
	return plan
}
