package fcm

import (
	"context"
	"math"

	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A pairKernel is the paper's N×N matrix K, which is never stored:
//
//	K(m,n) = √(wₘwₙ)·[k(xₘ,xₙ) − k(xₘ,yₙ) − k(yₘ,xₙ) + k(yₘ,yₙ)],
//
// where k is 0 if either point lies in A or B.
type pairKernel struct {
	data   *dataset
	space  space
	kernel Kernel
}

func (k pairKernel) diagonal(ctx context.Context) ([]float64, error) {
	diagonal, radial := make([]float64, k.data.count), radials[k.kernel]
	return diagonal, k.data.visit(ctx, func(w *workspace, lo int, block *pairs.Set) error {
		p := &w.mapped
		k.space.mapPairs(w, p, k.data, block, informativePairs)
		for i, at := range p.index {
			square := 0.0
			for j, z := range p.zx.Row(i) {
				step := z - p.zy.Row(i)[j]
				square += step * step
			}
			phi, _ := radial.At(square)
			a, b := p.xFactor[i], p.yFactor[i]
			diagonal[lo+at] = (a-b)*(a-b) + 2*a*b*math.Dim(1, phi)
		}
		return nil
	})
}

func (k pairKernel) rows(indices []int) (rowReader, error) {
	rows, err := k.mapped(&k.data.workspaces[0], indices)
	return func(worker int, dst simd.Matrix, cols []int) error {
		w := &k.data.workspaces[worker]
		columns, err := k.mapped(w, cols)
		if err == nil {
			newPairBasis(k.kernel, columns).differences(w, dst, rows)
		}
		return err
	}, err
}

// basis returns the functions whose differences are the columns K(:, landmarks).
func (k pairKernel) basis(landmarks []int) (*pairBasis, error) {
	p, err := k.mapped(&k.data.workspaces[0], landmarks)
	if err != nil {
		return nil, err
	}
	return newPairBasis(k.kernel, p), nil
}

func (k pairKernel) mapped(w *workspace, indices []int) (*mappedPairs, error) {
	set, err := k.data.gather(w, indices)
	if err != nil {
		return nil, err
	}
	var p mappedPairs
	k.space.mapPairs(w, &p, k.data, set, allPairs)
	return &p, nil
}

// A pairBasis has a function for each landmark pair s:
//
//	fₛ(z) = √wₛ·[k(xₛ, z) − k(yₛ, z)].
type pairBasis struct {
	kernel    Kernel
	landmarks *mappedPairs
	// centers holds all start points and then all end points, and factors
	// their signed multipliers.
	centers *simd.Centers
	factors []float64
}

func newPairBasis(kernel Kernel, landmarks *mappedPairs) *pairBasis {
	n := landmarks.len()
	ends, factors := simd.NewMatrix(2*n, landmarks.zx.Cols), make([]float64, 2*n)
	ends.RowRange(0, n).CopyFrom(landmarks.zx)
	ends.RowRange(n, 2*n).CopyFrom(landmarks.zy)
	for s := range n {
		factors[s], factors[n+s] = landmarks.xFactor[s], -landmarks.yFactor[s]
	}
	return &pairBasis{kernel, landmarks, simd.NewCenters(radials[kernel], ends), factors}
}

func (b *pairBasis) size() int { return b.landmarks.len() }

func (b *pairBasis) differences(w *workspace, dst simd.Matrix, p *mappedPairs) {
	const strip = 4 // rows at a time, so that both halves stay in the cache
	n := b.size()
	for lo := 0; lo < p.len(); lo += strip {
		hi := min(lo+strip, p.len())
		w.halves.ResizePadded(hi-lo, 2*n)
		w.Differences(w.halves, p.xFactor[lo:hi], p.zx.RowRange(lo, hi), p.yFactor[lo:hi], p.zy.RowRange(lo, hi), b.centers)
		for i := range hi - lo {
			halves := w.halves.Row(i)
			simd.Mul(dst.Row(lo+i), halves[:n], b.factors[:n])
			simd.MulAdd(dst.Row(lo+i), halves[n:], b.factors[n:])
		}
	}
}

// expansion returns Σ eta[s]·fₛ, without the ends that lie in A or B.
func (b *pairBasis) expansion(s space, eta []float64) *expansion {
	var centers, coef []float64
	for i, factor := range b.factors {
		if factor != 0 {
			centers = append(centers, b.centers.Points().Row(i)...)
			coef = append(coef, factor*eta[i%b.size()])
		}
	}
	return newExpansion(s, b.kernel, simd.View(centers, len(coef), s.linear.Cols), coef, 0, Identity)
}
