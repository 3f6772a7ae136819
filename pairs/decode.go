package pairs

import (
	"fmt"
	"math"

	"github.com/fastcommittor/committor/internal/arrays"
)

// read fills dst with the file's pairs from lo on. Numbers has room for two
// values per pair.
func (f *file) read(dst *Set, numbers []float64, lo int) error {
	n := dst.Len()
	if err := f.readEnd(f.x, f.xLabels, dst.X, dst.XState, numbers, lo); err != nil {
		return err
	}
	if err := f.readEnd(f.y, f.yLabels, dst.Y, dst.YState, numbers, lo); err != nil {
		return err
	}
	if err := f.readWeights(dst.W, lo); err != nil {
		return err
	}
	if err := f.readGroups(dst.Group, numbers[:n], lo); err != nil {
		return err
	}
	if err := f.readContinues(dst.Continues, numbers[:n], lo); err != nil {
		return err
	}
	if len(dst.Values) > 0 {
		if err := f.values.Read(dst.Values, lo, lo+n); err != nil {
			return err
		}
	}
	// After the first pass little or nothing is left to read for the checksums.
	if total := f.rowsRead.Add(int64(n)); total >= int64(f.count) && total-int64(n) < int64(f.count) {
		return f.verify()
	}
	return nil
}

func (f *file) verify() error {
	x, y := f.xLabels, f.yLabels
	for _, a := range []*arrays.Array{f.x, f.y, f.w, f.group, f.continues, x.state, y.state} {
		if a != nil {
			if err := a.Verify(); err != nil {
				return err
			}
		}
	}
	return nil
}

func readFinite(a *arrays.Array, dst []float64, lo int) error {
	if err := a.Read(dst, lo, lo+len(dst)/a.Width()); err != nil {
		return err
	}
	return a.CheckFinite(dst, lo)
}

// readEnd reads the start or the end points, with their states.
func (f *file) readEnd(a *arrays.Array, l labels, points []float64, states []State, numbers []float64, lo int) error {
	if err := readFinite(a, points, lo); err != nil {
		return err
	}
	if !f.conditions.Known() {
		return l.read(states, numbers, lo)
	}
	for i := range states {
		inA, inB := f.conditions.Contain(points[i*f.dim:][:f.dim])
		if inA && inB {
			return fmt.Errorf("%s: row %d (counting from 0) lies in both A and B; give states that do not overlap", a, lo+i)
		}
		states[i] = stateOf(inA, inB)
	}
	return nil
}

func stateOf(inA, inB bool) State {
	switch {
	case inA:
		return A
	case inB:
		return B
	}
	return Between
}

func (l labels) read(states []State, numbers []float64, lo int) error {
	n := len(states)
	if l.state != nil {
		if err := l.state.Read(numbers, lo, lo+n); err != nil {
			return err
		}
		for i, v := range numbers[:n] {
			states[i] = State(v)
			if float64(states[i]) != v || uint8(states[i]) > uint8(B) {
				return fmt.Errorf("%s: row %d (counting from 0) is %g; %s", l.state, lo+i, v, stateRemedy)
			}
		}
		return nil
	}
	between, inB := numbers[:n], numbers[n:2*n]
	if err := readFinite(l.between, between, lo); err != nil {
		return err
	}
	if err := readFinite(l.inB, inB, lo); err != nil {
		return err
	}
	for i := range states {
		if between[i] != 0 && inB[i] != 0 {
			return fmt.Errorf("%s: row %d (counting from 0) is also marked in %s; a point is in B or between the states, not both", l.inB, lo+i, l.between.Name)
		}
		states[i] = stateOf(between[i] == 0 && inB[i] == 0, inB[i] != 0)
	}
	return nil
}

// groupsPerFile is the number of runs of consecutive pairs into which a file
// without groups is cut when other files have them.
const groupsPerFile = 20

func (f *file) readGroups(dst []int64, numbers []float64, lo int) error {
	if f.group == nil || len(dst) == 0 {
		for i := range dst {
			dst[i] = f.groupOffset + int64((lo+i)*groupsPerFile/f.count)
		}
		return nil
	}
	if err := readFinite(f.group, numbers, lo); err != nil {
		return err
	}
	for i, v := range numbers {
		label := int64(v)
		if float64(label) != v {
			label = int64(math.Float64bits(v)) // any number serves as a label
		}
		dst[i] = f.groupOffset + label
	}
	return nil
}

func (f *file) readContinues(dst []bool, numbers []float64, lo int) error {
	if f.continues == nil {
		clear(dst)
		return nil
	}
	if err := readFinite(f.continues, numbers, lo); err != nil {
		return err
	}
	for i, v := range numbers {
		dst[i] = v != 0
	}
	return nil
}
