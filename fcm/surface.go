package fcm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/simd"
)

// A surface is a committor in the working coordinates t, on its way to a model:
//
//	q = Link(f),  f = Constant + Σₛ Coef[s]·φ(‖Mapᵀt − Centers[s,:]‖).
//
// Its parameters are Coef, Constant and, if Tilts, the entries of Map column by column.
type surface struct {
	Kernel       Kernel
	Link         Link
	Map, Centers simd.Matrix
	Coef         []float64
	Constant     float64
	Tilts        bool
}

func (s *surface) rank() int       { return len(s.Coef) }
func (s *surface) directions() int { return s.Map.Cols }

// linear returns the number of parameters on which f depends linearly. They come first.
func (s *surface) linear() int { return s.rank() + 1 }

func (s *surface) parameters() int {
	if s.Tilts {
		return s.linear() + s.Map.Rows*s.Map.Cols
	}
	return s.linear()
}

// moved returns the surface whose parameters are larger by length·step.
func (s surface) moved(length float64, step []float64) surface {
	s.Coef = floats.AddScaledTo(make([]float64, s.rank()), s.Coef, length, step[:s.rank()])
	s.Constant += length * step[s.rank()]
	if s.Tilts {
		change := transposed(simd.View(step[s.linear():], s.Map.Cols, s.Map.Rows))
		s.Map = s.Map.Clone()
		floats.AddScaled(s.Map.Data, length, change.Data)
	}
	return s
}

// expansion lays the surface out for points that the given space maps to z.
func (s *surface) expansion(sp space) *expansion {
	return newExpansion(sp, s.Kernel, s.Centers, s.Coef, s.Constant, s.Link)
}

// sums returns f at the rows of t.
func (s *surface) sums(w *workspace, t simd.Matrix) []float64 {
	f := make([]float64, t.Rows)
	w.Sum(f, product(w, t, s.Map), s.expansion(space{}).centers, s.Coef)
	floats.AddConst(s.Constant, f)
	return f
}

// A differentiator gives the derivatives of a surface in its parameters.
type differentiator struct {
	*surface
	centers *simd.Centers
	// pulls has the rows Coef[s]·(1, Centers[s,:]).
	pulls simd.Matrix
}

func (s *surface) differentiator() differentiator {
	pulls := simd.NewMatrix(s.rank(), 1+s.directions())
	for i, coef := range s.Coef {
		pulls.Row(i)[0] = coef
		floats.ScaleTo(pulls.Row(i)[1:], coef, s.Centers.Row(i))
	}
	return differentiator{s, simd.NewCenters(radials[s.Kernel], s.Centers), pulls}
}

// pointValues holds a surface's values at some points, a row or an entry each.
type pointValues struct {
	z, phi, slope, pulled simd.Matrix
	// q is the committor, rest is 1 − q to its own precision, and dq is dq/df.
	q, rest, dq []float64
	// factor is scratch space.
	factor []float64
}

// evaluate fills v for the rows of t.
func (d *differentiator) evaluate(w *workspace, v *pointValues, t simd.Matrix) {
	n := t.Rows
	v.z.Resize(n, d.directions())
	w.Mul(v.z, t, d.Map)
	v.phi.ResizePadded(n, d.rank())
	if d.Tilts {
		v.slope.ResizePadded(n, d.rank())
		d.centers.ValuesAndSlopes(v.phi, v.slope, v.z)
		v.pulled.Resize(n, d.pulls.Cols)
		w.Mul(v.pulled, v.slope, d.pulls)
	} else {
		d.centers.Values(v.phi, v.z)
	}
	v.q, v.rest, v.dq, v.factor = zeros(v.q, n), zeros(v.rest, n), zeros(v.dq, n), zeros(v.factor, n)
	simd.MulVec(v.q, v.phi, d.Coef)
	for i, sum := range v.q {
		v.q[i] = sum + d.Constant
		v.rest[i] = -v.q[i]
	}
	if d.Link == Identity {
		floats.AddConst(1, v.rest)
		floats.AddConst(1, v.dq)
		return
	}
	simd.Logistic(v.q, v.q)
	simd.Logistic(v.rest, v.rest)
	simd.Mul(v.dq, v.q, v.rest)
}

// differences sets row i of dst to x.dq[i]·∂f(tx[i,:]) − y.dq[i]·∂f(ty[i,:]),
// where ∂ is the gradient in the parameters.
func (d *differentiator) differences(dst simd.Matrix, x *pointValues, tx simd.Matrix, y *pointValues, ty simd.Matrix) {
	simd.CombineRows(dst.ColRange(0, d.rank()), x.dq, x.phi, y.dq, y.phi)
	for i := range dst.Rows {
		dst.Data[i*dst.Stride+d.rank()] = x.dq[i] - y.dq[i]
	}
	if !d.Tilts {
		return
	}
	// ∂f/∂Map[i,j] = tᵢ·∂f/∂zⱼ.
	for j := range d.directions() {
		lo := d.linear() + j*tx.Cols
		simd.CombineRows(dst.ColRange(lo, lo+tx.Cols), x.slopesAlong(j), tx, y.slopesAlong(j), ty)
	}
}

// slopesAlong returns dq·∂f/∂zⱼ for each point.
func (v *pointValues) slopesAlong(j int) []float64 {
	for i, dq := range v.dq {
		pulled := v.pulled.Data[i*v.pulled.Stride:]
		v.factor[i] = dq * (v.z.Data[i*v.z.Stride+j]*pulled[0] - pulled[1+j])
	}
	return v.factor
}

// gradients sets row i of dst to the gradient of q in the parameters at t[i,:].
// It leaves the values at those points in w.atStarts.
func (d *differentiator) gradients(w *workspace, dst *simd.Matrix, t simd.Matrix) {
	d.evaluate(w, &w.atStarts, t)
	nothing := w.atStarts
	w.atEnds.dq, w.atEnds.factor = zeros(w.atEnds.dq, t.Rows), zeros(w.atEnds.factor, t.Rows)
	nothing.dq, nothing.factor = w.atEnds.dq, w.atEnds.factor
	dst.Resize(t.Rows, d.parameters())
	d.differences(*dst, &w.atStarts, t, &nothing, t)
}
