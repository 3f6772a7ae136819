package pairs

import (
	"math"
	"testing"

	"github.com/fastcommittor/committor/internal/weighing"
)

func TestRecordedTotalsReplaceTheReadingOfWeights(t *testing.T) {
	paths := saveAll(t, weighted("one", 1, 3), weighted("two", 10, 30))
	var record weighing.Record
	lastWeight := func() float64 {
		files, err := Open(weighing.With(t.Context(), &record), paths, Options{})
		check(t, err)
		defer files.Close()
		block, err := files.Read(new(Set), 3, 4)
		check(t, err)
		return block.W[0]
	}
	first := lastWeight()
	if again := lastWeight(); math.Abs(first-1.5) > 1e-12 || again != first {
		t.Errorf("the weight is %v and then %v, want 1.5", first, again)
	}
	record.Files[1].LogSum += math.Ln2
	if got := lastWeight(); math.Abs(got-0.75) > 1e-12 {
		t.Errorf("under twice the total the weight is %v, want 0.75", got)
	}
}
