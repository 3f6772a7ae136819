//go:build unix

package main

import (
	"syscall"
	"time"
)

// processorTime is that of this process, which other load on the machine does not stretch.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
