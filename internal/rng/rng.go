// Package rng gives seeded, independent streams of random numbers. It is the
// one place that names the generator.
package rng

//lint:ignore SA1019 The project's seeds are defined by this generator.
import "golang.org/x/exp/rand"

// Rand is one stream. It is not safe for concurrent use.
type Rand = rand.Rand

// New returns the stream named by a seed and any further numbers, such as
// those of a stage and a chunk. Different names give independent streams.
func New(seed uint64, stream ...uint64) *Rand {
	return rand.New(rand.NewSource(Hash(seed, stream...)))
}

// Hash mixes its arguments into 64 bits that look uniformly random.
func Hash(seed uint64, stream ...uint64) uint64 {
	h := splitMix(seed)
	for _, s := range stream {
		h = splitMix(h + s)
	}
	return h
}

func splitMix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
