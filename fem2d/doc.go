// Package fem2d solves
//
//	∇·(w ∇u) = 0
//
// in a rectangle with two holes of any shape, with u = 0 in one hole and u = 1
// in the other. Each axis is periodic or ends in walls that nothing crosses.
// The weight w is given by its logarithm and may span any range.
//
// A tree of bisected triangles covers the rectangle. Snapping and cutting fit
// its leaves to the holes, and the edges along a hole are bent onto it. The
// elements are quadratic and isoparametric. [Solve] repeats solve, estimate
// and bisect until the error is within the tolerance.
package fem2d
