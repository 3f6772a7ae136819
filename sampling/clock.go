package sampling

import (
	"math"
	"slices"
	"strconv"
)

// A track is the frames of one walker, in the order of time.
type track struct {
	frames []int     // indices in the run's own file
	rows   []int     // the matching rows of its table, if it has one
	times  []float64 // nil without a clock
}

func (t track) slice(lo, hi int) track {
	part := track{frames: t.frames[lo:hi]}
	if t.rows != nil {
		part.rows = t.rows[lo:hi]
	}
	if t.times != nil {
		part.times = t.times[lo:hi]
	}
	return part
}

func (t track) row(k int) int {
	if t.rows == nil {
		return 0
	}
	return t.rows[k]
}

// newTrack takes the given frames of a file whose times may be nil.
func newTrack(frames []int, times []float64) track {
	t := track{frames: frames}
	if times != nil {
		t.times = make([]float64, len(frames))
		for k, i := range frames {
			t.times[k] = times[i]
		}
	}
	return t
}

func firstIntegers(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// A cadence is the usual step between times, and the precision they have.
type cadence struct {
	step    float64 // 0 if there is none
	quantum float64 // the last printed decimal place
}

func findCadence(times []float64) cadence {
	steps := make([]float64, 0, len(times))
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return cadence{}
	}
	slices.Sort(steps)
	c := cadence{step: steps[(len(steps)-1)/2], quantum: decimalQuantum(times)}
	// Rounded times make the steps jitter, and their mean is the true one.
	jitter := min(0.6*c.step, 2*c.tolerance(times[len(times)-1]))
	sum, count := 0.0, 0.0
	for _, step := range steps {
		if math.Abs(step-c.step) <= jitter {
			sum, count = sum+step, count+1
		}
	}
	uncertainty := max(1e-7*c.step, 0x1p-23*math.Abs(times[len(times)-1])/count)
	c.step = roundWithin(sum/count, min(uncertainty, 0.01*c.step))
	return c
}

// decimalQuantum returns the last decimal place that the times use, or 0 for
// whole numbers and for times that were never printed.
func decimalQuantum(times []float64) float64 {
	for places := range 7 {
		scale := math.Pow10(places)
		if !slices.ContainsFunc(times, func(t float64) bool { return math.Abs(t*scale-math.Round(t*scale)) > 1e-4 }) {
			if places == 0 {
				return 0
			}
			return 1 / scale
		}
	}
	return 0
}

// roundWithin returns the shortest decimal number that is near enough to value.
func roundWithin(value, tolerance float64) float64 {
	for digits := 1; digits < 12; digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
		if math.Abs(short-value) <= tolerance {
			return short
		}
	}
	return value
}

// tolerance returns how far rounding, to decimals or to single precision, may
// have moved a difference of times near t.
func (c cadence) tolerance(t float64) float64 {
	return min(0.45*c.step, max(0.02*c.step, 1.01*c.quantum, 0x1p-22*math.Abs(t)))
}

// splitAtGaps cuts a track wherever time does not advance by the usual step.
func splitAtGaps(t track, c cadence) []track {
	var stretches []track
	start := 0
	for i := 1; i < len(t.times); i++ {
		if math.Abs(t.times[i]-t.times[i-1]-c.step) > c.tolerance(t.times[i]) {
			stretches = append(stretches, t.slice(start, i))
			start = i
		}
	}
	return append(stretches, t.slice(start, len(t.frames)))
}

func sameStep(a, b float64) bool { return math.Abs(a-b) <= 0.01*max(a, b) }

// matchTimes keeps the frames for which the table has a row of the same time.
// It reports whether the two clocks can be trusted to be one. They cannot if
// few times agree, or if the files look as if they ran in step, with as many
// rows as frames, and yet their times disagree by more than a first frame.
func matchTimes(frames, table track) (matched track, trusted bool) {
	ours, theirs := findCadence(frames.times), findCadence(table.times)
	fine := cadence{step: min(ours.step, theirs.step), quantum: max(ours.quantum, theirs.quantum) / 2}
	if fine.step == 0 {
		fine.step = max(ours.step, theirs.step, 1e-3)
	}
	j := 0
	for i, t := range frames.times {
		for j < len(table.times) && table.times[j] < t-fine.tolerance(t) {
			j++
		}
		if j < len(table.times) && table.times[j] <= t+fine.tolerance(t) {
			matched.frames = append(matched.frames, frames.frames[i])
			matched.rows = append(matched.rows, table.frames[j])
			matched.times = append(matched.times, t)
			j++
		}
	}
	shorter, longer := min(len(frames.times), len(table.times)), max(len(frames.times), len(table.times))
	found := len(matched.frames)
	if longer-shorter <= 1 {
		return matched, found > 0 && found >= shorter-1
	}
	return matched, found > 0 && 10*found >= 3*shorter
}
