//go:build !amd64 || purego

package simd

// supported returns the kernel sets that can run here, slowest first.
func supported() []*kernelSet { return []*kernelSet{portable()} }

func prefetch([]float64) {}
