// Package fcm learns the committor from weighted, time-lagged pairs with the
// fast committor machine of Aristoff, Johnson, Simpson and Webber
// (arXiv 2405.10410).
//
// The committor q is 0 in A and 1 in B, and between them minimizes the loss
//
//	L(q) = Σₙ wₙ (q(xₙ) − q(yₙ))² / Σₙ wₙ.
//
// [Fit] approximates it by a sum of radial kernels in the distance
// ‖M^(1/2)(x − x′)‖/ε, and learns the scaling matrix M along with the sum.
// The default method, [Auto], needs no tuning, and says how far to trust it.
// Fit uses runtime.GOMAXPROCS threads, and a seed gives the same numbers for
// any count of them.
package fcm
