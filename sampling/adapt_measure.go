package sampling

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/flood"
	"github.com/fastcommittor/committor/pairs"
)

// witnesses are points with the committor that a fit gave them.
type witnesses struct{ x, q []float64 }

// measure completes the round's figures, and leaves what the next round needs of the model.
func (a *adapter) measure(model *fcm.Model, set *pairs.Set) error {
	const sampleSize = 2000
	atStart, err := model.Predict(nil, mat.NewDense(set.Len(), set.Dim, set.X))
	if err != nil {
		return err
	}
	atEnd, err := model.Predict(nil, mat.NewDense(set.Len(), set.Dim, set.Y))
	if err != nil {
		return err
	}
	onPaths, loss := make([]float64, set.Len()), make([]float64, set.Len())
	for i, q := range atStart {
		onPaths[i], loss[i] = set.W[i]*q*(1-q), set.W[i]*(atEnd[i]-q)*(atEnd[i]-q)
	}
	a.round().FluxError = fluxError(set, loss)
	if a.round().Change, err = a.witnesses.change(model); err != nil {
		return err
	}
	a.witnesses = witnesses{}
	for _, i := range spreadByWeight(onPaths, sampleSize) {
		a.witnesses.x, a.witnesses.q = append(a.witnesses.x, set.X[i*set.Dim:(i+1)*set.Dim]...), append(a.witnesses.q, atStart[i])
	}
	a.sampler.Hint, err = crossingDirections(model, set, spreadByWeight(loss, sampleSize))
	return err
}

// spreadByWeight returns n indices, each about as often as its share of the
// weights asks. It returns none if all weights are zero.
func spreadByWeight(weights []float64, n int) []int {
	var chosen []int
	step, sum := floats.Sum(weights)/float64(n), 0.0
	for i, w := range weights {
		for sum += w; len(chosen) < n && sum > (float64(len(chosen))+0.5)*step; {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// fluxError returns the relative standard error of loss over weight, from its
// scatter among the walkers, which are independent.
func fluxError(set *pairs.Set, loss []float64) float64 {
	var losses, weights [flood.Walkers]float64
	for i, walker := range set.Group {
		losses[walker] += loss[i]
		if !set.Continues[i] {
			weights[walker] += set.W[i]
		}
	}
	totalLoss, totalWeight, variance := floats.Sum(losses[:]), floats.Sum(weights[:]), 0.0
	if totalLoss == 0 {
		return 1
	}
	for walker := range losses {
		variance += math.Pow(losses[walker]/totalLoss-weights[walker]/totalWeight, 2)
	}
	return math.Sqrt(variance)
}

// change returns the root mean square by which a model differs at the witnesses.
func (w witnesses) change(model *fcm.Model) (float64, error) {
	if len(w.q) == 0 {
		return 0, nil
	}
	q, err := model.Predict(nil, mat.NewDense(len(w.q), model.Dim(), w.x))
	if err != nil {
		return 0, err
	}
	return floats.Distance(q, w.q, 2) / math.Sqrt(float64(len(q))), nil
}

// crossingDirections returns Σ n·nᵀ over the unit normals n of the committor's
// level sets at the chosen starts.
func crossingDirections(model *fcm.Model, set *pairs.Set, chosen []int) ([]float64, error) {
	if len(chosen) == 0 {
		return nil, nil
	}
	normals, err := model.Gradient(nil, gatherRows(set.X, set.Dim, chosen))
	if err != nil {
		return nil, err
	}
	for row := range chosen {
		if length := floats.Norm(normals.RawRowView(row), 2); length > 1e-150 {
			floats.Scale(1/length, normals.RawRowView(row))
		}
	}
	var sum mat.Dense
	sum.Mul(normals.T(), normals)
	return sum.RawMatrix().Data, nil
}

// doubt says why the last round's fit is not the answer yet, or returns "".
func (a *adapter) doubt() string {
	const (
		remedy = "run again with a larger --budget to go on"
		// Each walker must have forgotten its start, for the weights of the wells to be right.
		enough = 2 * flood.Walkers
	)
	switch r := a.round(); {
	case !a.sampler.Joined:
		return "the bias has not yet joined A and B, so the model and its flux mean little; " + remedy
	case r.Transitions < enough:
		return fmt.Sprintf("walkers passed between A and B %d times in the last round, where %d are needed to trust the weights; %s", r.Transitions, enough, remedy)
	case r.Change == 0:
		return "there is no earlier fit to compare with; " + remedy
	case a.unrest() > a.Tolerance:
		return fmt.Sprintf("the committor still changes by about %.3g in a round, more than the tolerance of %g; %s", a.unrest(), a.Tolerance, remedy)
	case r.FluxError > 3*a.Tolerance:
		return fmt.Sprintf("the flux has a standard error of %.1f%%, more than %.3g%%; %s", 100*r.FluxError, 300*a.Tolerance, remedy)
	}
	return ""
}

// unrest estimates the committor's sampling error. When the data double, the
// change has the variance of the error that is left. One change can be small by
// chance, so the one before, which had twice the variance, counts too.
func (a *adapter) unrest() float64 {
	last, before := a.round().Change, a.rounds[max(len(a.rounds)-2, 0)].Change
	return max(last, math.Sqrt((last*last+before*before/2)/2))
}
