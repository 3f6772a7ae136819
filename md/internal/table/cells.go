package table

import (
	"bytes"
	"math"
	"regexp"
	"strings"

	"github.com/fastcommittor/committor/md/internal/text"
)

// blanks is the separator of columns that any run of spaces and tabs divides.
const blanks = ' '

// A dialect says how the cells of a table are written.
type dialect struct {
	separator byte
	mark      byte // the decimal mark, or 0 if the first rows do not show it
	vectors   bool // Colvars writes "( x , y , z )"
}

var (
	noBreakSpace = []byte("\u00a0")
	plainSigns   = strings.NewReplacer("\u2212", "-", "\u00a0", "", "\u202f", "")

	// groupedOrDecimal matches 1,234 and 1.234, which are 1234 in some countries.
	groupedOrDecimal = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedByCommas  = regexp.MustCompile(`^[-+]?\d{1,3}((,\d{3})+\.\d*|(,\d{3}){2,})$`)
	groupedByPoints  = regexp.MustCompile(`^[-+]?\d{1,3}(\.\d{3})+,\d*$`)
	// Fortran drops the E of an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([-+]?\d*\.\d+)([-+]\d{3})$`)
	// decorated matches a number with a unit or an accountant's sign, which is no label.
	decorated = regexp.MustCompile(`^(\([\d.,]+\)|[\d.,]+-|[-+]?[\d.,]+ \pL[\pL/]*)$`)

	spreadsheetError = regexp.MustCompile(`^#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)`)
)

// split appends the cells of line to dst, without quotes and outer blanks.
func (d dialect) split(dst [][]byte, line []byte) [][]byte {
	if d.separator != blanks {
		return splitAt(dst, line, d.separator)
	}
	if bytes.IndexByte(line, noBreakSpace[0]) >= 0 {
		line = bytes.ReplaceAll(line, noBreakSpace, []byte(" "))
	}
	if d.vectors && bytes.IndexByte(line, '(') >= 0 {
		line = bytes.Map(func(r rune) rune {
			if r == '(' || r == ',' || r == ')' {
				return ' '
			}
			return r
		}, line)
	}
	if bytes.IndexByte(line, '"') < 0 {
		return text.Fields(dst, line)
	}
	for _, cell := range splitAt(nil, bytes.ReplaceAll(line, []byte("\t"), []byte(" ")), blanks) {
		if len(cell) > 0 {
			dst = append(dst, cell)
		}
	}
	return dst
}

func splitAt(dst [][]byte, line []byte, separator byte) [][]byte {
	for {
		for separator != blanks && len(line) > 0 && line[0] == ' ' {
			line = line[1:]
		}
		quoted := quotedLength(line)
		end := bytes.IndexByte(line[quoted:], separator)
		cell := line
		if end >= 0 {
			cell = line[:quoted+end]
		}
		if cell = bytes.TrimSpace(cell); quoted > 0 && len(cell) == quoted {
			cell = bytes.TrimSpace(cell[1 : quoted-1])
		}
		if dst = append(dst, cell); end < 0 {
			return dst
		}
		line = line[quoted+end+1:]
	}
}

// quotedLength returns the length of the quoted text that starts b, with its quotes, or 0.
func quotedLength(b []byte) int {
	if len(b) == 0 || b[0] != '"' {
		return 0
	}
	for i := 1; i < len(b); i++ {
		if b[i] != '"' {
			continue
		}
		if i++; i == len(b) || b[i] != '"' { // a doubled quote stands for one
			return i
		}
	}
	return 0
}

// endsInQuotes reports whether the last cell of line opens a quote that the next line continues.
func (d dialect) endsInQuotes(line []byte) bool {
	if d.separator == blanks || bytes.Count(line, []byte(`"`))%2 == 0 {
		return false
	}
	for _, cell := range splitAt(nil, line, d.separator) {
		if len(cell) > 0 && cell[0] == '"' && quotedLength(cell) == 0 {
			return true
		}
	}
	return false
}

// number parses a cell in any unambiguous spelling. A missing value is NaN.
func (d dialect) number(cell []byte) (float64, bool) {
	mark := d.mark
	if mark == 0 {
		mark = '.'
	}
	if value, ok := text.Number(cell, mark); ok {
		return value, true
	}
	plain := plainSigns.Replace(string(cell))
	switch strings.ToLower(plain) {
	case "nan", "-nan", "+nan", "-nan(ind)":
		return math.NaN(), true
	case "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), true
	case "-inf", "-infinity":
		return math.Inf(-1), true
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	switch {
	case isMissing(cell):
		return math.NaN(), true
	case groupedByCommas.MatchString(plain):
		plain, mark = strings.ReplaceAll(plain, ",", ""), '.'
	case groupedByPoints.MatchString(plain):
		plain, mark = strings.ReplaceAll(plain, ".", ""), ','
	case bareExponent.MatchString(plain):
		plain = bareExponent.ReplaceAllString(plain, "${1}e$2")
	case d.mark == 0 && strings.Contains(plain, ",") && !strings.HasSuffix(plain, ",") &&
		(d.separator == ';' || !groupedOrDecimal.MatchString(plain)):
		mark = ','
	}
	return text.Number([]byte(plain), mark)
}

func isMissing(cell []byte) bool {
	if len(cell) > len("#VALUE!") {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", "na", "n/a", "null", "none", "-", "--":
		return true
	}
	return spreadsheetError.Match(cell)
}

// looksNumeric reports whether cell is a number under either decimal mark.
func looksNumeric(cell []byte) bool {
	if _, ok := text.Number(cell, '.'); ok {
		return true
	}
	_, ok := dialect{separator: ';'}.number(cell)
	return ok && !isMissing(cell)
}

// isComment reports whether a line, without its leading blanks, is a comment.
func isComment(line []byte) bool {
	if len(line) == 0 {
		return false
	}
	switch line[0] {
	case '#':
		return !spreadsheetError.Match(line)
	case '@', '%', '!':
		return true
	}
	return bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```")) || bytes.HasPrefix(line, []byte(`"#`))
}

// cutComment divides a row from the comment that follows it on its line.
func (d dialect) cutComment(line []byte) (row, comment []byte) {
	i := bytes.IndexByte(line, '#')
	if i < 0 || spreadsheetError.Match(line[i:]) {
		return line, nil
	}
	// Among delimited cells, a # may be part of a label.
	if d.separator != blanks && (i == 0 || line[i-1] != ' ' || bytes.IndexByte(line[i:], d.separator) >= 0) ||
		bytes.Count(line[:i], []byte(`"`))%2 == 1 {
		return line, nil
	}
	return line[:i], line[i:]
}
