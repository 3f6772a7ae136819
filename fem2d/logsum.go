package fem2d

import "math"

// A logSum is the number sum·exp(level), which may be beyond a float64.
type logSum struct{ level, sum float64 }

// add adds value·exp(level), for a value that is not negative.
func (s *logSum) add(level, value float64) {
	if !(value > 0) {
		return
	}
	if value < 1e-100 || value > 1e100 {
		level, value = level+math.Log(value), 1
	}
	switch {
	case s.sum == 0:
		*s = logSum{level, value}
	case level > s.level:
		*s = logSum{level, value + s.sum*math.Exp(s.level-level)}
	default:
		s.sum += value * math.Exp(level-s.level)
	}
}

func (s logSum) log() float64 { return s.level + math.Log(s.sum) }

// over returns the number divided by exp(level).
func (s logSum) over(level float64) float64 { return timesExp(s.sum, s.level-level) }

// timesExp returns value·exp(power), even if the second factor overflows. The
// result is capped so that sums of it are finite.
func timesExp(value, power float64) float64 {
	const safe = 600
	switch {
	case value == 0:
		return 0
	case power < safe:
		return value * math.Exp(power)
	}
	return math.Exp(min(math.Log(value)+power, safe))
}
