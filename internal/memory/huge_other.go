//go:build !linux

package memory

// PreferHugePages does something on Linux only.
func PreferHugePages() {}
