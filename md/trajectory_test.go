package md

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fastcommittor/committor/internal/testenv"
)

// helixFormats are those in which testdata/formats/write.py saved its helix.
var helixFormats = []Format{XTC, TRR, DCD, PDB, GRO, XYZ}

func helixPosition(frame, atom int) []float64 {
	angle := float64(atom + frame)
	return []float64{0.15 * math.Cos(angle), 0.15 * math.Sin(angle), 0.05*float64(atom) + float64(frame)}
}

func TestHelixInEveryFormat(t *testing.T) {
	tolerances := map[Format]float64{XTC: 5.1e-4, GRO: 5.1e-4, PDB: 5.1e-5, XYZ: 5.1e-5, TRR: 1e-6, DCD: 1e-6}
	for _, format := range helixFormats {
		t.Run(string(format), func(t *testing.T) {
			name := "helix." + string(format)
			frames, _, err := framesFrom(name, sampleFile(t, name), TrajectoryOptions{})
			if err != nil || len(frames) != 3 {
				t.Fatalf("got %d frames, %v", len(frames), err)
			}
			for i, f := range frames {
				for atom := range 12 {
					expectValues(t, "position", f.Positions[atom][:], helixPosition(i, atom), tolerances[format])
				}
				if lengths, degrees := f.Cell(); format != XYZ {
					expectValues(t, "cell", slices.Concat(lengths[:], degrees[:]), []float64{3, 4, 5, 80, 70, 60}, 2e-4)
				}
				timed := format == XTC || format == TRR || format == GRO
				if f.HasTime != timed || timed && f.Time != []float64{10, 10.2, 10.4}[i] {
					t.Errorf("frame %d has the time %v, %v", i, f.Time, f.HasTime)
				}
			}
		})
	}
}

func TestTextTrajectoriesAsTheyAreSaved(t *testing.T) {
	for _, name := range []string{"helix.pdb", "helix.gro", "helix.xyz"} {
		clean := string(sampleFile(t, name))
		want, _, _ := framesFrom(name, []byte(clean), TrajectoryOptions{})
		for how, content := range map[string]string{
			"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
			"CR":               strings.ReplaceAll(clean, "\n", "\r"),
			"blanks end lines": strings.ReplaceAll(clean, "\n", "  \n"),
			"byte-order mark":  "\ufeff" + clean,
			"UTF-16":           inUTF16("\ufeff"+clean, binary.LittleEndian),
			"no last line end": strings.TrimRight(clean, "\n"),
			"blank lines":      clean + "\n\n",
			"gzip":             string(gzipped([]byte(clean))),
		} {
			if got, _, err := framesFrom(name, []byte(content), TrajectoryOptions{}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: got %d frames that differ, %v", name, how, len(got), err)
			}
		}
	}
}

// A crash can cut a file anywhere after its first frame. What is kept must be whole frames.
func TestTrajectoryCutAtEveryByte(t *testing.T) {
	for _, format := range helixFormats {
		name := "helix." + string(format)
		content := sampleFile(t, name)
		whole, _, _ := framesFrom(name, content, TrajectoryOptions{})
		kept, warned := 1, 0
		for end := len(content) * 6 / 10; end < len(content); end++ {
			frames, warnings, err := framesFrom(name, content[:end], TrajectoryOptions{LengthUnit: "angstrom"})
			if err != nil || len(frames) < kept || !reflect.DeepEqual(frames, whole[:len(frames)]) {
				t.Fatalf("%s cut at %d: %d frames after %d, %v", name, end, len(frames), kept, err)
			}
			kept = len(frames)
			if strings.Contains(strings.Join(warnings, ""), "cut short") {
				warned++
			}
		}
		if warned < len(content)*3/10 {
			t.Errorf("%s: only %d cuts got a warning", name, warned)
		}
		_, _, err := framesFrom(name, content[:100], TrajectoryOptions{})
		expectRefusal(t, err, name+": it ")
	}
}

func TestZerosAfterACrash(t *testing.T) {
	for _, name := range []string{"helix.xtc", "helix.trr", "helix.dcd"} {
		frames, warnings, err := framesFrom(name, append(sampleFile(t, name), make([]byte, 5000)...), TrajectoryOptions{})
		if err != nil || len(frames) != 3 {
			t.Errorf("%s: got %d frames, %v", name, len(frames), err)
		}
		expectWarning(t, warnings, "frame 4 is cut short")
	}
}

func TestXTCMatchesMDTraj(t *testing.T) {
	dir := t.TempDir()
	if out, err := exec.Command(testenv.Python(t, "mdtraj"), "testdata/formats/write.py", "random", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for i := range 120 {
		path := filepath.Join(dir, fmt.Sprint(i, ".xtc"))
		content, _ := os.ReadFile(path) // a missing file fails below
		want, _ := os.ReadFile(path + ".raw")
		frames, _, err := framesFrom(path, content, TrajectoryOptions{})
		var got []byte
		for _, f := range frames {
			got, _ = binary.Append(got, binary.LittleEndian, f.Positions)
		}
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("file %d differs (%v)", i, err)
		}
	}
}

func encoded(order binary.ByteOrder, values ...any) (b []byte) {
	for _, value := range values {
		b, _ = binary.Append(b, order, value)
	}
	return b
}

// A dcdSample is a file of two frames of two atoms, at (1, 3, 5) and (2, 4, 6) Å, and then
// 10 Å further.
type dcdSample struct {
	order          binary.ByteOrder
	wideMarkers    bool
	firstAtomFixed bool
	claimed        int32
	cell           []float64
}

func (s dcdSample) bytes() (file []byte) {
	record := func(values ...any) {
		body := encoded(s.order, values...)
		var marker any = int32(len(body))
		if s.wideMarkers {
			marker = int64(len(body))
		}
		file = append(file, encoded(s.order, marker, body, marker)...)
	}
	const twoFemtoseconds = 0.002 * 20.45482706 // in AKMA units, as NAMD has them
	words := [20]int32{0: s.claimed, 1: 1000, 2: 500, 9: int32(math.Float32bits(twoFemtoseconds)), 10: int32(len(s.cell) / 6), 19: 24}
	if s.firstAtomFixed {
		words[8] = 1
	}
	record([]byte("CORD"), words)
	record(int32(1), bytes.Repeat([]byte(" "), 80))
	record(int32(2))
	if s.firstAtomFixed {
		record(int32(2))
	}
	for frame := range 2 {
		if s.cell != nil {
			record(s.cell)
		}
		for axis := range 3 {
			first := float32(1 + 2*axis + 10*frame)
			record([]float32{first, first + 1}[frame*int(words[8]):])
		}
	}
	return file
}

func dcdSamples() map[string]dcdSample {
	return map[string]dcdSample{
		"degrees":      {order: binary.LittleEndian, claimed: 2, cell: []float64{30, 60, 40, 90, 90, 50}},
		"cosines":      {order: binary.BigEndian, claimed: 2, cell: []float64{30, 0.5, 40, 0, 0, 50}},
		"wide markers": {order: binary.LittleEndian, wideMarkers: true},
		"fixed atom":   {order: binary.LittleEndian, claimed: 2, firstAtomFixed: true},
		"claims more":  {order: binary.LittleEndian, claimed: 1e9},
		"claims fewer": {order: binary.BigEndian, claimed: 1},
	}
}

func TestDCDDialects(t *testing.T) {
	for name, s := range dcdSamples() {
		t.Run(name, func(t *testing.T) {
			frames, warnings, err := framesFrom("run.dcd", s.bytes(), TrajectoryOptions{})
			if err != nil || len(frames) != 2 {
				t.Fatalf("got %d frames, %v", len(frames), err)
			}
			last, want := frames[1], []float64{1.1, 1.3, 1.5, 1.2, 1.4, 1.6}
			if s.firstAtomFixed {
				copy(want, []float64{0.1, 0.3, 0.5})
			}
			expectValues(t, "positions", slices.Concat(last.Positions[0][:], last.Positions[1][:]), want, 1e-12)
			expectValues(t, "times", []float64{frames[0].Time, last.Time}, []float64{2, 3}, 1e-12)
			if lengths, degrees := last.Cell(); s.cell != nil {
				expectValues(t, "cell", slices.Concat(lengths[:], degrees[:]), []float64{3, 4, 5, 90, 90, 60}, 1e-9)
			}
			warning := ""
			if strings.HasPrefix(name, "claims") {
				warning = fmt.Sprintf("claims %d frames, but it holds 2", s.claimed)
			}
			expectWarning(t, warnings, warning)
		})
	}
}

// doubleTRR has, in double precision, a frame of forces alone and then one of positions and velocities.
func doubleTRR() []byte {
	header := func(positions, velocities, forces int32) []byte {
		return encoded(binary.BigEndian, []int32{1993, 13, 12}, []byte("GMX_trn_file"), [13]int32{2: 72, 7: positions, 8: velocities, 9: forces, 10: 1})
	}
	box := [9]float64{0: 3, 4: 4, 8: 5}
	return encoded(binary.BigEndian,
		header(0, 0, 24), []float64{0.05, 0}, box, []float64{7, 8, 9},
		header(24, 24, 0), []float64{0.1, 0}, box, []float64{0.1, 0.2, 0.3, 4, 5, 6})
}

func TestTRRInDoublePrecision(t *testing.T) {
	frames, _, err := framesFrom("run.trr", doubleTRR(), TrajectoryOptions{})
	want := []Frame{{Positions: [][3]float64{{0.1, 0.2, 0.3}}, Box: [3][3]float64{{3, 0, 0}, {0, 4, 0}, {0, 0, 5}}, Time: 0.1, HasTime: true}}
	if err != nil || !reflect.DeepEqual(frames, want) {
		t.Errorf("got %v, %v", frames, err)
	}
}

const extendedXYZ = "2\nLattice=\"20 0 0 0 20 0 0 0 20\" Properties=species:S:1:id:I:1:pos:R:3\nC 1 0 0 0\nO 2 1.2 0 0\n"

func TestUnitOfXYZ(t *testing.T) {
	for _, c := range []struct {
		content, unit, warning string
		x, box                 float64
	}{
		{"2\n\nC 0 0 0\nO 1.2 0 0\n", "", "taking Å", 0.12, 0},
		{"2\n\nC 0 0 0\nO 0.12 0 0\n", "", "taking nm", 0.12, 0},
		{"2\n\nC 0 0 0\nO 1.2 0 0\n", "nm", "", 1.2, 0},
		{"2\n9 9 9\nX 0 0 0\nX 6 0 0\n", "", "as PLUMED writes", 6, 9},
		{extendedXYZ, "angstrom", "", 0.12, 2},
	} {
		frames, warnings, err := framesFrom("run.xyz", []byte(c.content), TrajectoryOptions{LengthUnit: c.unit})
		if err != nil {
			t.Fatal(err)
		}
		expectValues(t, c.content, []float64{frames[0].Positions[1][0], frames[0].Box[2][2]}, []float64{c.x, c.box}, 1e-12)
		expectWarning(t, warnings, c.warning)
	}
}

func TestDamagedTrajectoriesAreRefused(t *testing.T) {
	patched := func(name string, at int, value any) []byte {
		content := sampleFile(t, name)
		copy(content[at:], encoded(binary.BigEndian, value))
		return content
	}
	replaced := func(name, old, new string) []byte {
		return bytes.Replace(sampleFile(t, name), []byte(old), []byte(new), 1)
	}
	for _, c := range []struct {
		name    string
		content []byte
		want    string
	}{
		{"a.xtc", patched("helix.xtc", 4, int32(13)), "no XTC frame starts here"},
		{"a.xtc", patched("helix.xtc", 88, int32(1e9)), "bytes cannot hold 12 atoms"},
		{"a.trr", patched("helix.trr", 120, float32(math.NaN())), "not a finite number"},
		{"a.trr", patched("helix.trr", 64, int32(-1)), "claims -1 atoms"},
		{"a.dcd", bytes.Repeat(sampleFile(t, "helix.dcd"), 2), "frame 4: a record has the wrong length"},
		{"a.gro", replaced("helix.gro", " 12\n", " 11\n"), "should be the box"},
		{"a.pdb", replaced("helix.pdb", "   1.500", "********"), "columns 31 to 54"},
		{"a.xyz", []byte("1\n\nC 0 0 0\n2\n\nC 0 0 0\nC 1 1 1\n"), "frame 2: it has 2 atoms, but the first frame has 1"},
	} {
		_, _, err := framesFrom(c.name, c.content, TrajectoryOptions{})
		expectRefusal(t, err, c.want)
	}
}
