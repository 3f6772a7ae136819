package fcm

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// A gramOf is the matrix of dot products of its vectors.
type gramOf [][]float64

func (g gramOf) diagonal(context.Context) (diagonal []float64, _ error) {
	for _, v := range g {
		diagonal = append(diagonal, floats.Dot(v, v))
	}
	return diagonal, nil
}

func (g gramOf) rows(indices []int) (rowReader, error) {
	return func(_ int, dst simd.Matrix, cols []int) error {
		for i, row := range indices {
			for j, col := range cols {
				dst.Row(i)[j] = floats.Dot(g[row], g[col])
			}
		}
		return nil
	}, nil
}

// Rejection sampling must draw as the listing does: the first landmark by the
// diagonal, and the second by the diagonal of the Schur complement.
func TestRPCholeskyDrawsFromTheResidualDiagonal(t *testing.T) {
	const trials = 3000
	kinds := gramOf{{2, 0, 0}, {1.5, 0.7, 0}, {0, 0.5, 1}}
	diagonal, _ := kinds.diagonal(t.Context())
	// Few copies take the exact residuals, and many take rejection.
	for _, copies := range []int{2, 150} {
		var k gramOf
		for range copies {
			k = append(k, kinds...)
		}
		var counts [3][3]float64
		random := rng.New(1)
		for range trials {
			landmarks, err := rpCholesky(t.Context(), k, 2, random)
			must(t, err)
			counts[landmarks[0]%3][landmarks[1]%3]++
		}
		for first := range kinds {
			var residuals [3]float64
			for second := range kinds {
				residuals[second] = diagonal[second] - math.Pow(floats.Dot(kinds[first], kinds[second]), 2)/diagonal[first]
			}
			for second, got := range counts[first] {
				want := trials * diagonal[first] / floats.Sum(diagonal) * max(residuals[second], 0) / floats.Sum(residuals[:])
				if math.Abs(got-want) > 4*math.Sqrt(want) {
					t.Errorf("%d copies: kinds %d then %d were drawn %v times, want %.0f", copies, first, second, got, want)
				}
			}
		}
	}
}

func TestRPCholeskyStopsWhenNothingIsLeft(t *testing.T) {
	k, random := make(gramOf, 1000), rng.New(1)
	for i := range k {
		k[i] = []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	landmarks, err := rpCholesky(t.Context(), k, 10, random)
	if err != nil || len(landmarks) != 3 {
		t.Errorf("a matrix of rank 3 got the landmarks %v and the error %v", landmarks, err)
	}
}

func TestCholeskySolvesAsGonumDoes(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n, random := rapid.IntRange(1, 70).Draw(r, "order"), rng.New(rapid.Uint64().Draw(r, "seed"))
		factor, b := mat.NewDense(n, 2*n+3, nil), mat.NewVecDense(n, nil)
		factor.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, factor)
		b.CopyVec(factor.ColView(0))
		var (
			a    mat.Dense
			want mat.VecDense
		)
		a.Mul(factor, factor.T())
		must(t, want.SolveVec(&a, b))

		root := simd.Matrix(a.RawMatrix()).Clone()
		if !cholesky(new(simd.Workspace), root) {
			r.Fatal("a positive definite matrix was refused")
		}
		if choleskySolve(root, b.RawVector().Data); !mat.EqualApprox(b, &want, 1e-11) {
			r.Fatalf("x = %v, want %v", b.RawVector().Data, want.RawVector().Data)
		}
		spoiled := rapid.IntRange(0, n-1).Draw(r, "spoiled")
		if a.Set(spoiled, spoiled, -1); cholesky(new(simd.Workspace), simd.Matrix(a.RawMatrix())) {
			r.Fatal("an indefinite matrix was factored")
		}
	})
}
