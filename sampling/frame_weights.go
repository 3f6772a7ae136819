package sampling

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/units"
	"github.com/fastcommittor/committor/md"
)

// boltzmann is the thermal energy per kelvin, in each unit of energy.
var boltzmann = map[string]float64{
	"kj/mol":   units.GasConstant,
	"kcal/mol": units.GasConstant / 4.184,
	"ev":       8.617333262e-5,
}

// frameWeights gives the logarithm of the weight of a run's frames: bias/kT
// with nothing subtracted, so that files made apart share one scale.
type frameWeights struct {
	bias, weights, logWeights []*series
	kT                        float64
}

// findWeights returns the weights of each run.
func (set *runSet) findWeights() ([]frameWeights, error) {
	kT, err := set.thermalEnergy()
	if err != nil {
		return nil, err
	}
	bias, biasErr := set.findSeries("--bias", set.Bias)
	weights, weightsErr := set.findSeries("--weights", set.Weights)
	logWeights, logWeightsErr := set.findSeries("--log-weights", set.LogWeights)
	if err := errors.Join(biasErr, weightsErr, logWeightsErr); err != nil {
		return nil, err
	}
	all := make([]frameWeights, len(set.runs))
	for k, r := range set.runs {
		all[k] = frameWeights{bias: bias[k], weights: weights[k], logWeights: logWeights[k], kT: kT}
		switch {
		case r.picks != nil && len(all[k].all()) == 0:
			all[k].logWeights = []*series{{name: r.picks.path, values: r.picks.logWeights}}
		case r.picks != nil:
			set.warn("%s takes the weights given, in place of those in %s, which undo both the bias and the picking", r.name, r.picks.path)
		case r.table != nil:
			set.warnOfBias(r.table, &all[k])
		}
	}
	return all, nil
}

func (set *runSet) thermalEnergy() (float64, error) {
	unit := strings.ToLower(set.BiasUnit)
	if unit == "" || unit == "kj" || unit == "kcal" {
		unit = map[bool]string{true: "kcal/mol", false: "kj/mol"}[unit == "kcal"]
	}
	switch {
	case unit == "kt":
		return 1, nil
	case boltzmann[unit] == 0:
		return 0, fmt.Errorf("the bias unit %q is unknown; give kJ/mol, kcal/mol, eV or kT", set.BiasUnit)
	case len(set.Bias) == 0:
		return 1, nil
	case !(set.Temperature > 0) || math.IsInf(set.Temperature, 0):
		return 0, errors.New("--bias needs the run's --temperature in kelvin, or --bias-unit kT for a bias in units of kT")
	}
	return boltzmann[unit] * set.Temperature, nil
}

func (set *runSet) warnOfBias(table *runTable, w *frameWeights) {
	if len(w.bias) > 0 && set.BiasUnit == "" && table.Format == md.Colvars {
		set.warn("%s: the bias is taken in kJ/mol, but Colvars writes the engine's unit; for NAMD, or LAMMPS in real units, say --bias-unit kcal/mol", table.name)
	}
	if i := slices.IndexFunc(table.Names, func(name string) bool { return strings.HasSuffix(name, ".bias") }); i >= 0 && len(w.all()) == 0 {
		set.warn("%s has the column %s, but the frames are taken as unbiased; if that bias acted, say --bias %[2]s and give --temperature", table.name, table.Names[i])
	}
}

func (w *frameWeights) all() []*series { return slices.Concat(w.bias, w.weights, w.logWeights) }

// at returns the logarithm of a frame's weight, which is −∞ for a weight of 0.
func (w *frameWeights) at(frame int, columns []float64) (float64, error) {
	total := 0.0
	for _, s := range w.bias {
		energy := s.at(frame, columns)
		if math.IsNaN(energy) || math.IsInf(energy/w.kT, 0) {
			return 0, fmt.Errorf("the bias (%s) is %g; cut the run before this frame", s.name, energy)
		}
		total += energy / w.kT
	}
	for _, s := range w.weights {
		weight := s.at(frame, columns)
		if !(weight >= 0) || math.IsInf(weight, 0) {
			return 0, fmt.Errorf("the weight (%s) is %g; weights are finite and not negative, and logarithms go to --log-weights", s.name, weight)
		}
		total += math.Log(weight)
	}
	for _, s := range w.logWeights {
		logWeight := s.at(frame, columns)
		if math.IsNaN(logWeight) || math.IsInf(logWeight, 1) {
			return 0, fmt.Errorf("the log weight (%s) is %g; cut the run before this frame", s.name, logWeight)
		}
		total += logWeight
	}
	return total, nil
}
