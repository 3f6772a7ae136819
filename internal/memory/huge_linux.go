package memory

import (
	"bytes"
	"os"
	"runtime/debug"
	"syscall"
)

// hugeBytes is as much heap as most commands ever use.
const hugeBytes = 256 << 20

// PreferHugePages asks that the start of the heap be backed by huge pages, on
// systems that give them only on request. A fault for every 4 kB can take a
// third of a short fit, above all in a virtual machine. A program calls it
// once, before its work. It makes no memory resident.
func PreferHugePages() {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if !bytes.Contains(mode, []byte("[madvise]")) || limit() < 16*hugeBytes {
		return
	}
	// The advice stays with the addresses, which the runtime hands out next.
	_ = syscall.Madvise(make([]byte, hugeBytes), syscall.MADV_HUGEPAGE) // a refusal only costs time
	debug.FreeOSMemory()
}
