package fcm

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// StandardError stores the standard error of the committor at each row of x in
// dst, which it allocates if dst is nil. It fails for a model of the method
// [Paper], which does not estimate its error.
func (m *Model) StandardError(dst []float64, x mat.Matrix) ([]float64, error) {
	return nil, fmt.Errorf("a model of the method %q has no standard errors", string(m.summary.Method))
}
