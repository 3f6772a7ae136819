package reference

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/landscape"
	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/sde"
)

// Defaults and limits of shooting.
const (
	defaultShots     = 100
	defaultShotSteps = 1e6
	mostShots        = 1e12 // from all points
	mostShotSteps    = 1e12
)

// A Shooting says how to shoot. Zero values select the defaults.
type Shooting struct {
	// Shots is the number of runs from each point. The default is 100.
	Shots int
	// TimeStep follows from the potential's stiffness by default.
	TimeStep float64
	// MaxTime ends a run that has reached neither state. The default is a
	// million default steps.
	MaxTime float64
	Seed    uint64
	// If Parts is positive, only the share of the runs numbered Part, from 0,
	// is made. [Shots.Add] puts the shares together.
	Part, Parts int
	// Progress, if set, is told how many runs are done.
	Progress func(done, total int)
}

// Shots counts the outcomes of the runs from each point.
type Shots struct {
	// Decided counts the runs that reached a state, and Hits those of them
	// that reached B. Their ratio estimates the committor.
	Hits, Decided []int
	// Undecided counts the runs that were ended at MaxTime.
	Undecided         []int
	TimeStep, MaxTime float64
	ForceEvaluations  int64
	// Notes are the warnings about the settings.
	Notes []string
}

// Shoot estimates the committor at each row of x by running the system's
// dynamics until they reach A or B. The counts depend on the seed, and not on
// the number of threads.
func Shoot(ctx context.Context, system *potentials.System, x mat.Matrix, s Shooting) (*Shots, error) {
	dynamics, err := sde.New(system)
	if err != nil {
		return nil, err
	}
	if err := checkShotPoints(system, x); err != nil {
		return nil, err
	}
	points, _ := x.Dims()
	s.Shots = cmp.Or(s.Shots, defaultShots)
	if err := s.check(points); err != nil {
		return nil, err
	}
	shots, err := s.newShots(system, points)
	if err != nil {
		return nil, err
	}
	runs := points * s.Shots
	size := volleySize(runs)
	volleys, parts := (runs+size-1)/size, max(s.Parts, 1)
	first, end := volleys*s.Part/parts, volleys*(s.Part+1)/parts
	// Volleys differ widely in length, so none waits for another.
	shooters, tally := make([]*shooter, par.Workers()), &shotTally{shots: shots, total: min(end*size, runs) - first*size, progress: s.Progress}
	err = par.For(ctx, end-first, func(worker, i int) error {
		if shooters[worker] == nil {
			shooters[worker] = newShooter(system, dynamics, x, s.Shots, tally)
		}
		number := first + i
		shooters[worker].walkers.Reset(system.Beta, shots.TimeStep, s.Seed, shotStream, uint64(number))
		return shooters[worker].fire(ctx, number*size, min((number+1)*size, runs))
	})
	if err != nil {
		return nil, err
	}
	return shots, nil
}

func checkShotPoints(system *potentials.System, x mat.Matrix) error {
	points, dim := x.Dims()
	if dim != system.Dim() {
		return fmt.Errorf("the points have %d coordinates, but the system has %d: give a row per point, and the system's dimension (--dim)", dim, system.Dim())
	}
	row := make([]float64, dim)
	for i := range points {
		if err := system.CheckPoint(mat.Row(row, i, x)); err != nil {
			return fmt.Errorf("point %d (counting from 0): %w", i, err)
		}
	}
	return nil
}

func (s Shooting) check(points int) error {
	switch {
	case s.Shots < 0 || float64(s.Shots)*float64(points) > mostShots:
		return fmt.Errorf("%d shots from each of %d points are out of range: give from 1 to %g in all", s.Shots, points, mostShots)
	case s.Parts < 0 || s.Part < 0 || s.Part >= max(s.Parts, 1):
		return fmt.Errorf("there is no part %d of %d: parts count from 0", s.Part, s.Parts)
	case !(s.TimeStep >= 0 && s.MaxTime >= 0) || math.IsInf(s.TimeStep+s.MaxTime, 0):
		return fmt.Errorf("the time step is %g and the longest time %g: both must be positive and finite", s.TimeStep, s.MaxTime)
	}
	return nil
}

// newShots returns counts of zero, with the times settled.
func (s Shooting) newShots(system *potentials.System, points int) (*Shots, error) {
	survey, err := landscape.Explore(system)
	if err != nil {
		return nil, err
	}
	shots := &Shots{
		Hits: make([]int, points), Decided: make([]int, points), Undecided: make([]int, points),
		TimeStep: cmp.Or(s.TimeStep, survey.TimeStep()), MaxTime: cmp.Or(s.MaxTime, defaultShotSteps*survey.TimeStep()),
	}
	if steps := shots.MaxTime / shots.TimeStep; steps > mostShotSteps {
		return nil, fmt.Errorf("a shot could take %.3g steps of %g, past the limit of %g: give a larger time step, or a shorter longest time", steps, shots.TimeStep, mostShotSteps)
	}
	shots.Notes, err = survey.CheckTimeStep(shots.TimeStep)
	return shots, err
}

// Add adds the counts of other runs from the same points.
func (s *Shots) Add(other *Shots) {
	for i := range s.Hits {
		s.Hits[i] += other.Hits[i]
		s.Decided[i] += other.Decided[i]
		s.Undecided[i] += other.Undecided[i]
	}
	s.ForceEvaluations += other.ForceEvaluations
}

// Totals returns the counts summed over the points.
func (s *Shots) Totals() (hits, decided, undecided int) {
	for i := range s.Hits {
		hits, decided, undecided = hits+s.Hits[i], decided+s.Decided[i], undecided+s.Undecided[i]
	}
	return hits, decided, undecided
}

// Warnings say why the counts may mislead, and what to do about it.
func (s *Shots) Warnings() []string {
	warnings := append([]string{}, s.Notes...)
	if _, decided, undecided := s.Totals(); undecided > (decided+undecided)/100 {
		warnings = append(warnings, fmt.Sprintf("%d of %d shots reached neither state within the time %g, so the rest favor the state that is quicker to reach: "+
			"give a longer --max-time", undecided, decided+undecided, s.MaxTime))
	}
	return warnings
}
