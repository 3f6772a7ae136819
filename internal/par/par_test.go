package par

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func TestOrderedConsumesInOrderUpToTheFirstError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	var got []int
	err := Ordered(t.Context(), 100, func(_, i int) (int, error) {
		if i >= 4 {
			return 0, fmt.Errorf("piece %d", i)
		}
		runtime.Gosched()
		return i * i, nil
	}, func(_, square int) error {
		got = append(got, square)
		return nil
	})
	if err == nil || err.Error() != "piece 4" || !slices.Equal(got, []int{0, 1, 4, 9}) {
		t.Errorf("got %v and error %v, want the first four squares and piece 4", got, err)
	}
}

func TestForVisitsEachPieceOnce(t *testing.T) {
	visits := make([]int, 1000)
	err := For(t.Context(), len(visits), func(_, i int) error {
		visits[i]++
		return nil
	})
	if err != nil || slices.Min(visits) != 1 || slices.Max(visits) != 1 {
		t.Errorf("visits range from %d to %d, error %v", slices.Min(visits), slices.Max(visits), err)
	}
}

func TestCancellingStopsBoth(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := For(ctx, 9, func(_, _ int) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("For: %v", err)
	}
	err := Ordered(ctx, 9, func(_, i int) (int, error) { return i, nil }, func(_, _ int) error { return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("Ordered: %v", err)
	}
}
