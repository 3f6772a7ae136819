package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/md/internal/text"
)

// A heading is what stands above the data of a plain table.
type heading struct {
	labels   []string  // one for each cell, or nil
	nameRow  sampleRow // the row that gave the labels, if one did
	firstRow int       // where the data starts in the sample
	titles   []text.Line
}

// findHeading tells titles, names and units from data. A doubtful row counts as data,
// so that it is reported rather than lost.
func findHeading(rows []sampleRow, numeric []bool) heading {
	width := len(numeric)
	if isNumberedHeading(rows, width) {
		return heading{labels: make([]string, width), firstRow: 1, nameRow: rows[0]}
	}
	clean := slices.IndexFunc(rows, func(r sampleRow) bool { return isData(r, numeric) })
	if clean < 0 {
		clean = slices.IndexFunc(rows, sampleRow.hasNumber)
	}
	var h heading
	at := clean - 1
	for at >= 0 && (labelsOf(rows[at].cells, width) == nil || isPaddedTitle(rows[at].cells)) {
		at--
	}
	if at >= 0 {
		h.firstRow = at + 1
		var units []string
		if at > 0 && isUnits(rows[at].cells) && labelsOf(rows[at-1].cells, width) != nil && !isUnits(rows[at-1].cells) {
			units, at = labelsOf(rows[at].cells, width), at-1
		}
		h.nameRow, h.labels = rows[at], labelsOf(rows[at].cells, width)
		for j, unit := range units {
			if _, own := splitLabel(h.labels[j]); own == "" && unit != "" && unit != "-" && h.labels[j] != "" {
				h.labels[j] += " (" + strings.Trim(unit, "()[]") + ")"
			}
		}
	} else {
		for h.firstRow < clean && isTitle(rows[h.firstRow], width) {
			h.firstRow++
		}
		at = h.firstRow
	}
	for _, row := range rows[:at] {
		h.titles = append(h.titles, row.line)
	}
	return h
}

func isData(row sampleRow, numeric []bool) bool {
	if len(row.cells) != len(numeric) || !row.hasNumber() {
		return false
	}
	for j, cell := range row.cells {
		if numeric[j] && !looksNumeric(cell) && !isMissing(cell) {
			return false
		}
	}
	return true
}

func isTitle(row sampleRow, width int) bool {
	numbers := 0
	for _, cell := range row.cells {
		if looksNumeric(cell) {
			numbers++
		}
	}
	return numbers == 0 || len(row.cells) != width && !looksNumeric(row.cells[0]) && numbers < width
}

// isPaddedTitle recognizes "Results,,,", as a spreadsheet saves a title.
func isPaddedTitle(cells [][]byte) bool { return len(cells) > 2 && allEmpty(cells[1:]) }

// isNumberedHeading recognizes ",0,1,2", which pandas writes above columns without names.
// Without the index it writes "0,1,2", and then only the decimal points below tell it from data.
func isNumberedHeading(rows []sampleRow, width int) bool {
	cells := rows[0].cells
	if len(rows) < 2 || len(cells) != width || width < 2 {
		return false
	}
	if len(cells[0]) == 0 {
		cells = cells[1:]
	} else if bytes.ContainsRune(rows[0].line.Text, ' ') || slices.ContainsFunc(rows[1:], hasWholeNumber) {
		return false
	}
	for j, cell := range cells {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

func hasWholeNumber(row sampleRow) bool {
	return slices.ContainsFunc(row.cells, func(cell []byte) bool {
		_, whole := text.Int(cell)
		return whole
	})
}

func isUnits(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool {
		return len(cell) > 0 && cell[0] != '(' && cell[0] != '[' && !isUnit(text.String(cell))
	})
}

// labelsOf returns the cells as the labels of so many columns, or nil if they cannot be that.
func labelsOf(cells [][]byte, width int) []string {
	var labels []string
	for _, cell := range cells {
		if looksNumeric(cell) {
			return nil
		}
		label := strings.ReplaceAll(text.String(cell), `""`, `"`)
		// Blanks divide "time (ps)" in two.
		if n := len(labels); len(cells) > width && n > 0 && len(cell) > 0 && (cell[0] == '(' || cell[0] == '[') {
			labels[n-1] += " " + label
		} else {
			labels = append(labels, label)
		}
	}
	for len(labels) > width && labels[len(labels)-1] == "" {
		labels = labels[:len(labels)-1]
	}
	if len(labels) != width {
		return nil
	}
	return labels
}

// labelsInComments finds labels as numpy.savetxt, OpenMM, LAMMPS and cpptraj write them,
// in the last comment above the data that has one for each column.
func labelsInComments(comments [][]byte, d dialect, width int) []string {
	for _, comment := range slices.Backward(comments) {
		comment = bytes.TrimLeft(comment, "#%!/ \t")
		if lead, rest, ok := bytes.Cut(comment, []byte(":")); ok && slices.Contains([]string{"columns", "fields"}, strings.ToLower(string(lead))) {
			comment = rest
		}
		for _, separator := range []byte{d.separator, ',', blanks} {
			labels := labelsOf(dialect{separator: separator}.split(nil, comment), width)
			if labels != nil && len(comment) > 0 && !slices.ContainsFunc(labels, func(l string) bool { return isProse(l, separator) }) {
				return labels
			}
		}
	}
	return nil
}

func isProse(label string, separator byte) bool {
	return strings.HasSuffix(label, ":") || strings.Contains(label, ": ") || strings.HasPrefix(label, "```") ||
		strings.Contains(label, "=") || separator == blanks && strings.HasSuffix(label, ",")
}
