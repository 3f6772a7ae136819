//go:build !unix

package slurm

import "os"

// lockedByAnother has nothing to do where Slurm does not run.
func lockedByAnother(*os.File) bool { return false }
