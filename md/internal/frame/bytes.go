package frame

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// Bytes reads the blocks of a binary file into one reused buffer.
type Bytes struct {
	In     io.Reader
	buffer []byte
}

// Start reads the first n bytes of a frame. It returns io.EOF if the file has ended, and
// ErrCut if only zeros remain, as a crash can leave them.
func (b *Bytes) Start(n int) ([]byte, error) {
	b.buffer = slices.Grow(b.buffer[:0], n)[:n]
	if _, err := io.ReadFull(b.In, b.buffer); err == io.EOF {
		return nil, io.EOF
	} else if err != nil {
		return nil, CutAtEOF(err)
	}
	if allZero(b.buffer) && b.onlyZerosRemain() {
		return nil, ErrCut
	}
	return b.buffer, nil
}

// Read returns the next n bytes, valid until the next call. The buffer grows only as
// data arrives, so a false size in a header allocates nothing.
func (b *Bytes) Read(n int) ([]byte, error) {
	b.buffer = b.buffer[:0]
	for have := 0; have < n; have = len(b.buffer) {
		step := min(n-have, max(cap(b.buffer)-have, have, 1<<12))
		b.buffer = slices.Grow(b.buffer, step)[:have+step]
		if _, err := io.ReadFull(b.In, b.buffer[have:]); err != nil {
			return nil, CutAtEOF(err)
		}
	}
	return b.buffer, nil
}

// Skip passes over n bytes.
func (b *Bytes) Skip(n int) error {
	_, err := io.CopyN(io.Discard, b.In, int64(n))
	return CutAtEOF(err)
}

func (b *Bytes) onlyZerosRemain() bool {
	block := make([]byte, 1<<12)
	for {
		n, err := b.In.Read(block)
		if zero := allZero(block[:n]); !zero || err != nil {
			return zero
		}
	}
}

func allZero(b []byte) bool {
	return !slices.ContainsFunc(b, func(c byte) bool { return c != 0 })
}

// XDR is a block in the big-endian encoding of GROMACS's files.
type XDR []byte

// Int returns the i-th 4-byte integer.
func (x XDR) Int(i int) int { return int(int32(binary.BigEndian.Uint32(x[4*i:]))) }

// Float returns the i-th 4-byte real.
func (x XDR) Float(i int) float32 { return math.Float32frombits(binary.BigEndian.Uint32(x[4*i:])) }

// Double returns the i-th 8-byte real.
func (x XDR) Double(i int) float64 { return math.Float64frombits(binary.BigEndian.Uint64(x[8*i:])) }

// Vectors fills dst from reals of the given width in bytes.
func (x XDR) Vectors(dst [][3]float64, width int) {
	for i := range dst {
		for k := range 3 {
			if width == 8 {
				dst[i][k] = x.Double(3*i + k)
			} else {
				dst[i][k] = float64(x.Float(3*i + k))
			}
		}
	}
}
