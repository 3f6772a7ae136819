package landscape

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// path returns a path from a to b that the string method has let slide
// downhill. It need not lead over the lowest pass of all.
func (s *surveyor) path(a, b []float64, stiffness float64) [][]float64 {
	const nodes, sweeps = 41, 400
	line := moved(b, -1, a)
	span := floats.Norm(line, 2)
	bow := s.randomDirection(span / 20) // so that symmetry cannot hold the path on a ridge
	path := make([][]float64, nodes)
	for i := range path {
		t := float64(i) / (nodes - 1)
		path[i] = s.clamp(moved(moved(a, t, line), math.Sin(math.Pi*t), bow))
	}
	for range sweeps {
		for _, x := range path[1 : nodes-1] {
			g := s.gradient(x)
			if force := floats.Norm(g, 2); force > 0 && finite(force) {
				floats.AddScaled(x, -min(0.5/stiffness, span/(4*nodes*force)), g)
				s.clamp(x)
			}
		}
		path = respaced(path)
	}
	return path
}

func (s *surveyor) highest(path [][]float64) float64 {
	highest := math.Inf(-1)
	for _, x := range path {
		if energy := s.Energy(x); finite(energy) {
			highest = max(highest, energy)
		}
	}
	return highest
}

// respaced returns as many points as the path has, evenly spread along it.
func respaced(path [][]float64) [][]float64 {
	last := len(path) - 1
	arc := make([]float64, len(path))
	for i := range last {
		arc[i+1] = arc[i] + floats.Distance(path[i], path[i+1], 2)
	}
	even := [][]float64{path[0]}
	for i, j := 1, 0; i < last; i++ {
		target := arc[last] * float64(i) / float64(last)
		for j < last-1 && arc[j+1] < target {
			j++
		}
		even = append(even, moved(path[j], (target-arc[j])/(arc[j+1]-arc[j]), moved(path[j+1], -1, path[j])))
	}
	return append(even, path[last])
}

// PathLength returns the length of the path between the states.
func (s *Survey) PathLength() float64 {
	length := 0.0
	for i := range len(s.Path) - 1 {
		length += floats.Distance(s.Path[i], s.Path[i+1], 2)
	}
	return length
}
