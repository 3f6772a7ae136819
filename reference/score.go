package reference

import (
	"errors"
	"fmt"
	"math"
)

// A Score measures predictions against the truth.
type Score struct {
	Points   int     `json:"points"`
	MSE      float64 `json:"mse"`
	RMSE     float64 `json:"rmse"`
	MaxError float64 `json:"max_error"`
}

// Compare scores predicted against true values of the committor.
func Compare(predicted, truth []float64) (Score, error) {
	if len(predicted) != len(truth) {
		return Score{}, fmt.Errorf("there are %d points but %d true values: give one value per point", len(predicted), len(truth))
	}
	if len(truth) == 0 {
		return Score{}, errors.New("there are no points to score")
	}
	score := Score{Points: len(truth)}
	for i, q := range truth {
		miss := math.Abs(predicted[i] - q)
		if math.IsNaN(miss) || math.IsInf(miss, 0) {
			return Score{}, fmt.Errorf("point %d has the prediction %g and the true value %g: both must be finite", i+1, predicted[i], q)
		}
		score.MSE += miss * miss / float64(len(truth))
		score.MaxError = max(score.MaxError, miss)
	}
	score.RMSE = math.Sqrt(score.MSE)
	return score, nil
}

// A ShotScore measures predictions against the fractions of shots that hit B.
type ShotScore struct {
	Score
	// Noise is the RMSE that counting noise alone would give the exact committor.
	Noise float64 `json:"noise_rmse"`
	// Excess is √(RMSE² − Noise²), or 0: an estimate of the model's own error.
	Excess float64 `json:"excess_rmse"`
	// Skipped counts the points left out for having no decided shot.
	Skipped int `json:"skipped"`
	// Calibration has a row for each tenth of the range that holds a prediction.
	Calibration []CalibrationBin `json:"calibration"`
}

// A CalibrationBin pools the shots from points with similar predictions.
type CalibrationBin struct {
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	Points int     `json:"points"`
	Shots  int     `json:"shots"`
	// Predicted is the mean prediction over the shots, Observed the fraction
	// that hit B, and StandardError the counting noise of that fraction.
	Predicted     float64 `json:"predicted"`
	Observed      float64 `json:"observed"`
	StandardError float64 `json:"standard_error"`
}

// CompareShots scores predictions against counts: of shots[i] decided runs
// from point i, hits[i] reached B first.
func CompareShots(predicted, hits, shots []float64) (ShotScore, error) {
	if len(hits) != len(predicted) || len(shots) != len(predicted) {
		return ShotScore{}, fmt.Errorf("there are %d points but %d rows of hits and shots: give one row per point", len(predicted), len(hits))
	}
	var score ShotScore
	var kept, observed, counts []float64
	variance := 0.0
	for i, n := range shots {
		if !(0 <= hits[i] && hits[i] <= n && n <= mostShots) || n != math.Trunc(n) || hits[i] != math.Trunc(hits[i]) {
			return ShotScore{}, fmt.Errorf("row %d has %g hits of %g shots: both must be whole numbers, with 0 ≤ hits ≤ shots", i+1, hits[i], n)
		}
		if n == 0 {
			score.Skipped++
			continue
		}
		kept, observed, counts = append(kept, predicted[i]), append(observed, hits[i]/n), append(counts, n)
		variance += countingVariance(hits[i]/n, n, predicted[i])
	}
	var err error
	if score.Score, err = Compare(kept, observed); err != nil {
		return ShotScore{}, err
	}
	variance /= float64(len(kept))
	score.Noise = math.Sqrt(variance)
	score.Excess = math.Sqrt(max(score.MSE-variance, 0))
	score.Calibration = calibrate(kept, observed, counts)
	return score, nil
}

// countingVariance estimates q(1−q)/n without bias from an observed fraction.
// A single shot says nothing of its variance, so the prediction stands in.
func countingVariance(observed, n, predicted float64) float64 {
	if n == 1 {
		return max(predicted*(1-predicted), 0)
	}
	return observed * (1 - observed) / (n - 1)
}

// tenth returns the number of the tenth of [0, 1] that holds q.
func tenth(q float64) int { return int(min(max(10*q, 0), 9)) }

func calibrate(predicted, observed, shots []float64) []CalibrationBin {
	var sums [10]CalibrationBin
	for i, q := range predicted {
		bin, n := &sums[tenth(q)], shots[i]
		bin.Points++
		bin.Shots += int(n)
		bin.Predicted += n * q
		bin.Observed += n * observed[i]
		bin.StandardError += n * n * countingVariance(observed[i], n, q)
	}
	var bins []CalibrationBin
	for i, bin := range sums {
		if n := float64(bin.Shots); n > 0 {
			bin.From, bin.To = float64(i)/10, float64(i+1)/10
			bin.Predicted, bin.Observed, bin.StandardError = bin.Predicted/n, bin.Observed/n, math.Sqrt(bin.StandardError)/n
			bins = append(bins, bin)
		}
	}
	return bins
}
