package arrays

import (
	"fmt"
	"math"
	"slices"
)

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite(values []float64) int {
	// Any such value spoils a sum, and sums are faster than tests.
	var a, b, c, d float64
	rest := values
	for ; len(rest) >= 8; rest = rest[8:] {
		a += rest[0] + rest[4]
		b += rest[1] + rest[5]
		c += rest[2] + rest[6]
		d += rest[3] + rest[7]
	}
	for _, v := range rest {
		a += v
	}
	if finite(a + b + c + d) {
		return -1
	}
	return slices.IndexFunc(values, func(v float64) bool { return !finite(v) })
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// CheckFinite refuses a NaN or infinity among values, which are the array's
// rows from firstRow on.
func (a *Array) CheckFinite(values []float64, firstRow int) error {
	i := FirstNonFinite(values)
	if i < 0 {
		return nil
	}
	place := fmt.Sprintf("row %d", firstRow+i/a.Width())
	if a.Width() > 1 {
		place += fmt.Sprintf(", column %d", i%a.Width())
	}
	what := "NaN"
	if !math.IsNaN(values[i]) {
		what = "infinite"
	}
	return a.fail(fmt.Errorf("%s (counting from 0) is %s; remove or repair the rows that are not finite", place, what))
}
