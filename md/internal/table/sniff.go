package table

import (
	"bytes"
	"slices"

	"github.com/fastcommittor/committor/md/internal/text"
)

// A sampleRow is one of the first lines that are neither blank nor comments.
type sampleRow struct {
	line  text.Line
	cells [][]byte
}

func (r sampleRow) hasNumber() bool { return slices.ContainsFunc(r.cells, looksNumeric) }

func (d dialect) splitSample(lines []text.Line) []sampleRow {
	var rows []sampleRow
	for _, line := range lines {
		content, _ := d.cutComment(line.Text)
		if cells := d.split(nil, content); !allEmpty(cells) {
			rows = append(rows, sampleRow{line, cells})
		}
	}
	return rows
}

func allEmpty(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
}

// sniffSeparator returns the separator under which the most digits are parts of numbers.
// A tie goes to a visible separator, which keeps empty cells in their places.
func sniffSeparator(lines []text.Line) byte {
	best, bestScore := byte(blanks), digitsInNumbers(dialect{separator: blanks}.splitSample(lines))
	for _, separator := range []byte{'|', ',', ';', '\t'} {
		if !slices.ContainsFunc(lines, func(l text.Line) bool { return bytes.IndexByte(l.Text, separator) >= 0 }) {
			continue
		}
		rows := dialect{separator: separator}.splitSample(lines)
		if usualWidth(rows) < 2 || separator == '\t' && tabsOnlyAlign(lines, rows) {
			continue
		}
		if score := digitsInNumbers(rows); score >= bestScore || separator != ',' && 10*score >= 9*bestScore {
			best, bestScore = separator, score
		}
	}
	if best == ',' && isOneColumnWithCommas(dialect{separator: ','}.splitSample(lines)) {
		return blanks
	}
	return best
}

func digitsInNumbers(rows []sampleRow) int {
	count := 0
	for _, row := range rows {
		for _, cell := range row.cells {
			if !looksNumeric(cell) {
				continue
			}
			for _, c := range cell {
				if c >= '0' && c <= '9' {
					count++
				}
			}
		}
	}
	return count
}

// tabsOnlyAlign reports whether rows differ in their number of tabs but not of words.
func tabsOnlyAlign(lines []text.Line, byTabs []sampleRow) bool {
	isRagged := func(rows []sampleRow) bool {
		width := usualWidth(rows)
		return slices.ContainsFunc(rows, func(r sampleRow) bool { return len(r.cells) != width && !r.line.Open })
	}
	return isRagged(byTabs) && !isRagged(dialect{separator: blanks}.splitSample(lines))
}

// isOneColumnWithCommas reports whether one name heads rows like 0,25.
func isOneColumnWithCommas(rows []sampleRow) bool {
	if len(rows) < 2 || len(rows[0].cells) != 1 || rows[0].hasNumber() || bytes.ContainsRune(rows[0].cells[0], ' ') {
		return false
	}
	return !slices.ContainsFunc(rows[1:], func(r sampleRow) bool {
		_, ok := text.Number(bytes.TrimSpace(r.line.Text), ',')
		return !ok
	})
}

// usualWidth returns the commonest number of cells in rows with numbers; of equals, the largest.
func usualWidth(rows []sampleRow) int {
	counts, best := map[int]int{}, 0
	for _, row := range rows {
		if !row.hasNumber() {
			continue
		}
		width := len(row.cells)
		if counts[width]++; counts[width] > counts[best] || counts[width] == counts[best] && width > best {
			best = width
		}
	}
	return best
}

// sniffMark returns the decimal mark that the rows prove, or 0.
func sniffMark(rows []sampleRow) byte {
	var points, commas, doubtfulPoints int
	for _, row := range rows {
		for _, cell := range row.cells {
			i := bytes.LastIndexAny(cell, ".,")
			switch {
			case i < 0 || !looksNumeric(cell):
			case groupedOrDecimal.Match(cell):
				if cell[i] == '.' {
					doubtfulPoints++
				}
			case cell[i] == '.' || groupedByCommas.Match(cell):
				points++
			default:
				commas++
			}
		}
	}
	switch {
	case commas > points:
		return ','
	case points+doubtfulPoints > 0:
		return '.'
	}
	return 0
}

// numericColumns tells which columns of the rows hold numbers rather than labels or nothing.
// A few bad cells leave a column numeric, so that they are reported and not passed over.
func numericColumns(rows []sampleRow, width int) []bool {
	numbers, labels := make([]int, width), make([]int, width)
	for _, row := range rows {
		if len(row.cells) != width || !row.hasNumber() {
			continue
		}
		for j, cell := range row.cells {
			if looksNumeric(cell) || decorated.Match(cell) {
				numbers[j]++
			} else if !isMissing(cell) {
				labels[j]++
			}
		}
	}
	numeric := make([]bool, width)
	for j := range numeric {
		numeric[j] = numbers[j] > 0 && 3*numbers[j] >= labels[j]
	}
	return numeric
}

// fixedDecimals returns the number of decimals of the last column if a program wrote it with
// a fixed number, and otherwise 0. A last row with fewer was cut inside its last number.
func fixedDecimals(rows []sampleRow) int {
	const enoughToBeSure = 50
	decimals, padded := 0, false
	for i, row := range rows {
		if row.line.Open {
			break
		}
		last := text.Decimals(row.cells[len(row.cells)-1])
		if i > 0 && last != decimals {
			return 0
		}
		decimals = last
		padded = padded || slices.ContainsFunc(row.cells, func(cell []byte) bool {
			return text.Decimals(cell) == decimals && bytes.HasSuffix(cell, []byte("0"))
		})
	}
	if decimals > 1 && (padded || len(rows) >= enoughToBeSure) {
		return decimals
	}
	return 0
}
