package fcm

import "math/bits"

// A fit can magnify a change in the last bit of a sum until it chooses another
// design. So a pass adds in one order however it is shared out: its chunks form
// the leaves of a full binary tree, and each part is a whole subtree.
const (
	leafChunks = 4 // at least, where there are so many
	maxLeaves  = 1024
)

func (d *dataset) leaves() int { return powerOfTwoUpTo(min(d.chunks()/leafChunks, maxLeaves)) }

func (d *dataset) firstChunk(leaf int) int { return leaf * d.chunks() / d.leaves() }

// powerOfTwoUpTo returns the greatest power of two up to n, or else 1.
func powerOfTwoUpTo(n int) int { return 1 << (bits.Len(uint(max(n, 1))) - 1) }

// A treeSum adds partials in pairs, then the pairs in pairs, and so on.
type treeSum struct {
	count int
	// subtrees has one sum for each bit of count that is set, the largest first.
	subtrees []partial
}

// push takes over the memory of p.
func (s *treeSum) push(p partial) {
	s.subtrees = append(s.subtrees, p)
	s.count++
	for range bits.TrailingZeros(uint(s.count)) {
		s.mergeLast()
	}
}

func (s *treeSum) mergeLast() {
	last := len(s.subtrees) - 1
	s.subtrees[last-1].add(s.subtrees[last])
	s.subtrees[last] = partial{}
	s.subtrees = s.subtrees[:last]
}

func (s *treeSum) total() partial {
	for len(s.subtrees) > 1 {
		s.mergeLast()
	}
	if s.count == 0 {
		return partial{}
	}
	return s.subtrees[0]
}
