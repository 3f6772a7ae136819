package pairs

import (
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/arrays"
)

// Check returns an error if the arrays differ in length, a number is not
// finite, a weight is negative or a state is unknown. If s is a block of a
// larger set, first is the index of its first pair, for the message.
func (s *Set) Check(first int) error {
	if err := s.checkLengths(); err != nil {
		return err
	}
	for _, array := range []struct {
		name   string
		values []float64
		width  int
	}{{"x", s.X, s.Dim}, {"y", s.Y, s.Dim}, {"w", s.W, 1}} {
		if i := arrays.FirstNonFinite(array.values); i >= 0 {
			return fmt.Errorf("%s of pair %d (counting from 0) holds %v; remove or repair the pairs that are not finite", array.name, first+i/array.width, array.values[i])
		}
	}
	for i, w := range s.W {
		if w < 0 {
			return fmt.Errorf("the weight of pair %d (counting from 0) is %g; weights must not be negative", first+i, w)
		}
	}
	for i, from := range s.XState {
		if to := s.YState[i]; uint8(from) > uint8(B) || uint8(to) > uint8(B) {
			return fmt.Errorf("pair %d (counting from 0) has the states %d and %d; %s", first+i, from, to, stateRemedy)
		}
	}
	return nil
}

const stateRemedy = "use 0 between the states, 1 in A and 2 in B"

func (s *Set) checkLengths() error {
	if s.Dim < 1 {
		return fmt.Errorf("the pairs have %d features; set Dim", s.Dim)
	}
	n := s.Len()
	for _, field := range [...]struct {
		name      string
		has, want int
		optional  bool
	}{
		{"X", len(s.X), n * s.Dim, false},
		{"Y", len(s.Y), n * s.Dim, false},
		{"YState", len(s.YState), n, false},
		{"W", len(s.W), n, true},
		{"Group", len(s.Group), n, true},
		{"Continues", len(s.Continues), n, true},
		{"Values", len(s.Values), n * len(s.Variables), true},
	} {
		if field.has != field.want && !(field.optional && field.has == 0) {
			return fmt.Errorf("%s has %d values, but the %d pairs in XState need %d", field.name, field.has, n, field.want)
		}
	}
	return nil
}

func (d *Description) check(dim int) error {
	switch {
	case len(d.Features) != 0 && len(d.Features) != dim:
		return fmt.Errorf("there are %d features but %d names; give a name for each column", dim, len(d.Features))
	case len(d.Periods) != 0 && len(d.Periods) != dim:
		return fmt.Errorf("there are %d features but %d periods; give one for each column, and 0 for none", dim, len(d.Periods))
	case !(d.Lag >= 0) || math.IsInf(d.Lag, 0):
		return fmt.Errorf("the lag is %g; give a positive time, or leave it out", d.Lag)
	}
	for _, period := range d.Periods {
		if !(period >= 0) || math.IsInf(period, 0) {
			return fmt.Errorf("a period is %g; give a positive number, or 0 for none", period)
		}
	}
	return nil
}
