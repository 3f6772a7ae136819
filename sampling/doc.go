// Package sampling makes the pairs that a committor is learned from: by
// simulating a system at a raised temperature ([Simulate]), from another
// program's trajectories ([Import], [Pick]), or adaptively from nothing but the
// states ([Adapt]).
package sampling
