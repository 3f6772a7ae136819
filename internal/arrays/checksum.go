package arrays

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
)

var errDamaged = errors.New("the data is damaged; write or copy the file again")

// A checked reader verifies a CRC-32 from reads that come in any order, so
// that the check costs no pass of its own. The checksum of a whole is the XOR
// of its pieces' checksums, each shifted by the bytes that follow the piece.
type checked struct {
	data *io.SectionReader
	want uint32
	good atomic.Bool

	mu      sync.Mutex
	seen    []span // sorted, and apart from each other
	sum     uint32
	counted int64
}

type span struct{ lo, hi int64 }

// smallRead is the size below which a lone read is not worth a span.
const smallRead = 4096

func newChecked(data *io.SectionReader, want uint32) *checked {
	return &checked{data: data, want: want}
}

func (c *checked) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.data.ReadAt(p, offset)
	if c.good.Load() || n == 0 {
		return n, err
	}
	var sum uint32
	var counted int64
	for _, s := range c.claim(span{offset, offset + int64(n)}) {
		sum ^= shiftCRC(crc32.ChecksumIEEE(p[s.lo-offset:s.hi-offset]), c.data.Size()-s.hi)
		counted += s.hi - s.lo
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sum ^= sum
	c.counted += counted
	if c.counted == c.data.Size() {
		if c.sum != c.want {
			return 0, errDamaged
		}
		c.good.Store(true)
	}
	return n, err
}

// claim marks s as seen, and returns the parts of it that were not.
func (c *checked) claim(s span) []span {
	c.mu.Lock()
	defer c.mu.Unlock()
	first := sort.Search(len(c.seen), func(i int) bool { return c.seen[i].hi >= s.lo })
	end := sort.Search(len(c.seen), func(i int) bool { return c.seen[i].lo > s.hi })
	touched := c.seen[first:end]
	if len(touched) == 0 && s.lo > 0 && s.hi-s.lo < smallRead {
		return nil
	}
	fresh := gaps(s, touched)
	if len(touched) > 0 {
		s = span{min(s.lo, touched[0].lo), max(s.hi, touched[len(touched)-1].hi)}
	}
	c.seen = slices.Replace(c.seen, first, end, s)
	return fresh
}

// gaps returns the parts of whole outside the sorted spans that touch it.
func gaps(whole span, spans []span) []span {
	var parts []span
	for _, s := range spans {
		if s.lo > whole.lo {
			parts = append(parts, span{whole.lo, s.lo})
		}
		whole.lo = s.hi
	}
	if whole.lo < whole.hi {
		parts = append(parts, whole)
	}
	return parts
}

// verify reads whatever has not been seen.
func (c *checked) verify() error {
	c.mu.Lock()
	unseen := gaps(span{0, c.data.Size()}, c.seen)
	damaged := c.counted == c.data.Size() && c.sum != c.want
	c.mu.Unlock()
	if damaged {
		return errDamaged
	}
	for _, s := range unseen {
		if _, err := io.Copy(io.Discard, io.NewSectionReader(c, s.lo, s.hi-s.lo)); err != nil {
			return err
		}
	}
	return nil
}

// shiftCRC multiplies crc by x^(8·bytes) modulo the CRC's polynomial.
func shiftCRC(crc uint32, bytes int64) uint32 {
	power := uint32(1) << (31 - 8) // x⁸: the highest bit stands for x⁰
	for ; bytes > 0; bytes >>= 1 {
		if bytes&1 == 1 {
			crc = multiplyCRC(crc, power)
		}
		power = multiplyCRC(power, power)
	}
	return crc
}

func multiplyCRC(a, b uint32) uint32 {
	var product uint32
	for ; a != 0; a <<= 1 {
		product ^= b * (a >> 31)
		b = b>>1 ^ crc32.IEEE*(b&1)
	}
	return product
}
