package sampling

import (
	"fmt"
	"slices"

	"github.com/fastcommittor/committor/pairs"
)

// addAllBursts pairs the frames of each run with the ends of their bursts.
func (im *importer) addAllBursts(weights []frameWeights, labels []*series) error {
	s := &im.settings
	ends, err := openRuns(RunSettings{Runs: s.Ends, Tables: s.EndTables, LengthUnit: s.LengthUnit, TimeStep: s.TimeStep, IgnoreTimes: s.IgnoreTimes}, s.EndStates...)
	if err != nil {
		return err
	}
	defer func() {
		im.set.note(ends.warnings...)
		ends.close()
	}()
	if len(ends.runs) != len(im.set.runs) {
		return fmt.Errorf("there are %d runs and %d files of ends; give --ends once per run, and repeat a run that has several", len(im.set.runs), len(ends.runs))
	}
	endLabels, err := ends.findLabels("--end-states", s.EndStates)
	if err != nil {
		return err
	}
	if im.summary.Lag = s.Lag.Time; s.Lag.Time > 0 {
		im.summary.TimeUnit = "ps"
	}
	for k, r := range im.set.runs {
		// A run that is given again shares its start points, and so its group.
		im.sink.group = int64(slices.IndexFunc(im.set.runs, func(other *run) bool { return other.name == r.name }))
		starts, err := im.set.openSource(r, im.recipe, im.evaluator, weights[k], labels[k], true)
		if err != nil {
			return err
		}
		finals, err := ends.openSource(ends.runs[k], im.recipe, im.evaluator, frameWeights{}, endLabels[k], true)
		if err == nil {
			err = im.addBursts(starts, finals)
			finals.close()
		}
		starts.close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (im *importer) addBursts(starts, ends *source) error {
	bursts := max(1, im.settings.Bursts)
	if ends.frames%bursts != 0 || ends.frames/bursts != starts.frames {
		remedy := "give one end per frame, in the same order"
		if starts.frames > 0 && ends.frames > starts.frames && ends.frames%starts.frames == 0 {
			remedy = fmt.Sprintf("if the ends of each frame follow one another, say --bursts %d", ends.frames/starts.frames)
		}
		return fmt.Errorf("%s has %d frames and %s has %d; %s", starts.name, starts.frames, ends.name, ends.frames, remedy)
	}
	if len(ends.tracks) != 1 || ends.kept() != ends.frames {
		return fmt.Errorf("%s does not have one row for each frame of %s; give a table that does", ends.tableName(), ends.name)
	}
	if starts.picks != nil && starts.picks.Partial {
		im.set.warn("%s was picked from a part of its run only, so training on its bursts distorts the committor; pick with a --spread above 0", starts.name)
	}
	im.summary.Runs++
	var x, y point
	for _, walker := range starts.tracks {
		step, unit := starts.spacing(starts.timeline, walker)
		walker, err := starts.skip(walker, step, unit)
		if err != nil {
			return err
		}
		last := pairs.Between
		for k := 0; k < len(walker.frames); k += max(1, im.settings.Stride) {
			if err := im.fill(&x, starts, walker, k); err != nil {
				return err
			}
			if last = im.summary.countFrame(last, x.state); starts.picks != nil {
				last = pairs.Between
			}
			for burst := range bursts {
				if err := im.fill(&y, ends, ends.tracks[0], walker.frames[k]*bursts+burst); err != nil {
					return err
				}
				if err := im.sink.add(&x, &y, x.logWeight, false); err != nil {
					return err
				}
			}
		}
	}
	if err := starts.verify(); err != nil {
		return err
	}
	return ends.verify()
}
