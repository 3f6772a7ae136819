package text

import (
	"bytes"
	"math"
	"strconv"
)

// exactPowers holds the powers of ten that a float64 represents exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Number parses a finite decimal number with the given decimal mark, correctly rounded.
// The exponent may be written with Fortran's D.
func Number(b []byte, mark byte) (value float64, ok bool) {
	value, end := numberAt(b, 0, mark)
	return value, end == len(b)
}

// numberAt parses the number that starts at b[first], and returns its end, or -1 if there is none.
func numberAt(b []byte, first int, mark byte) (value float64, end int) {
	start, negative := sign(b, first)
	mantissa, i := digits(b, start, 0)
	count, power := i-start, 0
	if i < len(b) && b[i] == mark {
		start = i + 1
		mantissa, i = digits(b, start, mantissa)
		count, power = count+i-start, start-i
	}
	if count == 0 {
		return 0, -1
	}
	if i < len(b) && (b[i]|0x20 == 'e' || b[i]|0x20 == 'd') {
		var exponent int
		if exponent, i = exponentAt(b, i+1); i < 0 {
			return 0, -1
		}
		power += exponent
	}
	if count > 19 || mantissa >= 1<<53 || power < -22 || power > 22 {
		if value, ok := longNumber(b[first:i], mark); ok {
			return value, i
		}
		return 0, -1
	}
	// Both operands are exact, so the one operation rounds correctly.
	if value = float64(int64(mantissa)); power < 0 {
		value /= exactPowers[-power]
	} else {
		value *= exactPowers[power]
	}
	return math.Float64frombits(math.Float64bits(value) | negative<<63), i
}

// Float parses a finite number with a decimal point, ignoring blanks around it.
func Float(b []byte) (float64, bool) { return Number(bytes.TrimSpace(b), '.') }

// Floats parses fields into dst, and reports whether there were enough and all were numbers.
func Floats(dst []float64, fields [][]byte) bool {
	if len(fields) < len(dst) {
		return false
	}
	for i := range dst {
		var ok bool
		if dst[i], ok = Float(fields[i]); !ok {
			return false
		}
	}
	return true
}

// Int parses a whole number, ignoring blanks around it.
func Int(b []byte) (int, bool) {
	n, err := strconv.Atoi(string(bytes.TrimSpace(b)))
	return n, err == nil
}

// Decimals returns the number of characters after the decimal point of a number, or 0.
func Decimals(b []byte) int {
	if i := bytes.IndexByte(b, '.'); i >= 0 {
		return len(b) - i - 1
	}
	return 0
}

// sign passes over a sign, and returns 1 for a minus. The signs of data are random, so it is
// written to compile without a branch on them.
func sign(b []byte, i int) (next int, negative uint64) {
	if i >= len(b) {
		return i, 0
	}
	if b[i] == '-' {
		negative = 1
	}
	if b[i] == '+' {
		return i + 1, 0
	}
	return i + int(negative), negative
}

func digits(b []byte, i int, value uint64) (uint64, int) {
	for ; uint(i) < uint(len(b)); i++ {
		digit := uint64(b[i]) - '0'
		if digit > 9 {
			break
		}
		value = 10*value + digit
	}
	return value, i
}

func exponentAt(b []byte, i int) (exponent, end int) {
	start, negative := sign(b, i)
	value, end := digits(b, start, 0)
	if end == start || end-start > 4 {
		return 0, -1
	}
	return int(value) * (1 - 2*int(negative)), end
}

// longNumber converts a well-formed number that has too many digits for exact arithmetic.
func longNumber(b []byte, mark byte) (float64, bool) {
	var space [32]byte
	plain := append(space[:0], b...)
	for i, c := range plain {
		switch c {
		case mark:
			plain[i] = '.'
		case 'd', 'D':
			plain[i] = 'e'
		}
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil
}
