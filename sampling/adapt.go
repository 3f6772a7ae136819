package sampling

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/flood"
	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// Defaults and limits of an adaptation.
const (
	defaultBudget    = 5e8
	defaultTolerance = 0.01
	mostAdaptedDim   = 1000
)

// An Adaptation says how far to go. Zero values select the defaults.
type Adaptation struct {
	// Budget bounds the force evaluations, those before a resume included.
	// The default is 5e8.
	Budget float64
	// Tolerance is the change of the committor from round to round, as a root
	// mean square over the transition paths, at which it counts as settled. The
	// flux must have at most three times that relative standard error. The default is 0.01.
	Tolerance float64
	// TimeStep follows from the potential's stiffness by default.
	TimeStep float64
	Seed     uint64
	// Checkpoint, if set, names a file that is written in every round, and from
	// which the same adaptation resumes. Budget and Tolerance may then differ.
	Checkpoint string
	// OnRound, if set, is told of each round as it ends.
	OnRound func(Round)
}

// A Round is one stretch of sampling with a fixed bias.
type Round struct {
	// Number counts from 1.
	Number int `json:"round"`
	// ForceEvaluations counts those of all rounds so far.
	ForceEvaluations int64 `json:"force_evaluations"`
	// Depth is the level, in kT, to which the bias filled the free energy of
	// so many Directions.
	Depth      float64 `json:"depth"`
	Directions int     `json:"directions"`
	// Transitions counts the walkers' passages between A and B.
	Transitions int `json:"transitions"`
	// The rest is zero for a round without a fit. FluxError is the relative
	// standard error. Change is that of the committor since the fit before, or
	// 0 for the first.
	Pairs     int     `json:"pairs"`
	Flux      float64 `json:"flux"`
	FluxError float64 `json:"flux_error"`
	Change    float64 `json:"change"`
}

// An Adapted is the outcome of [Adapt].
type Adapted struct {
	// Model was fitted to Pairs. If the estimate has not Converged, the first
	// of the model's warnings says why.
	Model     *fcm.Model
	Pairs     *pairs.Set
	Converged bool
	Rounds    []Round
	// ForceEvaluations includes the rounds before a resume.
	ForceEvaluations int64
	TimeStep         float64
}

// Adapt learns the committor of a system from nothing but its states.
//
// The first rounds build a bias that fills the wells up to the pass between A
// and B. Later rounds, each twice as long as the last, sample under it, make
// unbiased pairs from all samples so far, and refit. The fit in turn tells in
// which directions the next bias is needed. The result depends on the seed, and
// neither on the number of threads nor on interruptions.
func Adapt(ctx context.Context, system *potentials.System, settings Adaptation) (*Adapted, error) {
	a, err := newAdapter(system, settings)
	if err != nil {
		return nil, err
	}
	resumed, err := a.resume()
	if err != nil {
		return nil, err
	}
	for ; ; resumed = false {
		if !resumed {
			if err := a.sample(ctx); err != nil {
				return nil, err
			}
		}
		var result *Adapted
		last := a.spare()-a.costOfPairs() < flood.LeastBudget
		if a.sampler.Joined || last {
			if result, err = a.learn(ctx, last); err != nil {
				return nil, err
			}
		}
		if a.OnRound != nil {
			a.OnRound(*a.round())
		}
		if doubt := a.doubt(); result != nil && (doubt == "" || last) {
			return a.conclude(result, doubt), nil
		}
	}
}

// An adapter is an Adaptation under way.
type adapter struct {
	Adaptation
	system   *potentials.System
	dynamics *sde.Dynamics
	survey   *landscape.Survey
	sampler  *flood.Sampler
	warnings []string

	rounds []Round
	pool   pool
	// witnesses lie on the transition paths, and hold the last fit's values.
	witnesses witnesses
}

func newAdapter(system *potentials.System, settings Adaptation) (a *adapter, err error) {
	for _, v := range []float64{settings.Budget, settings.Tolerance, settings.TimeStep} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("the budget, tolerance and time step must be positive and finite, not %g", v)
		}
	}
	a = &adapter{Adaptation: settings, system: system}
	if a.dynamics, err = sde.New(system); err != nil {
		return nil, err
	}
	if err := checkFloodable(system); err != nil {
		return nil, err
	}
	if a.survey, err = landscape.Explore(system); err != nil {
		return nil, err
	}
	a.Budget, a.Tolerance = cmp.Or(a.Budget, defaultBudget), cmp.Or(a.Tolerance, defaultTolerance)
	a.TimeStep = cmp.Or(a.TimeStep, flood.TimeStep(a.survey))
	if a.warnings, err = a.survey.CheckTimeStep(a.TimeStep); err != nil {
		return nil, err
	}
	a.sampler, a.pool.dim = flood.New(system, a.dynamics, a.survey, a.TimeStep, a.Seed), system.Dim()
	if a.spare() < flood.LeastBudget {
		least := 2 * (float64(a.sampler.ForceEvaluations) + flood.LeastBudget)
		return nil, fmt.Errorf("a budget of %g force evaluations does not pay for one round: give at least %.2g, and better 1e8", a.Budget, 1.1*least)
	}
	return a, nil
}

func checkFloodable(system *potentials.System) error {
	dim := system.Dim()
	if dim > mostAdaptedDim {
		return fmt.Errorf("the system has %d dimensions, past the limit of %d for adaptive sampling: use `fcm simulate`", dim, mostAdaptedDim)
	}
	const bytesPerValue = 100 // of a round's sample: the pool, the pairs and room to grow
	return memory.Check("adaptive sampling", float64(bytesPerValue*dim*flood.Walkers*flood.MostFrames(dim)))
}

func (a *adapter) round() *Round { return &a.rounds[len(a.rounds)-1] }

// spare returns the force evaluations that sampling may still use, with enough
// kept back for the pairs.
func (a *adapter) spare() float64 {
	return a.Budget - float64(a.sampler.ForceEvaluations) - a.costOfPairs()
}

func (a *adapter) costOfPairs() float64 { return float64(a.mostPairs() * adaptLagSteps) }

// sample runs the next round, and saves all that is needed to go on from it.
func (a *adapter) sample(ctx context.Context) error {
	wasJoined := a.sampler.Joined
	sample, err := a.sampler.Next(ctx, a.spare())
	if err != nil {
		return err
	}
	if !wasJoined {
		a.pool = pool{dim: a.pool.dim} // those walkers were far from equilibrium
	}
	a.pool.add(sample)
	a.rounds = append(a.rounds, Round{
		Number: a.sampler.Round, ForceEvaluations: a.sampler.ForceEvaluations,
		Depth: a.sampler.Depth, Directions: sample.Directions, Transitions: sample.Transitions,
	})
	return a.save()
}

// learn fits a model to fresh pairs from the pool, and measures how far it has
// come. Unless the round is the last, pairs that cannot be fitted yet give nil.
func (a *adapter) learn(ctx context.Context, last bool) (*Adapted, error) {
	set, windows, err := a.makePairs(ctx)
	if err != nil {
		return nil, err
	}
	a.sampler.ForceEvaluations += int64(windows) * adaptLagSteps
	round := a.round()
	round.ForceEvaluations = a.sampler.ForceEvaluations
	model, err := fcm.Fit(ctx, set, fcm.Settings{Seed: a.Seed})
	if err != nil && last && ctx.Err() == nil {
		return nil, fmt.Errorf("the budget is spent, and the pairs so far give no model (%w); if the potential lets walkers escape, give walls (--box)", err)
	} else if err != nil {
		return nil, ctx.Err()
	}
	round.Pairs, round.Flux = set.Len(), model.Summary().Flux
	return &Adapted{Model: model, Pairs: set}, a.measure(model, set)
}

func (a *adapter) conclude(result *Adapted, doubt string) *Adapted {
	warnings := a.warnings
	if doubt != "" {
		warnings = append([]string{fmt.Sprintf("not converged after %.3g force evaluations: %s", float64(a.sampler.ForceEvaluations), doubt)}, warnings...)
	}
	result.Model, result.Converged = result.Model.WithWarnings(warnings...), doubt == ""
	result.Rounds, result.ForceEvaluations, result.TimeStep = a.rounds, a.sampler.ForceEvaluations, a.TimeStep
	return result
}
