package xtc

import (
	"encoding/binary"
	"math/bits"
)

// maxRead is the most bits that one 8-byte load holds at any bit offset, in whole bytes.
const maxRead = 56

// A bitReader reads bits, the most significant first, and zeros past the end.
type bitReader struct {
	data     []byte
	position uint // in bits
}

func (r *bitReader) overrun() bool { return r.position > 8*uint(len(r.data)) }

// read returns the next n ≤ maxRead bits.
func (r *bitReader) read(n uint) uint64 {
	var word uint64
	if at := r.position / 8; at+8 <= uint(len(r.data)) {
		word = binary.BigEndian.Uint64(r.data[at:])
	} else {
		word = r.lastWord()
	}
	word <<= r.position % 8
	r.position += n
	return word >> (64 - n)
}

func (r *bitReader) lastWord() uint64 {
	var padded [8]byte
	copy(padded[:], r.data[min(r.position/8, uint(len(r.data))):])
	return binary.BigEndian.Uint64(padded[:])
}

// readLowFirst returns a number of n ≤ maxRead bits that is stored with its lowest byte first.
func (r *bitReader) readLowFirst(n uint) uint64 {
	stored := r.read(n)
	whole, rest := n&^7, n&7
	return bits.ReverseBytes64(stored>>rest<<(64-whole)) | stored&(1<<rest-1)<<whole
}

// readTriple splits the n-bit number (x·sizeY + y)·sizeZ + z into its three digits.
func (r *bitReader) readTriple(n uint, sizeY, sizeZ uint64) (x, y, z int) {
	if n <= 32 {
		// Most triples are this short, and a 32-bit division is the faster one.
		value := uint32(r.readLowFirst(n))
		xy := value / uint32(sizeZ)
		return int(xy / uint32(sizeY)), int(xy % uint32(sizeY)), int(value % uint32(sizeZ))
	}
	low, high := r.readLowFirst(min(n, maxRead)), uint64(0)
	if n > maxRead {
		top := r.readLowFirst(n - maxRead)
		low, high = low|top<<maxRead, top>>(64-maxRead)
	}
	xy, remainder := bits.Div64(high%sizeZ, low, sizeZ)
	return int(xy / sizeY), int(xy % sizeY), int(remainder)
}
