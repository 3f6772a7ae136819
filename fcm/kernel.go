package fcm

import (
	"fmt"
	"math"
	"strings"

	"github.com/fastcommittor/committor/internal/simd"
)

// A Kernel names a function φ of the scaled distance d.
type Kernel string

// The kernels.
const (
	Exponential       Kernel = "exponential"        // exp(−d)
	Matern32          Kernel = "matern32"           // (1 + d) exp(−d)
	Matern52          Kernel = "matern52"           // (1 + d + d²/3) exp(−d)
	SquareExponential Kernel = "square-exponential" // exp(−d²)
)

var radials = map[Kernel]simd.Radial{
	Exponential:       simd.Exponential,
	Matern32:          simd.Matern32,
	Matern52:          simd.Matern52,
	SquareExponential: simd.SquareExponential,
}

// ParseKernel returns the kernel of a name. It also takes the other usual
// spellings, such as "Matérn-3/2" and "gaussian".
func ParseKernel(name string) (Kernel, error) {
	plain := strings.NewReplacer("é", "e", "-", "", "_", "", " ", "", "/", "").Replace(strings.ToLower(name))
	switch plain {
	case "exponential", "exp", "laplace", "matern12":
		return Exponential, nil
	case "matern32":
		return Matern32, nil
	case "matern52":
		return Matern52, nil
	case "squareexponential", "squaredexponential", "gaussian", "rbf":
		return SquareExponential, nil
	}
	return "", Kernel(name).check()
}

func (k Kernel) check() error {
	if _, ok := radials[k]; !ok {
		return fmt.Errorf("there is no kernel %q: choose %s, %s, %s or %s", string(k), Exponential, Matern32, Matern52, SquareExponential)
	}
	return nil
}

// A Link names the function that turns a sum of kernels into a probability.
type Link string

// The links.
const (
	Identity Link = "identity" // u, clipped to [0, 1]
	Logistic Link = "logistic" // 1/(1 + exp(−u))
)

// apply replaces sums by probabilities.
func (l Link) apply(values []float64) {
	if l == Logistic {
		simd.Logistic(values, values)
		return
	}
	for i, u := range values {
		values[i] = min(max(u, 0), 1)
	}
}

// derivative returns the slope of the link at the sum u.
func (l Link) derivative(u float64) float64 {
	switch {
	case l == Logistic:
		// Unlike q(1 − q), this keeps its relative accuracy near q = 1.
		decay := math.Exp(-math.Abs(u))
		return decay / ((1 + decay) * (1 + decay))
	case u < 0 || u > 1:
		return 0
	}
	return 1
}
