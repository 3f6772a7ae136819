// Package points does what every learned committor must do with the points
// that it is asked about: check them, cut them into blocks for the cores, and
// tell those inside A or B.
package points

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/simd"
)

// blockRows is a whole number of tiles for every set of kernels.
const blockRows = 240

// largest keeps the squares and sums of a point's values finite.
const largest = 1e150

// Count checks that x has dim columns, and returns its number of rows.
func Count(x mat.Matrix, dim int) (int, error) {
	rows, cols := x.Dims()
	if rows > 0 && cols != dim {
		return 0, fmt.Errorf("the points have %d features, but the model was trained on %d: give a row per point, with the columns used in training", cols, dim)
	}
	return rows, nil
}

// Output is Count that returns dst, or a new slice if dst is nil, with one
// value for each row of x.
func Output(dst []float64, x mat.Matrix, dim int) ([]float64, error) {
	rows, err := Count(x, dim)
	if err != nil {
		return nil, err
	}
	if dst == nil {
		return make([]float64, rows), nil
	}
	if len(dst) != rows {
		return nil, fmt.Errorf("the destination holds %d values, but there are %d points", len(dst), rows)
	}
	return dst, nil
}

// ForBlocks calls do, on all cores, with the rows of x from lo on. It refuses
// values that are not finite.
func ForBlocks(x mat.Matrix, do func(lo int, block simd.Matrix)) error {
	rows, _ := x.Dims()
	return par.For(context.Background(), (rows+blockRows-1)/blockRows, func(_, i int) error {
		lo := i * blockRows
		block := rowsOf(x, lo, min(lo+blockRows, rows))
		for row := range block.Rows {
			for col, v := range block.Row(row) {
				if !(math.Abs(v) <= largest) {
					return fmt.Errorf("point %d has the value %g in column %d (counting from 0): remove or repair the point", lo+row, v, col)
				}
			}
		}
		do(lo, block)
		return nil
	})
}

// rowsOf shares storage with x where it can.
func rowsOf(x mat.Matrix, lo, hi int) simd.Matrix {
	if dense, ok := x.(mat.RawMatrixer); ok {
		return simd.Matrix(dense.RawMatrix()).RowRange(lo, hi)
	}
	_, cols := x.Dims()
	block := simd.NewMatrix(hi-lo, cols)
	for i := range block.Rows {
		mat.Row(block.Row(i), lo+i, x)
	}
	return block
}
