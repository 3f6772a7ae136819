package md

import (
	"math"
	"runtime/metrics"
	"strconv"
	"strings"
	"testing"

	"github.com/fastcommittor/committor/md/internal/text"
)

// fuzzReader checks that read never panics, names the file in its errors, and allocates in
// proportion to the file, whatever sizes that claims.
func fuzzReader(f *testing.F, name string, read func(t *testing.T, content []byte) error, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		before := allocated()
		if err := read(t, content); err != nil && !strings.HasPrefix(err.Error(), name) {
			t.Errorf("the error does not name the file: %v", err)
		}
		if used := allocated() - before; used > 32<<20+4000*uint64(len(content)) {
			t.Errorf("%d bytes made the reader allocate %d", len(content), used)
		}
	})
}

func fuzzTrajectory(f *testing.F, format Format, seeds ...[]byte) {
	name := "helix." + string(format)
	fuzzReader(f, name, func(t *testing.T, content []byte) error {
		frames, _, err := framesFrom(name, content, TrajectoryOptions{})
		for _, frame := range frames {
			if len(frame.Positions) == 0 || len(frame.Positions) != len(frames[0].Positions) {
				t.Fatalf("a frame has %d atoms, and the first has %d", len(frame.Positions), len(frames[0].Positions))
			}
		}
		if format.HasTopology() {
			if top, err := topologyFrom(name, string(content)); err == nil && len(top.Atoms) != len(top.Frame.Positions) {
				t.Fatalf("%d atoms have %d positions", len(top.Atoms), len(top.Frame.Positions))
			}
		}
		return err
	}, append(seeds, sampleFile(f, name))...)
}

func FuzzXTC(f *testing.F) { fuzzTrajectory(f, XTC) }
func FuzzTRR(f *testing.F) { fuzzTrajectory(f, TRR, doubleTRR()) }
func FuzzPDB(f *testing.F) { fuzzTrajectory(f, PDB, []byte(mixedPDB)) }
func FuzzGRO(f *testing.F) { fuzzTrajectory(f, GRO) }
func FuzzXYZ(f *testing.F) { fuzzTrajectory(f, XYZ, []byte(extendedXYZ)) }

func FuzzDCD(f *testing.F) {
	var seeds [][]byte
	for _, sample := range dcdSamples() {
		seeds = append(seeds, sample.bytes())
	}
	fuzzTrajectory(f, DCD, seeds...)
}

func fuzzTable(f *testing.F, seeds ...string) {
	var contents [][]byte
	for _, seed := range seeds {
		contents = append(contents, []byte(seed))
	}
	fuzzReader(f, "table", func(t *testing.T, content []byte) error {
		table, err := tableFrom("table", string(content))
		if err != nil {
			return err
		}
		if width := len(table.Names); len(table.Values) != table.Rows*width || len(table.Periods) != width || len(table.Runs) == 0 {
			t.Fatalf("the parts do not fit: %+v", table)
		}
		for _, v := range table.Values {
			if math.IsNaN(v - v) {
				t.Fatalf("the table holds %v", v)
			}
		}
		return nil
	}, contents...)
}

func FuzzCOLVAR(f *testing.F) {
	long := "#! FIELDS a\n" + strings.Repeat("1\n", 200) + "-2.5e3\n 4\n"
	fuzzTable(f, savedTables()["PLUMED"][0], long, "#! FIELDS time walker a\n0 1 2\n1 3#! FIELDS a time walker\n1 5 6\n")
}

func FuzzColvars(f *testing.F) { fuzzTable(f, colvarsSample) }
func FuzzXVG(f *testing.F)     { fuzzTable(f, savedTables()["GROMACS"][0], ramaSample) }

func FuzzCSV(f *testing.F) {
	seeds := []string{",0,1\n0,1.5,2.5\n", "time,walker,\n0,x,\n5,y\n"}
	for _, saved := range savedTables() {
		seeds = append(seeds, saved[0])
	}
	fuzzTable(f, seeds...)
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-1.25", "9007199254740993", "1e23", "4.9e-324", ".5D+2", "0.000000000000000000001"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		got, ok := text.Number([]byte(cell), '.')
		want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(cell), 64)
		if ok && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
			t.Errorf("%q is %v, but strconv says %v, %v", cell, got, want, err)
		}
	})
}
