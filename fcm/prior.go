package fcm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// A prior is the penalty that is added to the loss of a surface:
//
//	ridge·Coefᵀ·kernel·Coef + Σᵢ rows[i]·‖Map[i,:]‖².
type prior struct {
	kernel simd.Matrix
	ridge  float64
	// rows is infinite for an anchor: a row of the map that stays as it is.
	rows []float64
}

// constantRidge, in units of the ridge, leaves the constant all but free.
const constantRidge = 1e-3

// pull returns half the gradient of the penalty.
func (p prior) pull(s *surface) []float64 {
	pull := append(timesMatrix(s.Coef, p.kernel), constantRidge*s.Constant)
	floats.Scale(p.ridge, pull)
	for j := range s.directions() {
		for i, weight := range p.rows {
			if math.IsInf(weight, 1) {
				weight = 0
			}
			pull = append(pull, weight*s.Map.Row(i)[j])
		}
	}
	return pull
}

func (p prior) value(s *surface) float64 {
	return floats.Dot(p.pull(s), slices.Concat(s.Coef, []float64{s.Constant}, transposed(s.Map).Data)[:s.parameters()])
}

// addTo adds half the Hessian of the penalty to that of a loss.
func (p prior) addTo(hessian simd.Matrix) {
	rank := p.kernel.Rows
	for i := range rank {
		floats.AddScaled(hessian.Row(i)[:rank], p.ridge, p.kernel.Row(i))
	}
	hessian.Row(rank)[rank] += constantRidge * p.ridge
	p.addRowsTo(hessian.Slice(rank+1, hessian.Rows, rank+1, hessian.Cols))
}

func (p prior) addRowsTo(tilts simd.Matrix) {
	const pinned = 1e12
	for i := range tilts.Rows {
		diagonal, weight := &tilts.Row(i)[i], p.rows[i%len(p.rows)]
		if math.IsInf(weight, 1) {
			weight = pinned * (*diagonal + p.ridge)
		}
		*diagonal += weight
	}
}

// anchorRows returns as many independent rows of a map as it has directions.
// The rest of a change of map only moves the points within the plane that they
// already span, which the coefficients can do as well.
func anchorRows(linear simd.Matrix) (anchors []int) {
	rest, lengths := linear.Clone(), make([]float64, linear.Rows)
	for range linear.Cols {
		for i := range lengths {
			lengths[i] = floats.Norm(rest.Row(i), 2)
		}
		longest := floats.MaxIdx(lengths)
		if lengths[longest] == 0 {
			break
		}
		anchors = append(anchors, longest)
		unit := floats.ScaleTo(make([]float64, linear.Cols), 1/lengths[longest], rest.Row(longest))
		for i := range lengths {
			floats.AddScaled(rest.Row(i), -floats.Dot(rest.Row(i), unit), unit)
		}
	}
	return anchors
}

// fitRows sets p.rows by MacKay's rule: a row of the map that the pairs cannot
// tell from zero is pulled to zero. gram and gradient are those of the loss
// plus the penalty on the coefficients, and noise is σ².
func (p *prior) fitRows(w *workspace, s *surface, gram simd.Matrix, gradient []float64, noise float64, sparse bool) error {
	// With 1 for sparsity, a third of the rows that are pure noise would stay.
	const rounds, sparsity, widest = 6, 2, 1e8
	dim, k := s.Map.Rows, s.directions()
	loosest := noise * float64(k) / floats.Dot(s.Map.Data, s.Map.Data)
	p.rows = slices.Repeat([]float64{loosest}, dim)
	for _, i := range anchorRows(s.Map) {
		p.rows[i] = math.Inf(1)
	}
	if !sparse {
		return nil
	}

	// The coefficients follow the map, so they are eliminated.
	size, free := gram.Rows, dim*k
	bordered := simd.NewMatrix(size+1, size+1)
	bordered.Slice(0, size, 0, size).CopyFrom(gram)
	copy(bordered.Row(size), gradient)
	for i, g := range gradient {
		bordered.Row(i)[size] = g
	}
	reduced, err := eliminate(w, bordered, s.linear())
	if err != nil {
		return err
	}
	// Rounding can leave less than nothing of an entry that the coefficients explain.
	for i := range free {
		at := s.linear() + i
		reduced.Row(i)[i] = max(reduced.Row(i)[i], 0) + 1e-10*gram.Row(at)[at]
	}
	for range rounds {
		hessian := reduced.Slice(0, free, 0, free).Clone()
		p.addRowsTo(hessian)
		r, err := factorize(w, hessian)
		if err != nil {
			return err
		}
		fall := floats.AddTo(make([]float64, free), reduced.Row(free)[:free], p.pull(s)[s.linear():])
		choleskySolve(r, fall)
		inverse := transposed(inverseFactor(w, r))
		for i, weight := range p.rows {
			if math.IsInf(weight, 1) {
				continue
			}
			determined, length := 0.0, 0.0
			for j := range k {
				entry, column := s.Map.Row(i)[j]-fall[j*dim+i], inverse.Row(j*dim+i)
				determined += 1 - weight*floats.Dot(column, column)
				length += entry * entry
			}
			p.rows[i] = min(max(sparsity*noise*determined/(length+1e-300), loosest), widest*loosest)
		}
	}
	return nil
}
