package fcm

import (
	"slices"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// finiteDifferences returns the gradient of f at x by central differences.
func finiteDifferences(f func([]float64) float64, x []float64) []float64 {
	const h = 1e-6
	gradient := make([]float64, len(x))
	for j := range x {
		above, below := slices.Clone(x), slices.Clone(x)
		above[j] += h
		below[j] -= h
		gradient[j] = (f(above) - f(below)) / (2 * h)
	}
	return gradient
}
