package planeset

import "github.com/fastcommittor/committor/fem2d"

// Sample finds the pieces of any set that hold a point of a side×side grid.
// Each gets the seed that is farthest, in steps of the grid, from its edge.
func Sample(level func(fem2d.Point) float64, box fem2d.Box, side int) []fem2d.Point {
	at := func(k int) fem2d.Point {
		u, v := float64(k%side)/float64(side-1), float64(k/side)/float64(side-1)
		return fem2d.Point{X: (1-u)*box.Min.X + u*box.Max.X, Y: (1-v)*box.Min.Y + v*box.Max.Y}
	}
	depths := make([]int, side*side)
	for k := range depths {
		if level(at(k)) < 0 {
			depths[k] = side
		}
	}
	// Two sweeps give the taxicab distance to the outside.
	for k := range depths {
		for _, n := range Neighbors(k, side) {
			depths[k] = min(depths[k], depths[n]+1)
		}
	}
	for k := len(depths) - 1; k >= 0; k-- {
		for _, n := range Neighbors(k, side) {
			depths[k] = min(depths[k], depths[n]+1)
		}
	}
	var seeds []fem2d.Point
	seen := make([]bool, len(depths))
	for first, depth := range depths {
		if depth == 0 || seen[first] {
			continue
		}
		best := first
		for stack := []int{first}; len(stack) > 0; {
			k := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if depths[k] > depths[best] {
				best = k
			}
			for _, n := range Neighbors(k, side) {
				if depths[n] > 0 && !seen[n] {
					seen[n], stack = true, append(stack, n)
				}
			}
		}
		seeds = append(seeds, at(best))
	}
	return seeds
}

// Neighbors returns the points next to point k of a side×side grid, with k
// itself in place of those beyond the rim.
func Neighbors(k, side int) [4]int {
	i, j := k%side, k/side
	return [4]int{j*side + max(i-1, 0), j*side + min(i+1, side-1), max(j-1, 0)*side + i, min(j+1, side-1)*side + i}
}
