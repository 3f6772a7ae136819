// Package wording writes the parts of messages that several packages share.
package wording

import (
	"fmt"
	"strings"
)

// Point writes the first few coordinates of x.
func Point(x []float64) string {
	const shown = 4
	var parts []string
	for _, v := range x[:min(len(x), shown)] {
		parts = append(parts, fmt.Sprintf("%.5g", v))
	}
	if len(x) > shown {
		parts = append(parts, "…")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
