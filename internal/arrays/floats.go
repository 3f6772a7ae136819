package arrays

import (
	"encoding/binary"
	"math"
	"slices"
)

// Both kinds of long double have a sign bit over 15 bits of exponent.
const (
	longBias        = 16383
	longMaxExponent = 0x7fff
)

func fromHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var v float64
	switch exponent {
	case 0:
		v = fraction * 0x1p-24
	case 0x1f:
		v = special(fraction != 0)
	default:
		v = math.Ldexp(1024+fraction, exponent-25)
	}
	return signed(v, bits)
}

// fromX87 converts the 80-bit format, whose leading 1 is stored.
func fromX87(raw []byte) float64 {
	mantissa, top := binary.LittleEndian.Uint64(raw), binary.LittleEndian.Uint16(raw[8:])
	exponent := int(top & longMaxExponent)
	if exponent == longMaxExponent {
		return signed(special(mantissa<<1 != 0), top)
	}
	return signed(math.Ldexp(float64(mantissa), exponent-longBias-63), top)
}

// fromQuadruple converts IEEE binary128, by its leading 64 bits of mantissa.
func fromQuadruple(raw []byte) float64 {
	fraction, top := binary.LittleEndian.Uint64(raw[6:]), binary.LittleEndian.Uint16(raw[14:])
	exponent := int(top & longMaxExponent)
	if exponent == longMaxExponent {
		return signed(special(fraction != 0), top)
	}
	return signed(math.Ldexp(float64(1<<63|fraction>>1), exponent-longBias-63), top)
}

func special(isNaN bool) float64 {
	if isNaN {
		return math.NaN()
	}
	return math.Inf(1)
}

func signed(v float64, top uint16) float64 {
	if top>>15 == 1 {
		return -v
	}
	return v
}

// detectLongDouble tells the two 16-byte formats apart, which the header does
// not. Read the wrong way, numbers have exponents far outside a float64's.
func (a *Array) detectLongDouble() error {
	if a.unusable != nil || a.dtype.kind != 'f' || a.dtype.size != maxNumberSize {
		return nil
	}
	ordinary := func(top []byte) bool {
		exponent := int(binary.LittleEndian.Uint16(top) & longMaxExponent)
		return longBias-1024 < exponent && exponent < longBias+1024
	}
	const enough = 64
	x87, quadruple := 0, 0
	buffer := make([]byte, min(a.Len(), chunk)*maxNumberSize)
	for first := 0; first < a.Len() && max(x87, quadruple) < enough; first += chunk {
		raw := buffer[:min(chunk, a.Len()-first)*maxNumberSize]
		if err := readAt(a.data, raw, a.offset+int64(first)*maxNumberSize); err != nil {
			return err
		}
		for element := range slices.Chunk(raw, maxNumberSize) {
			if a.dtype.bigEndian {
				slices.Reverse(element)
			}
			if ordinary(element[8:]) && element[7]>>7 == 1 {
				x87++
			}
			if ordinary(element[14:]) {
				quadruple++
			}
		}
	}
	a.dtype.quadruple = quadruple > x87
	return nil
}
