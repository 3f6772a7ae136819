// Package par spreads numbered pieces of work over the cores. Callers cut
// their work into pieces that do not depend on the number of threads, so that
// neither do their results.
package par

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns the number of goroutines that For and Ordered use at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do for each 0 ≤ i < n. Calls with the same worker, which is less
// than Workers(), never overlap, so worker can index scratch space. For stops
// early on an error, and returns the one with the lowest i.
func For(ctx context.Context, n int, do func(worker, i int) error) error {
	var (
		next     atomic.Int64
		mu       sync.Mutex
		failure  error
		failedAt = n
	)
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			err := ctx.Err()
			if err == nil {
				err = do(worker, i)
			}
			if err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < failedAt {
					failure, failedAt = err, i
				}
				mu.Unlock()
				return
			}
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(Workers(), n); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
	return failure
}

// Ordered calls compute as For does, and then consume for one i at a time, in
// increasing order. A worker waits for its result to be consumed before it
// computes another, so results may live in the worker's scratch space.
func Ordered[T any](ctx context.Context, n int, compute func(worker, i int) (T, error), consume func(i int, result T) error) error {
	var (
		mu       sync.Mutex
		advanced = sync.NewCond(&mu)
		turn     int
		failure  error
	)
	// The context is checked inside, so that every piece handed out takes its turn.
	return For(context.WithoutCancel(ctx), n, func(worker, i int) error {
		var result T
		err := ctx.Err()
		if err == nil {
			result, err = compute(worker, i)
		}
		mu.Lock()
		defer mu.Unlock()
		for turn < i {
			advanced.Wait()
		}
		if failure == nil {
			failure = err
		}
		if failure == nil {
			failure = consume(i, result)
		}
		turn++
		advanced.Broadcast()
		return failure
	})
}
