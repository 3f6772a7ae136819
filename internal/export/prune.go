package export

import (
	"math"

	"github.com/fastcommittor/committor/fcm"
)

const (
	// pruneTolerance is how far dropping directions may move the sum of kernels.
	pruneTolerance = 1e-6
	pruneProbes    = 200
	// fewestCenters show how far the data spread in each direction.
	fewestCenters = 50
)

// prune drops the last directions as far as they do not matter. The paper's
// method keeps many along which the data hardly move, and an engine pays for
// each at every step. The probes lie midway between centers.
func (p *plan) prune() {
	count := len(p.Centers)
	if count < fewestCenters {
		return
	}
	keep := 1
	squares := make([]float64, count)
	for n := range pruneProbes {
		first := n * count / pruneProbes
		a, b := p.Centers[first], p.Centers[(first+1+n%7)%count]
		sumOver := func(lo, hi int) float64 {
			sum := 0.0
			for s, center := range p.Centers {
				for j := lo; j < hi; j++ {
					offset := (a[j]+b[j])/2 - center[j]
					squares[s] += offset * offset
				}
				sum += p.Coefficients[s] * kernelAt(p.Kernel, math.Sqrt(squares[s]))
			}
			return sum
		}
		clear(squares)
		exact := sumOver(0, p.Directions())
		clear(squares)
		for sum := sumOver(0, keep); keep < p.Directions() && !(math.Abs(sum-exact) <= pruneTolerance); keep++ {
			sum = sumOver(keep, keep+1)
		}
	}
	cut := func(row []float64) []float64 { return row[:keep] }
	p.Map, p.Centers = mapped(p.Map, cut), mapped(p.Centers, cut)
}

func kernelAt(kernel fcm.Kernel, d float64) float64 {
	switch kernel {
	case fcm.Matern32:
		return (1 + d) * math.Exp(-d)
	case fcm.Matern52:
		return (1 + d + d*d/3) * math.Exp(-d)
	case fcm.SquareExponential:
		return math.Exp(-d * d)
	}
	return math.Exp(-d)
}

// LeptonKernel returns the kernel of the squared distance {s}. The tiny
// addition keeps the slope finite at a center.
func (p *plan) LeptonKernel() string {
	const d = "sqrt({s}+1e-24)"
	switch p.Kernel {
	case fcm.Matern32:
		return "(1+" + d + ")*exp(-" + d + ")"
	case fcm.Matern52:
		return "(1+" + d + "+({s})/3)*exp(-" + d + ")"
	case fcm.SquareExponential:
		return "exp(-({s}))"
	}
	return "exp(-" + d + ")"
}

// LeptonLink returns q in terms of the sum u. The bound keeps the exponential
// and its square, in the slope, finite in single precision.
func (p *plan) LeptonLink() string {
	if p.Logistic {
		return "1/(1+exp(-max(u,-40)))"
	}
	return "min(1,max(0,u))"
}
