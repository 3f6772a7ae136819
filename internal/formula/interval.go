package formula

import "math"

// An interval holds every value that a node takes where it is defined.
type interval struct{ lo, hi float64 }

var wholeLine = interval{math.Inf(-1), math.Inf(1)}

func hull(a, b float64) interval { return interval{min(a, b), max(a, b)} }

func (r interval) holds(v float64) bool { return r.lo <= v && v <= r.hi }

func (r interval) join(s interval) interval { return interval{min(r.lo, s.lo), max(r.hi, s.hi)} }

func (r interval) clip(lo, hi float64) interval {
	return interval{min(max(r.lo, lo), hi), min(max(r.hi, lo), hi)}
}

func (r interval) abs() interval {
	if r.holds(0) {
		return interval{0, max(-r.lo, r.hi)}
	}
	return hull(math.Abs(r.lo), math.Abs(r.hi))
}

// hits reports whether r holds phase plus a whole number of periods.
func (r interval) hits(phase, period float64) bool {
	return phase+period*math.Ceil((r.lo-phase)/period) <= r.hi
}

// bounds encloses the first root over a box.
func (t *tape) bounds(lo, hi []float64) interval {
	var few [96]interval // on the stack
	slots := append(few[:0], make([]interval, len(t.steps))...)
	for i, s := range t.steps {
		switch s.op {
		case opConstant:
			slots[i] = interval{s.value, s.value}
		case opVariable:
			slots[i] = interval{lo[s.a], hi[s.a]}
		default:
			slots[i] = s.op.bounds(slots[s.a], slots[s.b], slots[s.c])
		}
		if math.IsNaN(slots[i].lo) || math.IsNaN(slots[i].hi) {
			slots[i] = wholeLine
		}
	}
	return slots[t.outputs[0]]
}

// corners bounds an operation that is monotone in each argument.
func (o op) corners(a, b interval) interval {
	return hull(o.eval(a.lo, b.lo, 0), o.eval(a.lo, b.hi, 0)).join(hull(o.eval(a.hi, b.lo, 0), o.eval(a.hi, b.hi, 0)))
}

func (o op) bounds(a, b, c interval) interval {
	switch o {
	case opDiv:
		if b.holds(0) {
			return wholeLine
		}
	case opPow:
		return powerBounds(a, b)
	case opMod, opWrap:
		return remainderBounds(o, a, b)
	case opAtan2:
		if a.holds(0) && b.lo <= 0 {
			return interval{-math.Pi, math.Pi}
		}
	case opChoose:
		switch {
		case !a.holds(0):
			return b
		case a.lo == a.hi:
			return c
		}
		return b.join(c)
	case opSin:
		return waveBounds(o, a, math.Pi/2)
	case opCos:
		return waveBounds(o, a, 0)
	case opTan:
		if a.hits(math.Pi/2, math.Pi) {
			return wholeLine
		}
	case opLog, opSqrt:
		a = a.clip(0, math.Inf(1))
	case opAsin, opAcos:
		a = a.clip(-1, 1)
	case opAbs, opCosh:
		a = a.abs()
	}
	if unaryFunctions[o] != nil {
		return hull(o.eval(a.lo, 0, 0), o.eval(a.hi, 0, 0))
	}
	return o.corners(a, b)
}

func powerBounds(a, b interval) interval {
	whole := b.lo == b.hi && b.lo == math.Trunc(b.lo)
	switch {
	case whole && math.Mod(b.lo, 2) == 0:
		a = a.abs()
	case whole && b.lo < 0 && a.holds(0), b.lo != b.hi && a.lo < 0:
		return wholeLine
	case !whole:
		a = a.clip(0, math.Inf(1))
	}
	return opPow.corners(a, b)
}

func remainderBounds(o op, a, b interval) interval {
	period := b.abs().hi
	jump, full := 0.0, b.join(interval{})
	if o == opWrap {
		jump, full = period/2, interval{-period / 2, period / 2}
	}
	if b.lo != b.hi || a.hits(jump, period) {
		return full
	}
	return o.corners(a, b)
}

func waveBounds(o op, a interval, crest float64) interval {
	r := hull(o.eval(a.lo, 0, 0), o.eval(a.hi, 0, 0))
	if a.hits(crest, 2*math.Pi) {
		r.hi = 1
	}
	if a.hits(crest+math.Pi, 2*math.Pi) {
		r.lo = -1
	}
	return r
}
