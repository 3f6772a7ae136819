package md

import "math"

type vector = [3]float64

func plus(a, b vector) vector  { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func minus(a, b vector) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func scaled(s float64, a vector) vector { return vector{s * a[0], s * a[1], s * a[2]} }

func inner(a, b vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func length(a vector) float64 { return math.Sqrt(inner(a, a)) }

func crossed(a, b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// centroid returns the mean position of the given atoms.
func centroid(positions []vector, atoms []int) vector {
	var sum vector
	for _, i := range atoms {
		sum = plus(sum, positions[i])
	}
	return scaled(1/float64(len(atoms)), sum)
}

// centered returns the positions of the given atoms about their centroid.
func centered(positions []vector, atoms []int) []vector {
	center := centroid(positions, atoms)
	result := make([]vector, len(atoms))
	for k, i := range atoms {
		result[k] = minus(positions[i], center)
	}
	return result
}

// bondAngle returns the angle, in [0, π], between successive bonds u and v.
func bondAngle(u, v vector) float64 {
	return math.Atan2(length(crossed(u, v)), -inner(u, v))
}

// torsionAngle returns the IUPAC torsion, in [−π, π], of successive bonds.
func torsionAngle(u, v, w vector) float64 {
	vw := crossed(v, w)
	return math.Atan2(length(v)*inner(u, vw), inner(crossed(u, v), vw))
}
