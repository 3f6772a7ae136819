//go:build unix

package slurm

import (
	"os"
	"syscall"
)

// lockedByAnother tries to lock f until it is closed or the process dies. Some cluster file
// systems have no locks; there a second driver goes unnoticed.
func lockedByAnother(f *os.File) bool {
	return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == syscall.EWOULDBLOCK
}
