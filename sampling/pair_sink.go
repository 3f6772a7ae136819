package sampling

import (
	"math"

	"github.com/fastcommittor/committor/pairs"
)

const (
	// maxValues bounds the variables that are stored for pictures.
	maxValues = 32
	// sinkBlockValues is how many features are gathered before they are written.
	sinkBlockValues = 1 << 16
)

// A pairSink writes pairs to a file in blocks.
type pairSink struct {
	writer     *pairs.Writer
	weighted   bool
	group      int64 // of the pairs that are added now
	block      pairs.Set
	logWeights []float64
	written    int
	weights    weightSum // one per window
	byGroup    map[int64]*weightSum
}

func newPairSink(path string, d pairs.Description, weighted bool) (*pairSink, error) {
	writer, err := pairs.Create(path)
	s := &pairSink{writer: writer, weighted: weighted, byGroup: map[int64]*weightSum{}}
	s.block.Dim, s.block.Description = len(d.Features), d
	return s, err
}

// add takes one piece of a window. Pairs without weight are left out.
func (s *pairSink) add(x, y *point, logWeight float64, continues bool) error {
	if !continues {
		if s.byGroup[s.group] == nil {
			s.byGroup[s.group] = new(weightSum)
		}
		s.weights.add(logWeight)
		s.byGroup[s.group].add(logWeight)
	}
	if math.IsInf(logWeight, -1) {
		return nil
	}
	b := &s.block
	b.X, b.Y = append(b.X, x.Features...), append(b.Y, y.Features...)
	b.XState, b.YState = append(b.XState, x.state), append(b.YState, y.state)
	b.Group, b.Continues = append(b.Group, s.group), append(b.Continues, continues)
	b.Values = append(b.Values, x.Values[:len(b.Variables)]...)
	s.logWeights = append(s.logWeights, logWeight)
	s.written++
	if len(b.X) < sinkBlockValues {
		return nil
	}
	return s.flush()
}

// imbalance returns the logarithm of the largest ratio between the mean
// weights of two groups.
func (s *pairSink) imbalance() float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, w := range s.byGroup {
		low, high = min(low, w.logMean()), max(high, w.logMean())
	}
	return high - low
}

func (s *weightSum) logMean() float64 { return s.largest + math.Log(s.sum/float64(s.count)) }

func (s *pairSink) flush() (err error) {
	b := &s.block
	switch {
	case b.Len() == 0:
	case s.weighted:
		err = s.writer.AppendLog(b, s.logWeights)
	default:
		err = s.writer.Append(b)
	}
	b.X, b.Y, b.XState, b.YState = b.X[:0], b.Y[:0], b.XState[:0], b.YState[:0]
	b.Group, b.Continues, b.Values, s.logWeights = b.Group[:0], b.Continues[:0], b.Values[:0], s.logWeights[:0]
	return err
}

func (s *pairSink) commit(description pairs.Description) error {
	if err := s.flush(); err != nil {
		return err
	}
	s.writer.SetDescription(description)
	return s.writer.Commit()
}
