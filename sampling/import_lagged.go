package sampling

import (
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/pairs"
)

// addAllWindows pairs the frames of each run with those one lag later.
func (im *importer) addAllWindows(weights []frameWeights, labels []*series) error {
	for k, r := range im.set.runs {
		if r.picks != nil {
			return fmt.Errorf("%s holds picked frames, which do not follow each other in time; import it by itself, with --ends", r.name)
		}
		s, err := im.set.openSource(r, im.recipe, im.evaluator, weights[k], labels[k], false)
		if err != nil {
			return err
		}
		err = im.addRun(s)
		s.close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (im *importer) addRun(s *source) error {
	for n, walker := range s.tracks {
		name := s.name
		if len(s.tracks) > 1 {
			name = fmt.Sprintf("%s, walker %d,", name, n+1)
		}
		if err := im.addWalker(s, walker, name); err != nil {
			return err
		}
	}
	return s.verify()
}

func (im *importer) addWalker(s *source, walker track, name string) error {
	step, unit := s.spacing(s.timeline, walker)
	usual := findCadence(walker.times)
	walker, err := s.skip(walker, step, unit)
	if err != nil {
		return err
	}
	lag := 1
	if len(walker.frames) > 1 {
		if lag, err = im.lagInFrames(name, step, unit); err != nil {
			return err
		}
	}
	if len(walker.frames) <= lag {
		im.set.warn("%s is skipped: it is shorter than the lag, with %d frames where a pair needs %d", name, len(walker.frames), lag+1)
		return nil
	}
	if err := im.recordLag(name, lag, step, unit); err != nil {
		return err
	}
	if err := memory.Check("a lag of so many frames", 8*float64(lag)*float64(len(im.summary.Features)+16)); err != nil {
		return err
	}

	w := &windower{lag: lag, stride: max(1, im.settings.Stride), weigh: im.pairWeight, emit: im.sink.add}
	im.sink.group = int64(im.summary.Runs)
	im.summary.Runs++
	stretches, short := splitAtGaps(walker, usual), 0
	for _, stretch := range stretches {
		if len(stretch.frames) <= lag {
			short += len(stretch.frames)
		}
		if err := im.addStretch(s, stretch, w); err != nil {
			return err
		}
	}
	if len(stretches) > 1 {
		im.warnOfGaps(name, stretches, usual.step, short)
	}
	return nil
}

func (im *importer) addStretch(s *source, stretch track, w *windower) error {
	w.restart()
	last := pairs.Between
	for k := range stretch.frames {
		p := w.next()
		if err := im.fill(p, s, stretch, k); err != nil {
			return err
		}
		last = im.summary.countFrame(last, p.state)
		if err := w.advance(); err != nil {
			return err
		}
	}
	return nil
}

// countFrame notes a frame that follows a visit to the state last, and
// returns the state last visited now.
func (s *ImportSummary) countFrame(last, state pairs.State) pairs.State {
	s.Frames++
	switch state {
	case pairs.A:
		s.FramesInA++
		if last == pairs.B {
			s.TransitionsBA++
		}
	case pairs.B:
		s.FramesInB++
		if last == pairs.A {
			s.TransitionsAB++
		}
	default:
		return last
	}
	return state
}

// pairWeight takes the geometric mean, since the end moved under the bias too.
func (im *importer) pairWeight(x, y *point) float64 {
	if im.settings.WeighByStart {
		return x.logWeight
	}
	return x.logWeight/2 + y.logWeight/2
}

func (im *importer) lagInFrames(name string, step float64, unit string) (int, error) {
	lag := im.settings.Lag
	if lag.Time == 0 {
		return min(max(1, lag.Frames), math.MaxInt32), nil
	}
	if unit != "ps" {
		return 0, fmt.Errorf("%s has no times in ps; give --lag in frames, or the time between frames with --dt", name)
	}
	frames := math.Round(lag.Time / step)
	if frames < 1 || math.Abs(frames*step-lag.Time) > 0.01*step+1e-4*lag.Time {
		return 0, fmt.Errorf("%s has frames %.6g ps apart, and the lag of %g ps is no multiple of that; try --lag %.6gps", name, step, lag.Time, max(1, frames)*step)
	}
	return int(min(frames, math.MaxInt32)), nil
}

// recordLag makes sure that all runs have the same lag in time.
func (im *importer) recordLag(name string, frames int, step float64, unit string) error {
	s := &im.summary
	lag := roundWithin(float64(frames)*step, 1e-9*step)
	switch {
	case s.Runs == 0:
		s.LagFrames, s.Lag, s.TimeUnit = frames, lag, unit
	case unit != s.TimeUnit:
		im.set.warn("the runs do not all give times in the same unit, so the lag is known in frames only; give the time between frames with --dt")
		s.Lag, s.TimeUnit = 0, ""
	case !sameStep(lag, s.Lag):
		return fmt.Errorf("%s has frames %.6g %s apart, so its lag would be %.6g where that of the runs before it is %.6g; give --lag as a time that suits all", name, step, unit, lag, s.Lag)
	case frames != s.LagFrames:
		s.LagFrames = 0
	}
	return nil
}

func (im *importer) warnOfGaps(name string, stretches []track, step float64, short int) {
	before, after := stretches[0].times, stretches[1].times
	text := fmt.Sprintf("%s has a gap in time from %.7g to %.7g, where frames are %.6g apart", name, before[len(before)-1], after[0], step)
	if len(stretches) > 2 {
		text += fmt.Sprintf(", and %d more", len(stretches)-2)
	}
	text += "; no pair spans a gap"
	if short > 0 {
		text += fmt.Sprintf(", and %d frames lie in stretches shorter than the lag", short)
	}
	im.set.note(text)
}
