package flood

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fastcommittor/committor/internal/eigen"
	"github.com/fastcommittor/committor/internal/simd"
)

const (
	mostDirections = 3
	// leastShare is the part of a spread for which a direction is flooded.
	leastShare = 0.01
)

// directions returns orthonormal vectors along which a barrier may lie. Three
// spreads vote for them: that of the path between the states, that of the force
// where it is not linear, and the hint.
func (s *Sampler) directions() [][]float64 {
	dim := s.system.Dim()
	votes := mat.NewSymDense(dim, nil)
	vote := func(spread *mat.SymDense) {
		if spread != nil && spread.Trace() > 1e-300 && spread.Trace() < 1e300 {
			var share mat.SymDense
			share.ScaleSym(1/spread.Trace(), spread)
			votes.AddSym(votes, &share)
		}
	}
	vote(covariance(mat.NewDense(len(s.survey.Path), dim, slices.Concat(s.survey.Path...))))
	vote(s.Probes.anharmonicity(dim))
	if len(s.Hint) > 0 {
		vote(mat.NewSymDense(dim, s.Hint))
	}
	shares, vectors, _ := eigen.Symmetric(simd.View(votes.RawSymmetric().Data, dim, dim)) // the votes are finite
	var directions [][]float64
	for i, share := range shares {
		if i == mostDirections || share < leastShare {
			break
		}
		directions = append(directions, vectors.Row(i))
	}
	return directions
}

func covariance(rows mat.Matrix) *mat.SymDense {
	var c mat.SymDense
	stat.CovarianceMatrix(&c, rows, nil)
	return &c
}

// anharmonicity returns the covariance of what a linear fit leaves of the
// force, or nil if that is nothing, or the points are too few to tell. No
// barrier lies along a direction in which the force is linear.
func (p *Probes) anharmonicity(dim int) *mat.SymDense {
	stride := max(p.Len()/max(4000, 4*dim), 1)
	rows := p.Len() / stride
	if rows < 3*dim+10 {
		return nil
	}
	x, force := mat.NewDense(rows, dim+1, nil), mat.NewDense(rows, dim, nil)
	for i := range rows {
		at := i * stride * dim
		x.Set(i, dim, 1)
		copy(x.RawRowView(i), p.X[at:at+dim])
		copy(force.RawRowView(i), p.Gradient[at:at+dim])
	}
	var slope, left mat.Dense
	if slope.Solve(x, force) != nil {
		return nil
	}
	left.Mul(x, &slope)
	left.Sub(force, &left)
	if spread := covariance(&left); spread.Trace() > 1e-12*covariance(force).Trace() {
		return spread
	}
	return nil
}
