package frontal

import (
	"math"

	"github.com/fastcommittor/committor/internal/simd"
)

const (
	// negligible weights are dropped, since subnormal arithmetic is slow.
	negligible = 1e-300
	// smallProduct is the size below which a plain loop beats the kernels.
	smallProduct = 400
)

// eliminate removes the leading nodes of s from the front and records them.
func (w *worker) eliminate(s *step, front simd.Matrix) error {
	k := s.eliminated
	if k == 0 {
		return nil
	}
	if row := w.solveRows(front, 0, k); row >= 0 {
		return &IsolatedError{int(s.nodes[row])}
	}
	s.weights = make([]float64, 0, k*(front.Cols-k))
	for i := range k {
		s.weights = append(s.weights, front.Row(i)[k:]...)
	}
	w.substituteRows(front, k, front.Rows, 0, k)
	return nil
}

// solveRows rewrites the rows lo ≤ i < hi, which no longer depend on earlier
// nodes, as weighted means of later ones. It returns a row that cannot be, or −1.
func (w *worker) solveRows(front simd.Matrix, lo, hi int) int {
	if hi-lo == 1 {
		if !normalize(front.Row(lo)[hi:]) {
			return lo
		}
		return -1
	}
	mid := (lo + hi) / 2
	if row := w.solveRows(front, lo, mid); row >= 0 {
		return row
	}
	w.substituteRows(front, mid, hi, lo, mid)
	if row := w.solveRows(front, mid, hi); row >= 0 {
		return row
	}
	w.substituteRows(front, lo, mid, mid, hi)
	return -1
}

func normalize(row []float64) bool {
	var pivot float64
	for _, c := range row {
		pivot += c
	}
	if !(pivot > negligible) {
		return false
	}
	inverse := 1 / pivot
	for j, c := range row {
		row[j] = c * inverse
		if math.Abs(row[j]) < negligible {
			row[j] = 0
		}
	}
	return true
}

// substituteRows puts the solved rows lo ≤ p < hi into the rows i0 ≤ i < i1.
func (w *worker) substituteRows(front simd.Matrix, i0, i1, lo, hi int) {
	if (i1-i0)*(hi-lo)*(front.Cols-hi) > smallProduct && hi-lo > 1 {
		w.Gemm(false, false, 1, front.Slice(i0, i1, lo, hi), front.Slice(lo, hi, hi, front.Cols), 1, front.Slice(i0, i1, hi, front.Cols))
		return
	}
	for i := i0; i < i1; i++ {
		row := front.Row(i)
		dst := row[hi:]
		for p := lo; p < hi; p++ {
			if c := row[p]; c != 0 {
				for j, weight := range front.Row(p)[hi:][:len(dst)] {
					dst[j] += c * weight
				}
			}
		}
	}
}
