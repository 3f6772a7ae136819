package xtc

import (
	"errors"
	"math/bits"
)

var errPacking = errors.New("its packed positions make no sense; the file is damaged, so keep the frames before it with gmx trjconv -e")

// stepRanges[n] is the range of each coordinate of a step that is stored in n bits.
// It is near 2^(n/3), with irregularities that are part of the format.
var stepRanges = [...]uint64{
	minStepBits: 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256, 322, 406,
	512, 645, 812, 1024, 1290, 1625, 2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321, 13003,
	16384, 20642, 26007, 32768, 41285, 52015, 65536, 82570, 104031, 131072, 165140, 208063,
	262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510, 2097152,
	2642245, 3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
}

const minStepBits = 9

// A grid is the lattice to which the positions of a frame were rounded.
type grid struct {
	spacing   float32 // nm
	low, size [3]int
	stepBits  int // at the start of the frame
}

// unpack decodes the positions. They come in groups: one point in full, then a chain of
// short steps from it. A flag after the point announces a new length of chain and a change
// of the steps' width, which takes effect after the group.
func (g *grid) unpack(positions [][3]float64, packed []byte) error {
	if min(g.size[0], g.size[1], g.size[2]) < 1 || !(g.spacing > 0) {
		return errPacking
	}
	in := bitReader{data: packed}
	pointBits := g.pointBits()
	stepBits, steps := g.stepBits, 0
	for i := 0; i < len(positions); {
		x, y, z := g.readPoint(&in, pointBits)
		change := 0
		if in.read(1) == 1 {
			code := int(in.read(5))
			steps, change = code/3, code%3-1
		}
		if i+steps >= len(positions) || steps > 0 && (stepBits < minStepBits || stepBits >= len(stepRanges)) {
			return errPacking
		}
		g.place(&positions[i], x, y, z)
		for s := 1; s <= steps; s++ {
			span := stepRanges[stepBits]
			dx, dy, dz := in.readTriple(uint(stepBits), span, span)
			half := int(span / 2)
			x, y, z = x+dx-half, y+dy-half, z+dz-half
			g.place(&positions[i+s], x, y, z)
		}
		if steps > 0 {
			// The writer puts the second atom first, which shortens the steps within a water.
			positions[i], positions[i+1] = positions[i+1], positions[i]
		}
		i += 1 + steps
		stepBits += change
	}
	if in.overrun() {
		return errPacking
	}
	return nil
}

// pointBits returns the width of a whole point, or 0 if its coordinates are stored apart.
func (g *grid) pointBits() uint {
	if max(g.size[0], g.size[1], g.size[2]) >= 1<<24 {
		return 0
	}
	high, low := bits.Mul64(uint64(g.size[0]*g.size[1]), uint64(g.size[2]))
	if high > 0 {
		return uint(64 + bits.Len64(high))
	}
	return uint(bits.Len64(low))
}

func (g *grid) readPoint(in *bitReader, width uint) (x, y, z int) {
	if width > 0 {
		x, y, z = in.readTriple(width, uint64(g.size[1]), uint64(g.size[2]))
	} else {
		coordinate := func(k int) int { return int(in.read(uint(min(32, bits.Len(uint(g.size[k])))))) }
		x, y, z = coordinate(0), coordinate(1), coordinate(2)
	}
	return x + g.low[0], y + g.low[1], z + g.low[2]
}

// place rounds in single precision, to give the very numbers that GROMACS reads.
func (g *grid) place(p *[3]float64, x, y, z int) {
	p[0] = float64(float32(x) * g.spacing)
	p[1] = float64(float32(y) * g.spacing)
	p[2] = float64(float32(z) * g.spacing)
}
