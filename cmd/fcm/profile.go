package main

import (
	"fmt"
	"os"
	"runtime/pprof"
)

// startProfile writes a CPU profile to the file that FCM_CPU_PROFILE names, if any.
func startProfile() (stop func(), err error) {
	path := os.Getenv("FCM_CPU_PROFILE")
	if path == "" {
		return func() {}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, fmt.Errorf("FCM_CPU_PROFILE: %w", err)
	}
	stop = func() {
		pprof.StopCPUProfile()
		file.Close()
	}
	return stop, pprof.StartCPUProfile(file)
}
