package report

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/reference"
)

// measureDirections finds those of a committor that has none of its own: the
// singular vectors of its gradients on the transition paths, for features of
// unit variance.
func measureDirections(q reference.Committor, c *cloud) ([]fcm.Direction, error) {
	_, dim := c.x.Dims()
	some := evenly(upTo(c.len()), 5000)
	units := tabulate(dim, func(j int) float64 {
		return cmp.Or(stat.PopStdDev(tabulate(len(some), func(k int) float64 { return c.x.At(some[k], j) }), nil), 1)
	})
	rows := c.pathPoints(min(max(200_000_000/dim/dim, 8), 2000, max(200_000/dim, 8)))
	if len(rows) == 0 {
		return nil, nil
	}
	gradients := mat.NewDense(len(rows), dim, nil)
	for k, i := range rows {
		if err := differences(gradients.RawRowView(k), q, c.x.RawRowView(i), c.q[i], units); err != nil {
			return nil, err
		}
	}
	var svd mat.SVD
	var vectors mat.Dense
	if !svd.Factorize(gradients, mat.SVDThinV) {
		return nil, nil
	}
	svd.VTo(&vectors)
	values := svd.Values(nil)
	var directions []fcm.Direction
	for k, value := range values {
		if !(value > 1e-6*values[0]) {
			break
		}
		d := fcm.Direction{Loadings: mat.Col(nil, k, &vectors), Eigenvalue: value * value / float64(len(rows)), Share: value * value / floats.Dot(values, values)}
		floats.Scale(math.Copysign(1, d.Loadings[largestFirst(d.Loadings)[0]]), d.Loadings)
		d.Vector = floats.DivTo(make([]float64, dim), d.Loadings, units)
		floats.Scale(1/floats.Norm(d.Vector, 2), d.Vector)
		directions = append(directions, d)
	}
	return directions, nil
}

// pathPoints draws n points in proportion to w·q(1 − q), the density of the
// transition paths.
func (c *cloud) pathPoints(n int) (rows []int) {
	density := tabulate(c.len(), func(i int) float64 { return c.q[i] * (1 - c.q[i]) })
	if c.weights != nil {
		floats.Mul(density, c.weights)
	}
	total, sum := floats.Sum(density), 0.0
	for i, d := range density {
		for sum += d; len(rows) < n && sum > (float64(len(rows))+0.5)/float64(n)*total; {
			rows = append(rows, i)
		}
	}
	return rows
}

// differences stores the slopes of q at x, where it equals value, per unit of each feature.
func differences(dst []float64, q reference.Committor, x []float64, value float64, units []float64) error {
	const step, block = 1e-3, 256
	for lo := 0; lo < len(x); lo += block {
		slopes := dst[lo:min(lo+block, len(x))]
		moved := mat.NewDense(len(slopes), len(x), nil)
		for k := range slopes {
			moved.SetRow(k, x)
			moved.Set(k, lo+k, x[lo+k]+step*units[lo+k])
		}
		if _, err := q.Predict(slopes, moved); err != nil {
			return err
		}
		for k, there := range slopes {
			// A step into a state is a jump, not a slope.
			slopes[k] = indicator(there > 0 && there < 1) * (there - value) / step
		}
	}
	return nil
}
