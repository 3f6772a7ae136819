package simd

import "time"

// spinVectors is the number of independent sums in the spin kernel. The generator repeats it.
const spinVectors = 12

// Peak measures how many floating-point operations a second one thread can do
// with the workspace's kernels: the rate of multiply-adds that wait for
// neither memory nor each other. It takes a fraction of a second.
func (w *Workspace) Peak() float64 {
	// Of many short runs, some are not interrupted.
	const runs, steps = 200, 100_000
	set, best := w.kernels(), time.Hour
	for range runs {
		start := time.Now()
		set.spin(steps)
		if elapsed := time.Since(start); elapsed > 0 {
			best = min(best, elapsed)
		}
	}
	return 2 * steps * spinVectors * float64(set.lanes) / best.Seconds()
}
