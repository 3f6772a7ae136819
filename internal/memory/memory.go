// Package memory refuses work that cannot fit, before it starts.
package memory

import (
	"fmt"
	"sync"
)

// assumedLimit stands in where the system does not tell its memory.
const assumedLimit = 1 << 40

var limit = sync.OnceValue(systemLimit)

// Check returns an error if what needs more bytes than this process can have.
// The count is a float64 so that a product of sizes cannot overflow.
func Check(what string, bytes float64) error {
	if bytes <= limit() {
		return nil
	}
	return fmt.Errorf("%s needs %.3g GB of memory, and this machine allows %.3g GB", what, bytes/1e9, limit()/1e9)
}
