package frame

import "math"

// Cell returns the cell vectors with the given lengths and cosines of the angles α, β and γ,
// the first along x and the second in the xy plane. It is zero if there is no such cell.
func Cell(lengths, cosines [3]float64) [3][3]float64 {
	sinGamma := math.Sqrt(1 - cosines[2]*cosines[2])
	x := cosines[1]
	y := (cosines[0] - cosines[1]*cosines[2]) / sinGamma
	z := math.Sqrt(1 - x*x - y*y)
	a, b, c := lengths[0], lengths[1], lengths[2]
	if !(z > 0 && a > 0 && b > 0 && c > 0) {
		return [3][3]float64{}
	}
	return [3][3]float64{{a, 0, 0}, {b * cosines[2], b * sinGamma, 0}, {c * x, c * y, c * z}}
}

// Cosines returns the cosines of angles in degrees, exactly zero for right angles.
func Cosines(degrees [3]float64) (cosines [3]float64) {
	for i, angle := range degrees {
		cosines[i] = math.Sin((90 - angle) * math.Pi / 180)
	}
	return cosines
}

// LengthsAndAngles returns the lengths of the cell vectors, and α, β and γ in degrees.
func LengthsAndAngles(box [3][3]float64) (lengths, degrees [3]float64) {
	dot := func(i, j int) float64 { return box[i][0]*box[j][0] + box[i][1]*box[j][1] + box[i][2]*box[j][2] }
	for i := range 3 {
		lengths[i] = math.Sqrt(dot(i, i))
	}
	for i := range 3 {
		j, k := (i+1)%3, (i+2)%3
		degrees[i] = 90
		if norm := lengths[j] * lengths[k]; norm > 0 {
			degrees[i] = math.Acos(max(-1, min(1, dot(j, k)/norm))) * 180 / math.Pi
		}
	}
	return lengths, degrees
}
