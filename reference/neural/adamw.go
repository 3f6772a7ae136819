package neural

import "math"

// The settings of AdamW are PyTorch's defaults.
const (
	meanDecay   = 0.9
	squareDecay = 0.999
	adamEpsilon = 1e-8
	weightDecay = 0.01
)

// An adamW is the optimizer of Loshchilov and Hutter (arXiv 1711.05101).
type adamW struct {
	rate  float64
	steps int
	// Moving averages of the gradient and of its square.
	mean, square []float64
}

func newAdamW(rate float64, size int) *adamW {
	return &adamW{rate: rate, mean: make([]float64, size), square: make([]float64, size)}
}

// step moves the weights, given scale·gradient.
func (a *adamW) step(weights, gradient []float64, scale float64) {
	// Below this, a decaying average would soon be subnormal, which is very slow.
	const negligible = 1e-140
	a.steps++
	meanBias := 1 - math.Pow(meanDecay, float64(a.steps))
	rootBias := math.Sqrt(1 - math.Pow(squareDecay, float64(a.steps)))
	shrink, stride, floor := 1-a.rate*weightDecay, a.rate*rootBias/meanBias, adamEpsilon*rootBias
	for i, g := range gradient {
		g *= scale
		mean := meanDecay*a.mean[i] + (1-meanDecay)*g
		if math.Abs(mean) < negligible {
			a.mean[i], weights[i] = 0, shrink*weights[i]
			continue
		}
		square := squareDecay*a.square[i] + (1-squareDecay)*g*g
		a.mean[i], a.square[i] = mean, square
		weights[i] = shrink*weights[i] - stride*mean/(math.Sqrt(square)+floor)
	}
}
