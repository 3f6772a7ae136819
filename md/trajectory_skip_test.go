package md

import (
	"io"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fastcommittor/committor/internal/testenv"
)

func TestSkipKeepsThePlace(t *testing.T) {
	open := func() *Trajectory {
		trajectory, err := OpenTrajectory(filepath.Join(testenv.Root(t), "examples", "alanine", "metad.xtc"), TrajectoryOptions{})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { trajectory.Close() })
		return trajectory
	}
	whole, skipping := open(), open()
	var want, got Frame
	for i := 0; whole.Next(&want) == nil; i++ {
		next := skipping.Skip
		if i%3 == 2 {
			next = skipping.Next
		}
		if err := next(&got); err != nil || got.Time != want.Time || i%3 == 2 && !slices.Equal(got.Positions, want.Positions) {
			t.Fatalf("frame %d at %g ps differs from that at %g ps (%v)", i, got.Time, want.Time, err)
		}
	}
	if err := skipping.Skip(&got); err != io.EOF {
		t.Errorf("after the last frame: %v", err)
	}
}
