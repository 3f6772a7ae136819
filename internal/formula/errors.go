package formula

import (
	"fmt"
	"strings"
	"unicode"
)

// An Error is a mistake in the text of a formula.
type Error struct {
	Text   string
	Column int // in characters from 1, or 0 for the formula as a whole
	Cause  string
}

// Error gives the cause, then the text around the place with a mark under it.
func (e *Error) Error() string {
	const reach = 40 // characters shown on each side
	text := []rune(e.Text)
	at := min(max(e.Column-1, 0), len(text))
	lo := max(at-reach, 0)
	hi := min(lo+2*reach, len(text))
	before, after := printable(text[lo:at]), printable(text[at:hi])
	if lo > 0 {
		before = "…" + before
	}
	if hi < len(text) {
		after += "…"
	}
	if e.Column == 0 {
		return fmt.Sprintf("%q: %s", after, e.Cause)
	}
	indent := strings.Repeat(" ", len([]rune(before)))
	return fmt.Sprintf("column %d: %s\n    %s%s\n    %s^", e.Column, e.Cause, before, after, indent)
}

func printable(text []rune) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, string(text))
}

// Nearest returns the known name that takes the fewest edits to reach from
// name, the earliest among equals. It returns "" when none is close.
func Nearest(name string, known []string) string {
	const longest = 200
	typed := []rune(strings.ToLower(name))
	if len(typed) > longest {
		return ""
	}
	best, fewest := "", max(2, len(typed)/2+1)
	for _, candidate := range known {
		if d := editDistance(typed, []rune(strings.ToLower(candidate))); d < fewest {
			best, fewest = candidate, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbors.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// listNames shows the first few names and the last.
func listNames(names []string) string {
	const shown = 8
	if len(names) > shown+2 {
		return strings.Join(names[:shown], ", ") + ", …, " + names[len(names)-1]
	}
	return strings.Join(names, ", ")
}
