package pairs

import (
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fastcommittor/committor/internal/testenv"
)

func TestMisnamedArraysAreReported(t *testing.T) {
	const save = `import sys, numpy
numpy.savez(sys.argv[1], x=[0, 1], y=[1, 0], x_state=[1, 2], y_state=[2, 1], Weights=[1, 3], lag=1, tau=2, notes=[0])`
	path := filepath.Join(t.TempDir(), "own.npz")
	check(t, exec.Command(testenv.Python(t, "numpy"), "-c", save, path).Run())
	_, warnings := readAll(t, Options{}, path)
	if want := []string{path + ": the array Weights is ignored; to use it, save it as w"}; !slices.Equal(warnings, want) {
		t.Errorf("warnings = %q, want %q", warnings, want)
	}
}
