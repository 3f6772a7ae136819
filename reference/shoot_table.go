package reference

import (
	"bufio"
	"fmt"
	"io"
	"math"

	"github.com/fastcommittor/committor/internal/safefile"
)

// Save replaces the file at path, all at once, with a CSV table that has a
// row for each point and the columns hits, shots and undecided. Its shots are
// the decided ones.
func (s *Shots) Save(path string) error {
	return safefile.Write(path, func(file io.Writer) error {
		w := bufio.NewWriter(file)
		fmt.Fprintln(w, "hits,shots,undecided")
		for i := range s.Hits {
			fmt.Fprintf(w, "%d,%d,%d\n", s.Hits[i], s.Decided[i], s.Undecided[i])
		}
		return w.Flush()
	})
}

// A Histogram shows how the committor is spread over points that were shot
// from. On the true surface q = ½ its mean is ½, and counting noise is all of
// its spread.
type Histogram struct {
	// Counts has the number of points in each tenth of [0, 1].
	Counts [10]int `json:"counts"`
	// Mean and Spread are the mean and standard deviation of hits/shots.
	Mean      float64 `json:"mean"`
	MeanError float64 `json:"mean_standard_error"`
	Spread    float64 `json:"spread"`
	// Noise is the spread that counting would give by itself, and Excess is
	// √(Spread² − Noise²), or 0: the spread of the committor.
	Noise  float64 `json:"noise_spread"`
	Excess float64 `json:"excess_spread"`
}

// Histogram returns that of the points with a decided shot.
func (s *Shots) Histogram() Histogram {
	var h Histogram
	var points, sum, squares, noise float64
	for i, decided := range s.Decided {
		if decided == 0 {
			continue
		}
		q := float64(s.Hits[i]) / float64(decided)
		h.Counts[tenth(q)]++
		points, sum, squares = points+1, sum+q, squares+q*q
		noise += countingVariance(q, float64(decided), 0.5)
	}
	if points == 0 {
		return h
	}
	h.Mean, h.Noise = sum/points, math.Sqrt(noise/points)
	h.Spread = math.Sqrt(max(squares-sum*h.Mean, 0) / max(points-1, 1))
	h.MeanError = max(h.Spread, h.Noise) / math.Sqrt(points)
	h.Excess = math.Sqrt(max(h.Spread*h.Spread-h.Noise*h.Noise, 0))
	return h
}

// Warnings say so if the points are plainly not on the surface q = ½.
func (h Histogram) Warnings() []string {
	const tolerance = 0.1
	if h.Counts == [10]int{} || math.Hypot(max(math.Abs(h.Mean-0.5)-2*h.MeanError, 0), h.Excess) <= tolerance {
		return nil
	}
	return []string{fmt.Sprintf("the histogram test fails: where the committor should be 0.5, it has the mean %.2f and the spread %.2f; "+
		"train on more pairs near the barrier, or use `fcm adapt`", h.Mean, h.Excess)}
}
