package reference_test

import (
	"testing"

	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

func BenchmarkSolve(b *testing.B) {
	for _, name := range []string{"triple-well", "mueller-brown"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				solveSpec(b, potentials.Spec{Name: name}, reference.Settings{Tolerance: 1e-3})
			}
		})
	}
}
