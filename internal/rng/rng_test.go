package rng

import "testing"

func TestStreamsRepeatAndDiffer(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(30) {
		for stream := range uint64(30) {
			first := New(seed, stream).Uint64()
			if seen[first] || first != New(seed, stream).Uint64() {
				t.Fatalf("stream (%d, %d) repeats another, or not itself", seed, stream)
			}
			seen[first] = true
		}
	}
}
