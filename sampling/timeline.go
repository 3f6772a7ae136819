package sampling

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/fastcommittor/committor/md"
)

// A timeline says which frames of a run count, and in what order.
type timeline struct {
	frames  int     // in the file
	tracks  []track // one per walker
	times   []float64
	inSteps bool // the times count steps, not ps
}

func (t *timeline) kept() (frames int) {
	for _, track := range t.tracks {
		frames += len(track.frames)
	}
	return frames
}

// timeline orders the run's frames by walker and time, leaves out those that
// a restart replaced, and finds each frame's row in the run's table. With
// asWritten, frames keep the order of the file as far as the table allows.
func (r *runReader) timeline(asWritten bool) (*timeline, error) {
	if r.isTable() {
		return r.tableTimeline(asWritten)
	}
	own, err := r.frameTimes()
	if err != nil {
		return nil, err
	}
	if r.table == nil {
		own.tracks = r.split(r.name, firstIntegers(own.frames), own.times, asWritten)
		return own, nil
	}
	table, err := r.tableTimeline(true)
	if err != nil {
		return nil, err
	}
	oneClock := own.times != nil && table.times != nil && !table.inSteps
	if own.frames == table.frames && (!oneClock || sameTimes(own.times, table.times)) {
		return r.inStep(own, table, asWritten)
	}
	if table, err = r.tableTimeline(false); err != nil {
		return nil, err
	}
	own.tracks = r.split(r.name, firstIntegers(own.frames), own.times, false)
	if oneClock {
		return own, r.matchByTime(own, table)
	}
	return own, r.matchByOrder(own, table)
}

// frameTimes counts the frames of an array or trajectory, and reads its clock.
func (r *runReader) frameTimes() (*timeline, error) {
	if r.array != nil {
		return &timeline{frames: r.array.Rows()}, nil
	}
	trajectory, err := md.OpenTrajectory(r.path, md.TrajectoryOptions{LengthUnit: r.set.LengthUnit})
	if err != nil {
		return nil, err
	}
	defer trajectory.Close()
	var t timeline
	var frame md.Frame
	for err = trajectory.Skip(&frame); err == nil; err = trajectory.Skip(&frame) {
		if t.frames++; frame.HasTime {
			t.times = append(t.times, frame.Time)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	r.set.note(trajectory.Warnings()...)
	if t.times = r.set.usable(t.times); len(t.times) != t.frames || r.picks != nil {
		t.times = nil
	}
	return &t, nil
}

// usable drops a clock that stands still, as that of some converters does.
func (set *runSet) usable(times []float64) []float64 {
	if set.IgnoreTimes || len(times) == 0 || len(times) > 1 && slices.Min(times) == slices.Max(times) {
		return nil
	}
	return times
}

func (r *runReader) tableTimeline(asWritten bool) (*timeline, error) {
	t := &timeline{frames: r.rows.Rows, times: slices.Clone(r.set.usable(r.rows.Times))}
	unit := r.table.picoseconds(r.set.TimeStep)
	if t.inSteps = t.times != nil && unit == 0; !t.inSteps {
		for i := range t.times {
			t.times[i] *= unit
		}
	}
	walkers := [][]int{firstIntegers(t.frames)}
	if r.walker != "" && !asWritten {
		labels, err := r.rows.Column(r.walker)
		if err != nil {
			return nil, err
		}
		walkers = groupByValue(labels)
	}
	for _, rows := range walkers {
		t.tracks = append(t.tracks, r.split(r.table.name, rows, t.times, asWritten)...)
	}
	return t, nil
}

// groupByValue returns the indices of each distinct value, by first appearance.
func groupByValue(values []float64) [][]int {
	var groups [][]int
	number := map[float64]int{}
	for i, value := range values {
		if _, seen := number[value]; !seen {
			number[value] = len(groups)
			groups = append(groups, nil)
		}
		groups[number[value]] = append(groups[number[value]], i)
	}
	return groups
}

// split parts the given frames into walkers, and applies restarts.
func (r *runReader) split(name string, frames []int, times []float64, asWritten bool) []track {
	all := newTrack(frames, times)
	if times == nil || asWritten {
		return []track{all}
	}
	runs, warnings := md.SplitRuns(all.times)
	for _, warning := range warnings {
		r.set.warn("%s: %s", name, warning)
	}
	tracks := make([]track, len(runs))
	for n, kept := range runs {
		for k, i := range kept {
			kept[k] = frames[i]
		}
		tracks[n] = newTrack(kept, times)
	}
	return tracks
}

func sameTimes(a, b []float64) bool {
	c := findCadence(b)
	c.quantum /= 2
	for i := range a {
		if math.Abs(a[i]-b[i]) > c.tolerance(b[i]) {
			return false
		}
	}
	return true
}

// inStep pairs frame i with row i, and follows the better of the two clocks.
func (r *runReader) inStep(own, table *timeline, asWritten bool) (t *timeline, err error) {
	t = own
	if own.times == nil || table.times != nil {
		if t, err = r.tableTimeline(asWritten); err != nil {
			return nil, err
		}
	} else {
		t.tracks = r.split(r.name, firstIntegers(own.frames), own.times, asWritten)
	}
	for n := range t.tracks {
		t.tracks[n].rows = t.tracks[n].frames
	}
	return t, nil
}

func (r *runReader) matchByTime(own, table *timeline) error {
	if len(own.tracks) != len(table.tracks) {
		return fmt.Errorf("%s holds %d walkers and %s holds %d, so their times cannot be matched; give each walker as a run with its own table",
			r.name, len(own.tracks), r.table.name, len(table.tracks))
	}
	before := own.kept()
	for n, frames := range own.tracks {
		matched, trusted := matchTimes(frames, table.tracks[n])
		if !trusted {
			remedy := "correct the times, or cut the table to one row per frame and say --ignore-times"
			if own.frames == table.frames {
				remedy = "if each row does belong to the frame of the same number, say --ignore-times and give --dt"
			}
			return fmt.Errorf("%s has %s and %s has %s; %d times agree, so matching them is ambiguous; %s",
				r.name, describeTimes(frames, "frames"), r.table.name, describeTimes(table.tracks[n], "rows"), len(matched.frames), remedy)
		}
		own.tracks[n] = matched
	}
	if own.kept() < before {
		r.set.warn("%s: matched by time with %s; %d of its %d frames have no row there and are left out", r.name, r.table.name, before-own.kept(), before)
	}
	return nil
}

func describeTimes(t track, what string) string {
	if len(t.times) == 0 {
		return "no " + what
	}
	return fmt.Sprintf("%d %s from %.7g to %.7g ps, %.6g ps apart,", len(t.times), what, t.times[0], t.times[len(t.times)-1], findCadence(t.times).step)
}

// matchByOrder serves files without a common clock that agree once restarts
// are applied.
func (r *runReader) matchByOrder(own, table *timeline) error {
	if len(own.tracks) != 1 || len(table.tracks) != 1 || own.kept() != table.kept() {
		remedy := "cut the table to one row per frame"
		if own.times != nil && table.inSteps {
			remedy = "give the engine's time step, as in --timestep 2fs, or " + remedy
		}
		return fmt.Errorf("%s has %d frames and %s has %d rows, and they have no times in common, so matching them is ambiguous; %s",
			r.name, own.frames, r.table.name, table.frames, remedy)
	}
	own.tracks[0].rows = table.tracks[0].frames
	if own.times == nil {
		own.tracks[0].times, own.inSteps = table.tracks[0].times, table.inSteps
	}
	return nil
}

// spacing returns the time between a track's frames and its unit, or 0.
func (r *runReader) spacing(t *timeline, track track) (step float64, unit string) {
	if r.set.FrameTime > 0 {
		frames := 1.0
		if !r.isTable() && track.rows != nil && len(track.frames) > 1 { // the table may be coarser
			indices := make([]float64, len(track.frames))
			for k, i := range track.frames {
				indices[k] = float64(i)
			}
			frames = findCadence(indices).step
		}
		return frames * r.set.FrameTime, "ps"
	}
	if step = findCadence(track.times).step; step == 0 {
		return 0, ""
	}
	if t.inSteps {
		return step, "steps"
	}
	return step, "ps"
}

// skip cuts the start off a track whose frames are step apart.
func (r *runReader) skip(t track, step float64, unit string) (track, error) {
	count := r.set.Skip.Frames
	if duration := r.set.Skip.Time; duration > 0 && len(t.frames) > 1 {
		switch {
		case unit != "ps":
			return track{}, fmt.Errorf("%s has no times in ps, so --skip must be in frames; or give the time between frames with --dt", r.name)
		case r.set.FrameTime > 0:
			count = int(min(math.Ceil(duration/step-0.01), float64(len(t.frames))))
		default:
			count, _ = slices.BinarySearch(t.times, t.times[0]+duration-0.1*step)
		}
	}
	return t.slice(min(count, len(t.frames)), len(t.frames)), nil
}
