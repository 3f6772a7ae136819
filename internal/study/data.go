package study

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

// pools holds all pairs, for each [Setup.Pairing].
type pools map[string]*pairs.Set

// data is what the runs of a study learn from, and are judged by.
type data struct {
	pools pools
	// truth is the committor at the points, known by other means.
	points *mat.Dense
	truth  []float64

	// solution is the triple well's.
	solution *reference.Solution
	// frames are alanine's between the states, in random order, and angles their φ and ψ.
	frames, angles *mat.Dense
}

func (d *data) meanSquaredError(q reference.Committor) (float64, error) {
	predicted, err := q.Predict(nil, d.points)
	if err != nil {
		return 0, err
	}
	score, err := reference.Compare(predicted, d.truth)
	return score.MSE, err
}

// subset draws n pairs without replacement. It keeps their order, on which held-out folds rely.
func subset(pool *pairs.Set, n int, random *rng.Rand) *pairs.Set {
	if n >= pool.Len() {
		return pool
	}
	rows := random.Perm(pool.Len())[:n]
	slices.Sort(rows)
	return &pairs.Set{
		Description: pool.Description, Dim: pool.Dim,
		X: gather(pool.X, pool.Dim, rows), Y: gather(pool.Y, pool.Dim, rows), W: gather(pool.W, 1, rows),
		XState: gather(pool.XState, 1, rows), YState: gather(pool.YState, 1, rows), Group: gather(pool.Group, 1, rows),
		Values: gather(pool.Values, len(pool.Variables), rows),
	}
}

// gather returns some rows of a row-major array, or nil if there is no array.
func gather[T any](values []T, width int, rows []int) []T {
	if len(values) == 0 {
		return nil
	}
	gathered := make([]T, 0, len(rows)*width)
	for _, i := range rows {
		gathered = append(gathered, values[i*width:(i+1)*width]...)
	}
	return gathered
}

// startsBetween lists the pairs that start outside A and B, in random order.
func startsBetween(set *pairs.Set, random *rng.Rand) []int {
	return slices.DeleteFunc(random.Perm(set.Len()), func(i int) bool { return set.XState[i] != pairs.Between })
}

func gatherMatrix(values []float64, width int, rows []int) *mat.Dense {
	return mat.NewDense(len(rows), width, gather(values, width, rows))
}
