//go:build !unix

package main

import "time"

var benchStart = time.Now()

// processorTime falls back on the wall clock.
func processorTime() time.Duration { return time.Since(benchStart) }
