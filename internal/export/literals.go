package export

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// number writes a real number that reads back exactly, and never as an integer.
func number(v float64) string {
	if math.IsNaN(v) { // only a derivative that does not exist folds to this
		v = 0
	}
	text := strconv.FormatFloat(min(max(v, -math.MaxFloat64), math.MaxFloat64), 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// operand is a number that may follow any operator.
func operand(v float64) string {
	if math.Signbit(v) {
		return "(" + number(v) + ")"
	}
	return number(v)
}

// literals spell data in one language.
type literals struct {
	open, close string
	quote       func(string) string
}

var (
	// Go's escapes mean the same in Python.
	pythonLiterals = &literals{"[", "]", strconv.QuoteToASCII}
	cLiterals      = &literals{"{", "}", quoteC}
)

// quoteC escapes all but plain characters, and so also trigraphs.
func quoteC(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || strings.IndexByte(`"\?`, c) >= 0 {
			fmt.Fprintf(&out, `\%03o`, c)
		} else {
			out.WriteByte(c)
		}
	}
	return `"` + out.String() + `"`
}

const lineWidth = 100

// list writes a slice, of values or of rows, on as many lines as it needs.
func (l *literals) list(values any) (string, error) {
	var items []string
	switch values := values.(type) {
	case []int:
		items = mapped(values, strconv.Itoa)
	case []float64:
		items = mapped(values, number)
	case []string:
		items = mapped(values, l.quote)
	case [][]int:
		items = mapped(values, func(row []int) string { return l.row(mapped(row, strconv.Itoa)) })
	case [][]float64:
		items = mapped(values, func(row []float64) string { return l.row(mapped(row, number)) })
	case [][3]float64:
		items = mapped(values, func(row [3]float64) string { return l.row(mapped(row[:], number)) })
	default:
		return "", fmt.Errorf("export: no literal for %T", values)
	}
	if short := l.row(items); len(short) < lineWidth/2 {
		return short, nil
	}
	var out strings.Builder
	column := lineWidth
	for _, item := range items {
		if column += len(item) + 2; column > lineWidth {
			out.WriteString("\n   ")
			column = len(item) + 5
		}
		out.WriteString(" " + item + ",")
	}
	return l.open + out.String() + "\n" + l.close, nil
}

func (l *literals) row(items []string) string { return l.open + strings.Join(items, ", ") + l.close }

func mapped[T, U any](values []T, f func(T) U) []U {
	results := make([]U, len(values))
	for i, v := range values {
		results[i] = f(v)
	}
	return results
}
