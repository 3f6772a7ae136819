// Package pairs holds the data that a committor is learned from: weighted
// start and end points one lag apart, each labeled by the state it lies in.
package pairs

import "fmt"

// A State says where a point lies.
type State int8

// The states, numbered as in the files.
const (
	Between State = iota
	A
	B
)

// A Description says what the columns of a data set mean. It travels with
// the pairs into the model. Every field may be left empty.
type Description struct {
	// Features names the columns. Unnamed columns are x1, x2, ….
	Features []string `json:"features,omitempty"`
	// Periods gives the period of each column, or 0 for none.
	Periods []float64 `json:"periods,omitempty"`
	// A and B are the states as conditions over the features. They are empty
	// when the states cannot be told from the features alone.
	A string `json:"a,omitempty"`
	B string `json:"b,omitempty"`
	// Variables names the columns of [Set.Values].
	Variables []string `json:"variables,omitempty"`
	// Lag is the time from start to end. Zero means unknown, and rates are
	// then per lag.
	Lag      float64 `json:"lag,omitempty"`
	TimeUnit string  `json:"time_unit,omitempty"`
	// Overdamped reports that the ends are known to follow unbiased
	// overdamped dynamics, so that the flux barely depends on the lag.
	Overdamped bool `json:"overdamped,omitempty"`
	// Recipe turns raw frames into features and states. Package md writes
	// and reads it; to everything else it is opaque text.
	Recipe string `json:"recipe,omitempty"`
	// Ensemble names the scale of the weights. Files with the same name, which
	// may be empty, share one constant. See [Open].
	Ensemble string `json:"ensemble,omitempty"`
}

// A Set is a data set in memory, or one block of a larger one.
type Set struct {
	Description
	// Dim is the number of features.
	Dim int
	// X and Y hold the start and end points, a row of Dim values per pair.
	X, Y []float64
	// W holds the weights, up to a constant. Nil means equal weights.
	W              []float64
	XState, YState []State
	// Group is optional. Pairs of one group are correlated, as those of one
	// trajectory are.
	Group []int64
	// Continues is optional. It marks a pair that is a further piece of the
	// same window as the pair before it, split at a state that the path
	// touched. A window's weight counts once toward the total.
	Continues []bool
	// Values is optional. It holds named quantities of each start point,
	// such as φ and ψ, a row of len(Variables) values per pair. They serve
	// for pictures, never for learning.
	Values []float64

	// page is what [Files.Read] keeps in a scratch set.
	page *page
}

// A Source gives a data set block by block, so that it need not fit in memory.
type Source interface {
	// Shape returns the number of pairs and of features.
	Shape() (pairs, dim int)
	// Describe says what the columns mean.
	Describe() Description
	// Read returns the pairs lo ≤ i < hi, with weights on one scale for all
	// blocks. It may use scratch for storage. The caller must not change the
	// result, which is valid until scratch is used again. Read is safe for
	// concurrent use with distinct scratch sets.
	Read(scratch *Set, lo, hi int) (Set, error)
}

// Len returns the number of pairs.
func (s *Set) Len() int { return len(s.XState) }

// Shape returns the number of pairs and of features.
func (s *Set) Shape() (pairs, dim int) { return s.Len(), s.Dim }

// Describe says what the columns mean.
func (s *Set) Describe() Description { return s.Description }

// Read returns the pairs lo ≤ i < hi, which share storage with s.
func (s *Set) Read(_ *Set, lo, hi int) (Set, error) {
	if lo < 0 || lo > hi || hi > s.Len() {
		return Set{}, outsideError(lo, hi, s.Len())
	}
	if err := s.checkLengths(); err != nil {
		return Set{}, err
	}
	return s.slice(lo, hi), nil
}

func outsideError(lo, hi, count int) error {
	return fmt.Errorf("pairs %d to %d are outside a set of %d", lo, hi, count)
}

func (s *Set) slice(lo, hi int) Set {
	return Set{
		Description: s.Description,
		Dim:         s.Dim,
		X:           rows(s.X, s.Dim, lo, hi),
		Y:           rows(s.Y, s.Dim, lo, hi),
		W:           rows(s.W, 1, lo, hi),
		XState:      rows(s.XState, 1, lo, hi),
		YState:      rows(s.YState, 1, lo, hi),
		Group:       rows(s.Group, 1, lo, hi),
		Continues:   rows(s.Continues, 1, lo, hi),
		Values:      rows(s.Values, len(s.Variables), lo, hi),
	}
}

func rows[T any](values []T, width, lo, hi int) []T {
	if len(values) == 0 {
		return nil
	}
	return values[lo*width : hi*width]
}
