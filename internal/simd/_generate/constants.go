package main

import (
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// pool holds the bits of every constant, for one read-only table.
var pool []uint64

// pooledBits returns the address of a run of words in the pool.
func pooledBits(words ...uint64) Mem {
	at := 0
	for at+len(words) <= len(pool) && !slices.Equal(pool[at:at+len(words)], words) {
		at++
	}
	if at+len(words) > len(pool) {
		at = len(pool)
		pool = append(pool, words...)
	}
	return NewDataAddr(NewStaticSymbol("constants"), 8*at)
}

// pooled returns the address of a run of numbers in the pool.
func pooled(values ...float64) Mem {
	var words []uint64
	for _, v := range values {
		words = append(words, math.Float64bits(v))
	}
	return pooledBits(words...)
}

func emitConstants() {
	GLOBL("constants", RODATA|NOPTR)
	for i, word := range pool {
		DATA(8*i, U64(word))
	}
}
