package potentials

import (
	"fmt"
	"strings"

	"github.com/fastcommittor/committor/internal/formula"
)

// An Entry describes a named system.
type Entry struct {
	Spec
	// Summary says in a few words what the system is.
	Summary string `json:"summary"`
	// Stiffness is the k of the term k·x² that each extra coordinate adds.
	Stiffness float64 `json:"stiffness"`
}

const muellerBrown = "-200*exp(-(x1-1)^2 - 10*x2^2) - 100*exp(-x1^2 - 10*(x2-0.5)^2)" +
	" - 170*exp(-6.5*(x1+0.5)^2 + 11*(x1+0.5)*(x2-1.5) - 6.5*(x2-1.5)^2)" +
	" + 15*exp(0.7*(x1+1)^2 + 0.6*(x1+1)*(x2-1) + 0.7*(x2-1)^2)"

// Catalog lists the named systems with their defaults.
func Catalog() []Entry {
	return []Entry{{
		Summary: "two deep wells, joined directly and through a shallow third", Stiffness: 2,
		Spec: Spec{
			Name: "triple-well", Dim: 10, Beta: 2, Box: []float64{-3, 3, -2, 3},
			Potential: "3*exp(-x1^2 - (x2-1/3)^2) - 3*exp(-x1^2 - (x2-5/3)^2)" +
				" - 5*exp(-(x1-1)^2 - x2^2) - 5*exp(-(x1+1)^2 - x2^2) + 0.2*x1^4 + 0.2*(x2-1/3)^4",
			A: "disc(x1, x2, -1, 0, 0.3)", B: "disc(x1, x2, 1, 0, 0.3)",
		},
	}, {
		Summary: "a curved path over a high barrier, with an intermediate", Stiffness: 200,
		Spec: Spec{
			Name: "mueller-brown", Dim: 2, Beta: 0.1, Box: []float64{-1.7, 1.3, -0.5, 2.2},
			Potential: muellerBrown,
			A:         "disc(x1, x2, -0.558, 1.441, 0.1)", B: "disc(x1, x2, 0.623, 0.028, 0.1)",
		},
	}, {
		Summary: "Müller–Brown with ripples that make many local minima", Stiffness: 200,
		Spec: Spec{
			Name: "rugged-mueller", Dim: 2, Beta: 1.0 / 22, Box: []float64{-2.4, 1.4, -0.7, 2.5},
			Potential: muellerBrown + " + 9*sin(10*pi*x1)*sin(10*pi*x2)",
			A:         "disc(x1, x2, -0.57275, 1.42615, 0.3)", B: "disc(x1, x2, 0.56304, 0.04407, 0.3)",
		},
	}, {
		Summary: "one barrier along x1, whose committor has a closed form", Stiffness: 2,
		Spec: Spec{
			Name: "double-well", Dim: 2, Beta: 4, Box: []float64{-2, 2, -2, 2},
			Potential: "(x1^2 - 1)^2",
			A:         "x1 <= -0.9", B: "x1 >= 0.9",
		},
	}}
}

// Named returns a system of the [Catalog] in dim dimensions, or in its
// default number for 0.
func Named(name string, dim int) (*System, error) { return New(Spec{Name: name, Dim: dim}) }

func lookUp(name string) (Entry, error) {
	var names []string
	for _, entry := range Catalog() {
		if entry.Name == name {
			return entry, nil
		}
		names = append(names, entry.Name)
	}
	if nearest := formula.Nearest(name, names); nearest != "" {
		return Entry{}, fmt.Errorf("unknown system %q: did you mean %s? The systems are %s", name, nearest, strings.Join(names, ", "))
	}
	return Entry{}, fmt.Errorf("unknown system %q: the systems are %s", name, strings.Join(names, ", "))
}
