package memory

import (
	"math"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	if err := Check("a page", 4096); err != nil {
		t.Error(err)
	}
	if err := Check("the matrix", 8e15); err == nil || !strings.Contains(err.Error(), "the matrix needs 8e+06 GB") {
		t.Errorf("error = %v", err)
	}
	if Check("nonsense", math.NaN()) == nil {
		t.Error("NaN bytes fit")
	}
}
