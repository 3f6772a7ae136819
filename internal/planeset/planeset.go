// Package planeset finds every piece of a set in a rectangle, however small,
// so that a mesh can be made to hold them all.
package planeset

import (
	"math"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/formula"
)

const (
	// Every cell on a set's edge is halved shallowest times, and none more than deepest.
	shallowest = 5
	deepest    = 30
	// mostCells bounds one level of the search.
	mostCells = 100_000
)

// A Finding is the result of a search.
type Finding struct {
	// Seeds has at least one point in each piece that was found.
	Seeds []fem2d.Point
	// Doubt, unless nil, is a place that may hide a piece narrower than Resolution.
	Doubt      *fem2d.Point
	Resolution float64
}

// Level returns a function that is negative in the set and only there.
func Level(c *formula.Condition) func(fem2d.Point) float64 {
	level := c.Level()
	return func(p fem2d.Point) float64 {
		x := [2]float64{p.X, p.Y}
		return Signed(level.Eval(x[:]), func() bool { return c.Contains(x[:]) })
	}
}

// Signed lets contains decide where a level is zero or undefined.
func Signed(level float64, contains func() bool) float64 {
	switch {
	case level < 0 || level > 0:
		return level
	case contains():
		return -math.SmallestNonzeroFloat64
	}
	return 0
}

// An atom is one comparison of a condition.
type atom struct {
	level  *formula.Expression
	slopes [2]*formula.Expression
}

type search struct {
	box       cell
	indicator *formula.Expression
	level     func(fem2d.Point) float64
	atoms     []atom
	seeds     []fem2d.Point
}

// Search finds the pieces of a condition in two variables by interval
// arithmetic. A cell is halved until it is inside, outside, or crossed by one
// comparison that is monotone in it. A whole piece cannot hide in such cells,
// since it has a corner or holds an extremum of its comparison.
func Search(c *formula.Condition, box fem2d.Box) Finding {
	s := &search{box: cellOf(box), indicator: c.Indicator(), level: Level(c)}
	for _, level := range c.Atoms() {
		a := atom{level: level}
		for axis := range min(level.Dim(), 2) {
			a.slopes[axis] = level.Derivative(axis)
		}
		s.atoms = append(s.atoms, a)
	}
	for _, disc := range c.Discs() {
		var x [2]float64
		x[disc.U], x[disc.V] = disc.U0, disc.V0
		// A level of −radius shows that no other edge is nearer than the disc's own.
		if p := box.Confine(point(x)); s.level(p) < -disc.Radius/2 {
			s.seeds = append(s.seeds, p)
		}
	}
	open, depth := []cell{s.box}, 0
	for ; len(open) > 0 && depth < deepest && len(open) < mostCells/4; depth++ {
		var next []cell
		for _, parent := range open {
			for _, child := range parent.quarters() {
				if !s.settle(child, depth >= shallowest) {
					next = append(next, child)
				}
			}
		}
		open = next
	}
	finding := Finding{Resolution: math.Ldexp(s.box.longestSide(), -depth)}
	for _, c := range open {
		// At full depth, what several comparisons leave open is a corner.
		if depth < deepest {
			s.seedCorners(c)
		}
		if finding.Doubt == nil && (depth < deepest || len(s.crossing(c)) == 1) && s.mayHide(c) {
			finding.Doubt = new(point(c.center()))
		}
	}
	finding.Seeds = s.seeds
	return finding
}

// settle takes the seeds of a cell, unless it must be halved.
func (s *search) settle(c cell, small bool) bool {
	switch least, most := c.bounds(s.indicator); {
	case most == 0:
		return true
	case least == 1:
		// Bounds leave out the points at which a formula is undefined.
		if p := point(c.center()); s.level(p) < 0 {
			s.seeds = append(s.seeds, p)
			return true
		}
	}
	if !small {
		return false
	}
	if crossing := s.crossing(c); len(crossing) > 1 || len(crossing) == 1 && !s.monotone(crossing[0], c) {
		return false
	}
	s.seedCorners(c)
	return true
}

// crossing returns the atoms that may vanish in a cell.
func (s *search) crossing(c cell) (atoms []atom) {
	for _, a := range s.atoms {
		if least, most := c.bounds(a.level); least <= 0 && most >= 0 {
			atoms = append(atoms, a)
		}
	}
	return atoms
}

// monotone reports whether an atom has no extremum in a cell, or along a wall of it.
func (s *search) monotone(a atom, c cell) bool {
	var strict bool
	for axis, slope := range a.slopes {
		if slope == nil {
			continue
		}
		least, most := c.bounds(slope)
		strict = strict || least > 0 || most < 0
		if other := 1 - axis; least < 0 && most > 0 && (c.lo[other] == s.box.lo[other] || c.hi[other] == s.box.hi[other]) {
			return false
		}
	}
	return strict
}

// seedCorners takes the deepest corner of a cell, if it is clear of the set's
// edge or the set is part of a wall.
func (s *search) seedCorners(c cell) {
	var deepest [2]float64
	least, most := math.Inf(1), math.Inf(-1)
	for _, x := range c.corners() {
		level := s.level(point(x))
		if level < least {
			deepest, least = x, level
		}
		most = max(most, level)
	}
	if least < 0 && (-least > most/20 || s.box.onRim(deepest)) {
		s.seeds = append(s.seeds, point(deepest))
	}
}

// mayHide reports whether c could hold a piece of its own: the set is not a
// few cells away, yet the level nearly reaches zero.
func (s *search) mayHide(c cell) bool {
	center, side := c.center(), c.longestSide()
	least, most := s.level(point(center)), 0.0
	for _, reach := range [...]float64{2, 16} {
		for step := range 16 {
			sin, cos := math.Sincos(float64(step) * math.Pi / 8)
			level := s.level(point([2]float64{center[0] + reach*side*cos, center[1] + reach*side*sin}))
			least, most = min(least, level), max(most, level)
		}
	}
	return least >= 0 && least < most/2
}
