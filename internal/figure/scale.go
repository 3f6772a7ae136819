package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// A span is the range of some numbers.
type span struct {
	lo, hi float64
	filled bool
}

func (s *span) include(values ...float64) {
	for _, v := range values {
		switch {
		case !finite(v):
		case s.filled:
			s.lo, s.hi = min(s.lo, v), max(s.hi, v)
		default:
			*s = span{v, v, true}
		}
	}
}

// A scale is an axis whose range is settled. On a log axis, lo and hi are
// decimal logarithms.
type scale struct {
	Axis
	lo, hi float64
}

func (a Axis) transform(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// settle fixes the range from that of the transformed data, widened at each
// end by the share margin.
func (a Axis) settle(data span, margin float64) scale {
	lo, hi := a.transform(a.Min), a.transform(a.Max)
	switch {
	case len(a.Names) > 0:
		return scale{a, -0.5, float64(len(a.Names)) - 0.5}
	case lo < hi && finite(hi-lo):
		return scale{a, lo, hi}
	}
	// The bound keeps differences finite.
	bound := 1e300
	if a.Log {
		bound = 250
	}
	lo, hi = min(max(data.lo, -bound), bound), min(max(data.hi, -bound), bound)
	if size := max(-lo, hi); hi-lo <= max(1e-9*size, 1e-300) {
		half := max(0.5, 0.01*size)
		return scale{a, lo - half, hi + half}
	}
	return scale{a, lo - margin*(hi-lo), hi + margin*(hi-lo)}
}

// share returns how far along the axis v lies.
func (s scale) share(v float64) float64 { return (s.transform(v) - s.lo) / (s.hi - s.lo) }

// value is the inverse of share.
func (s scale) value(share float64) float64 {
	v := s.lo + share*(s.hi-s.lo)
	if s.Log {
		return math.Pow(10, v)
	}
	return v
}

// ticks returns marks with at most about room labels.
func (s scale) ticks(room int) []plot.Tick {
	return slices.DeleteFunc(s.roundValues(max(room, 2)), func(t plot.Tick) bool {
		return !(math.Abs(s.share(t.Value)-0.5) < 0.5+1e-6)
	})
}

func (s scale) roundValues(room int) []plot.Tick {
	var ticks []plot.Tick
	switch {
	case len(s.Names) > 0:
		for i := 0; i < len(s.Names); i += (len(s.Names) + room - 1) / room {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(s.Names[i], maxName)})
		}
		return ticks
	case s.Log && s.hi-s.lo >= 1:
		return s.logTicks(room)
	}
	lo, hi := s.value(0), s.value(1)
	step := RoundStep((hi - lo) / float64(room))
	if s.Step > 0 {
		step = s.Step
	} else if s.Whole {
		step = math.Ceil(step)
	}
	for k, n := math.Ceil(lo/step-1e-9), 0; k*step <= hi+1e-9*step && n < 50; k, n = k+1, n+1 {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: tickText(k * step)})
	}
	return ticks
}

func (s scale) logTicks(room int) (ticks []plot.Tick) {
	every := int(math.Ceil((s.hi - s.lo) / float64(room)))
	for e := int(math.Floor(s.lo)); float64(e) <= s.hi; e++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(e)}
			if digit == 1 && e%every == 0 || (digit == 2 || digit == 5) && s.hi-s.lo < 2 {
				tick.Label = tickText(tick.Value)
				if s.lo < -3 || s.hi > 4 { // one notation for the whole axis
					tick.Label = tidyExponent.Replace(strconv.Itoa(digit) + "e" + strconv.Itoa(e))
				}
			}
			if every == 1 || tick.Label != "" {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// RoundStep returns the least of 1, 2 or 5 times a power of ten that is not
// below step.
func RoundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= step*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

func tickText(v float64) string {
	if v == 0 {
		return "0"
	}
	format := byte('g')
	if size := math.Abs(v); size < 0.99e-3 || size >= 1e4 && len(strconv.FormatFloat(size, 'e', -1, 32)) <= len("1.5e+04") {
		format = 'e'
	}
	// Twelve digits drop the rounding error of k·step.
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	return tidyExponent.Replace(strconv.FormatFloat(v, format, -1, 64))
}

var tidyExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// scales settles both axes of f.
func (f *Figure) scales() (x, y scale) {
	var xs, ys span
	margin := 0.05
	cover := func(g Grid) {
		xs.include(f.X.transform(g.X0), f.X.transform(g.X1))
		ys.include(f.Y.transform(g.Y0), f.Y.transform(g.Y1))
		margin = 0
	}
	if f.Heat != nil {
		cover(f.Heat.Grid)
	}
	for _, c := range f.Contours {
		cover(c.Grid)
	}
	if margin > 0 {
		for _, s := range f.Series {
			for i := range s.X {
				x, y := f.X.transform(s.X[i]), f.Y.transform(s.Y[i])
				if !finite(x) || !finite(y) {
					continue
				}
				xs.include(x)
				ys.include(y)
				if s.Err != nil {
					ys.include(f.Y.transform(s.Y[i]-s.Err[i]), f.Y.transform(s.Y[i]+s.Err[i]))
				}
				if s.Style == Bars {
					xs.include(f.X.transform(0))
				}
			}
		}
	}
	return f.X.settle(xs, margin), f.Y.settle(ys, margin)
}
