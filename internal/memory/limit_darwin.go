package memory

import "golang.org/x/sys/unix"

func systemLimit() float64 {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return assumedLimit
	}
	return float64(bytes)
}
