package sampling

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Span is a length of trajectory, in frames or in picoseconds.
// At most one of its fields is set.
type Span struct {
	Frames int
	Time   float64
}

var timeUnits = []struct {
	suffix      string
	picoseconds float64
}{{"fs", 1e-3}, {"ps", 1}, {"ns", 1e3}, {"us", 1e6}, {"µs", 1e6}, {"μs", 1e6}, {"ms", 1e9}}

// ParseSpan reads a number of frames, such as 5, or a time, such as 0.2ps.
func ParseSpan(text string) (Span, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	number, scale := text, 0.0
	for _, unit := range timeUnits {
		if rest, ok := strings.CutSuffix(text, unit.suffix); ok {
			number, scale = strings.TrimSpace(rest), unit.picoseconds
		}
	}
	value, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || !(value >= 0) || value > 1e15:
	case scale > 0:
		return Span{Time: value * scale}, nil
	case value == math.Trunc(value):
		return Span{Frames: int(value)}, nil
	}
	return Span{}, fmt.Errorf("%q is neither a whole number of frames, such as 5, nor a time with its unit (fs, ps, ns, us), such as 0.2ps", text)
}
