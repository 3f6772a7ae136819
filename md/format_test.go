package md

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Helpers for the tests of the readers.

func sampleFile(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", "formats", name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func inputFrom(name string, content []byte) (*input, error) {
	return newInput(name, io.NopCloser(bytes.NewReader(content)))
}

func tableFrom(name, content string, columns ...string) (*Table, error) {
	in, err := inputFrom(name, []byte(content))
	if err != nil {
		return nil, err
	}
	r, err := newTableReader(in)
	if err != nil {
		return nil, err
	}
	if err := r.Select(columns...); err != nil {
		return nil, err
	}
	return r.ReadAll()
}

func framesFrom(name string, content []byte, options TrajectoryOptions) (frames []Frame, warnings []string, err error) {
	in, err := inputFrom(name, content)
	if err != nil {
		return nil, nil, err
	}
	trajectory, err := newTrajectory(in, options)
	for err == nil {
		var f Frame
		if err = trajectory.Next(&f); err == nil {
			frames = append(frames, f)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return frames, in.warnings, err
}

func topologyFrom(name, content string) (*Topology, error) {
	in, err := inputFrom(name, []byte(content))
	if err != nil {
		return nil, err
	}
	return readTopology(in)
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(content)
	w.Close()
	return packed.Bytes()
}

func expectRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

// expectWarning wants no warning if text is empty.
func expectWarning(t *testing.T, warnings []string, text string) {
	t.Helper()
	if all := strings.Join(warnings, "\n"); !strings.Contains(all, text) || text == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", warnings, text)
	}
}

func expectValues(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestDetectGoesByContent(t *testing.T) {
	contents := map[Format][]byte{
		COLVAR:  []byte("#! FIELDS time d\n0 1\n"),
		Colvars: []byte("# step   d\n0 1\n"),
		XVG:     []byte("@ title \"d\"\n0 1\n"),
		CSV:     []byte("time,d\n0,1\n"),
		Columns: []byte("3\n4\n5\n"),
		NPY:     []byte("\x93NUMPY\x01\x00"),
		NPZ:     []byte("PK\x03\x04"),
		MAT:     []byte("MATLAB 5.0 MAT-file"),
	}
	for _, format := range helixFormats {
		contents[format] = sampleFile(t, "helix."+string(format))
	}
	path := filepath.Join(t.TempDir(), "run")
	for want, content := range contents {
		for _, content := range [][]byte{content, gzipped(content)} {
			if err := os.WriteFile(path, content, 0o666); err != nil {
				t.Fatal(err)
			}
			if got, err := Detect(path); got != want {
				t.Errorf("got %q, %v, want %q", got, err, want)
			}
		}
	}
}

func TestUnreadFormatsGetARemedy(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"run.xtc", "", "run.xtc: the file is empty"},
		{"run.xtc", "time d\n", "damaged or misnamed"},
		{"run.nc", "CDF\x02\x00\x00", "convert it to XTC or DCD"},
		{"run.xlsx", "PK\x03\x04", "save the sheet as CSV"},
		{"run.dcd", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		{"run.xz", "\xfd7zXZ\x00", "unpack it first"},
		{"run.psf", "PSF\n", "write a topology as PDB or GRO"},
		{"run.tpr", "\x00\x00\x00\x0f\x00\x00\x00\x0eVERSION", "binary file of no known format"},
	} {
		_, err := inputFrom(c.name, []byte(c.content))
		expectRefusal(t, err, c.want)
	}
	_, err := ReadTable("testdata/formats/helix.xtc")
	expectRefusal(t, err, "is a trajectory (xtc), not a table")
	_, err = ReadTopology("testdata/formats/helix.dcd")
	expectRefusal(t, err, "give a PDB or GRO file")
}
