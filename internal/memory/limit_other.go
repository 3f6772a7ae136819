//go:build !linux && !darwin

package memory

func systemLimit() float64 { return assumedLimit }
