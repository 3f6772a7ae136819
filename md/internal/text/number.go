package text

import (
	"bytes"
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
	i, negative := sign(b, 0)
	start := i
	mantissa, i := digits(b, i, 0)
	count, decimals := i-start, 0
	if i < len(b) && b[i] == mark {
		start = i + 1
		mantissa, i = digits(b, start, mantissa)
		decimals = i - start
	}
	if count += decimals; count == 0 {
		return 0, false
	}
	power := -decimals
	if i < len(b) {
		exponent, ok := exponentOf(b[i:])
		if !ok {
			return 0, false
		}
		power += exponent
	}
	if count > 19 || mantissa >= 1<<53 || power < -22 || power > 22 {
		return longNumber(b, mark)
	}
	// Both operands are exact, so the one operation rounds correctly.
	if value = float64(mantissa); power < 0 {
		value /= exactPowers[-power]
	} else {
		value *= exactPowers[power]
	}
	if negative {
		value = -value
	}
	return value, true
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

func sign(b []byte, i int) (next int, negative bool) {
	if i < len(b) && (b[i] == '-' || b[i] == '+') {
		return i + 1, b[i] == '-'
	}
	return i, false
}

func digits(b []byte, i int, value uint64) (uint64, int) {
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		value = 10*value + uint64(b[i]-'0')
	}
	return value, i
}

func exponentOf(b []byte) (int, bool) {
	if letter := b[0] | 0x20; letter != 'e' && letter != 'd' {
		return 0, false
	}
	start, negative := sign(b, 1)
	value, end := digits(b, start, 0)
	if end == start || end != len(b) || end-start > 4 {
		return 0, false
	}
	if negative {
		return -int(value), true
	}
	return int(value), true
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
