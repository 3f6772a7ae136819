package md

import "math"

// superpose stores in dst the given atoms, centered and turned to lie as
// close as a rotation can bring them to reference, which is centered too.
//
// The best rotation is the leading eigenvector, read as a unit quaternion, of
// Horn's symmetric 4×4 matrix. Unlike the SVD form of Kabsch's solution it
// cannot be a reflection.
func superpose(dst, positions []vector, atoms []int, reference []vector) {
	center := centroid(positions, atoms)
	var s [3]vector // s[a][b] = Σ x_a reference_b
	for k, i := range atoms {
		dst[k] = minus(positions[i], center)
		for a := range 3 {
			s[a] = plus(s[a], scaled(dst[k][a], reference[k]))
		}
	}
	q := leadingEigenvector([4][4]float64{
		{s[0][0] + s[1][1] + s[2][2], s[1][2] - s[2][1], s[2][0] - s[0][2], s[0][1] - s[1][0]},
		{s[1][2] - s[2][1], s[0][0] - s[1][1] - s[2][2], s[0][1] + s[1][0], s[2][0] + s[0][2]},
		{s[2][0] - s[0][2], s[0][1] + s[1][0], s[1][1] - s[0][0] - s[2][2], s[1][2] + s[2][1]},
		{s[0][1] - s[1][0], s[2][0] + s[0][2], s[1][2] + s[2][1], s[2][2] - s[0][0] - s[1][1]},
	})
	axis := vector{q[1], q[2], q[3]}
	for k := range atoms {
		twist := scaled(2, crossed(axis, dst[k]))
		dst[k] = plus(plus(dst[k], scaled(q[0], twist)), crossed(axis, twist))
	}
}

// leadingEigenvector returns the unit eigenvector with the largest eigenvalue
// of a symmetric matrix. Jacobi rotations stay accurate when eigenvalues meet,
// as they do for a linear molecule.
func leadingEigenvector(a [4][4]float64) [4]float64 {
	vectors := [4][4]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}
	negligible := 0.0
	for i := range 4 {
		for j := range 4 {
			negligible += 1e-16 * math.Abs(a[i][j])
		}
	}
	for sweep, turned := 0, true; turned && sweep < 30; sweep++ {
		turned = false
		for p := range 3 {
			for q := p + 1; q < 4; q++ {
				if math.Abs(a[p][q]) > negligible {
					jacobiRotate(&a, &vectors, p, q)
					turned = true
				}
			}
		}
	}
	best := 0
	for i := range 4 {
		if a[i][i] > a[best][best] {
			best = i
		}
	}
	return vectors[best]
}

// jacobiRotate makes a[p][q] zero, and turns the rows of vectors along.
func jacobiRotate(a, vectors *[4][4]float64, p, q int) {
	theta := (a[q][q] - a[p][p]) / (2 * a[p][q])
	t := math.Copysign(1, theta) / (math.Abs(theta) + math.Sqrt(theta*theta+1))
	c := 1 / math.Sqrt(t*t+1)
	s := t * c
	a[p][p] -= t * a[p][q]
	a[q][q] += t * a[p][q]
	a[p][q], a[q][p] = 0, 0
	for k := range 4 {
		if k != p && k != q {
			a[k][p], a[k][q] = c*a[k][p]-s*a[k][q], s*a[k][p]+c*a[k][q]
			a[p][k], a[q][k] = a[k][p], a[k][q]
		}
		vectors[p][k], vectors[q][k] = c*vectors[p][k]-s*vectors[q][k], s*vectors[p][k]+c*vectors[q][k]
	}
}
