package main

import (
	"os"
	"runtime/debug"
)

// forgetOwnPeak keeps this process's past memory out of a child's peak, which
// on Linux starts from its parent's. Elsewhere the file does not exist.
func forgetOwnPeak() {
	const resetPeak = "5"
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0)
}
