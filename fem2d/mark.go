package fem2d

import "math"

const (
	// mostBisections is how often a cell is bisected between two solves.
	mostBisections = 4
	// aim is the fraction of the tolerance that refinement aims for, so that a
	// near miss does not cost another solve.
	aim = 0.7
	// longestStride is the most by which one round tries to cut the error.
	longestStride = 12
)

// Each measure's total is its error to the given power, and halving the area
// of the elements divides it by the given gain.
var laws = [measures]struct{ power, gain float64 }{
	overArea:    {2, 8},
	overCore:    {2, 8},
	overOverlap: {2, 8},
	ofEnergy:    {1, 4},
	ofOverlap:   {1, 2 * math.Sqrt2},
}

// plan raises the bisections of each element to those that should cut the
// error by measure m by the given factor. It is cheapest to bisect until no
// share is above a threshold, which plan finds by search.
func (est *estimate) plan(bisections []int8, m measure, factor float64) {
	gain, total := laws[m].gain, est.totals[m]
	// Shares are binned by logarithm, at binsPerStep bins for each bisection.
	const binsPerStep, bins = 8, 400
	scale := binsPerStep / math.Log(2*gain)
	binOf := func(share float64) int { return int(min(max(-math.Log(share/total)*scale, 0), bins-1)) }
	steps := func(bin, threshold int) int {
		return min(max(threshold-bin+binsPerStep-1, 0)/binsPerStep, mostBisections)
	}
	var sums [bins]float64
	elementBins := make([]int16, len(bisections))
	for e, share := range est.shares[m] {
		bin := binOf(share)
		sums[bin] += share
		elementBins[e] = int16(bin)
	}
	// What remains after the most bisections cannot be helped in this round.
	target := max(total/math.Pow(factor, laws[m].power), 2*total/math.Pow(gain, mostBisections))
	var remains [mostBisections + 1]float64
	for n := range remains {
		remains[n] = math.Pow(gain, -float64(n))
	}
	threshold := 0
	for left := total; left > target && threshold < bins-1; {
		threshold++
		left = 0
		for bin, sum := range sums {
			left += sum * remains[steps(bin, threshold)]
		}
	}
	for e, bin := range elementBins {
		bisections[e] = max(bisections[e], int8(steps(int(bin), threshold)))
	}
}

// stride returns the factor by which to cut an error in this round, so that
// equal rounds end just below the goal.
func stride(current, goal float64) float64 {
	needed := current / (aim * goal)
	return math.Pow(needed, 1/math.Ceil(math.Log(needed)/math.Log(longestStride)))
}

// growth predicts by what factor the bisections multiply the elements.
func growth(bisections []int8) float64 {
	const closure = 1.15 // for the neighbors that must follow
	var count float64
	for _, n := range bisections {
		count += float64(int(1) << n)
	}
	return closure * count / float64(len(bisections))
}
