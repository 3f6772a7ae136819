package arrays

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sbinet/npyio/npy"

	"github.com/fastcommittor/committor/internal/testenv"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error = %v, want one with %q", err, part)
		}
	}
}

// python runs a script in dir, with NumPy imported as np.
func python(t *testing.T, dir, script string) {
	t.Helper()
	cmd := exec.Command(testenv.Python(t, "numpy"), "-c", "import numpy as np\n"+script)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func saveSample(t testing.TB) string {
	path := filepath.Join(t.TempDir(), "sample.npz")
	spool, err := NewSpool[float32](path, 2)
	check(t, err)
	defer spool.Close()
	check(t, spool.Append([]float32{1, 2}))
	check(t, spool.Append([]float32{3, 4, 5, 6}))
	check(t, Save(path, "sample", func(w *Writer) {
		w.Floats("matrix", []float64{1, 2, 3, 4, 5, 6}, 2, 3)
		w.Floats("empty", nil, 0, 3)
		Put(w, "flags", []bool{true, false})
		Put(w, "small", []int8{-1, 2})
		w.Scalar("lag", 0.25)
		w.Texts("names", []string{"φ", "", "psi"})
		w.JSON("settings", map[string]int{"rank": 3})
		spool.Put(w, "spooled")
	}))
	return path
}

func TestNumPyReadsOurArchive(t *testing.T) {
	python(t, filepath.Dir(saveSample(t)), `
f = np.load("sample.npz")
assert f["kind"] == "sample" and f["format_version"] == 1 and f["format_version"].shape == ()
assert f["matrix"].tolist() == [[1, 2, 3], [4, 5, 6]] and f["empty"].shape == (0, 3)
assert f["flags"].dtype == bool and f["flags"].tolist() == [True, False] and f["small"].tolist() == [-1, 2]
assert f["lag"].shape == () and f["lag"] == 0.25
assert f["names"].tolist() == ["φ", "", "psi"] and str(f["settings"]) == '{"rank":3}'
assert f["spooled"].dtype == np.float32 and f["spooled"].tolist() == [[1, 2], [3, 4], [5, 6]]`)
}

func TestRoundTrip(t *testing.T) {
	f, err := OpenKind(saveSample(t), "sample")
	check(t, err)
	defer f.Close()
	values, shape, err := f.Floats("spooled", Any, 2)
	check(t, err)
	names, err := f.Texts("names")
	check(t, err)
	lag, err := f.Scalar("lag")
	check(t, err)
	var settings struct{ Rank int }
	check(t, f.JSON("settings", &settings))
	if !slices.Equal(values, []float64{1, 2, 3, 4, 5, 6}) || shape[0] != 3 || names[0] != "φ" || lag != 0.25 || settings.Rank != 3 {
		t.Errorf("read %v %v %q %v %v", values, shape, names, lag, settings)
	}
	_, _, err = f.Floats("matrix", 3, Any)
	wantError(t, err, "sample.npz, array matrix", "2×3")
	wantError(t, f.Expect("model"), "is a sample file")
}

func TestNpyioReadsOurArray(t *testing.T) {
	path := filepath.Join(t.TempDir(), "q.npy")
	want := []float64{0.5, 1, 2}
	check(t, SaveNPY(path, want))
	f, err := os.Open(path)
	check(t, err)
	defer f.Close()
	var got []float64
	check(t, npy.Read(f, &got))
	if !slices.Equal(got, want) {
		t.Errorf("read %v, want %v", got, want)
	}
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	path := saveSample(t)
	wantError(t, Save(path, "other", func(w *Writer) { w.Fail(errors.New("no")) }), "no")
	f, err := OpenKind(path, "sample")
	check(t, err)
	f.Close()
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestNewerVersionIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.npz")
	check(t, Save(path, "model", func(w *Writer) { w.Int(versionName, FormatVersion+1) }))
	_, err := OpenKind(path, "model")
	wantError(t, err, "new.npz", "version 2", "newer fcm")
}
