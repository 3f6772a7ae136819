package md

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

const mixedPDB = `CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1
ATOM      1  CA AALA A   7       1.000   2.000   3.000  0.60  0.00
ATOM      2  CA BALA A   7       1.100   2.000   3.000  0.40  0.00
ATOM      3 1HG1 ALA A   7       2.000   2.000   3.000  1.00  0.00
ATOM      4  SG  CYS A   7A   -100.000-200.000-300.000  1.00  0.00           S
TER
HETATM    6 CA    CA A   8       4.000   2.000   3.000  1.00  0.00
ATOM      7  OH2 TIP3    1       5.000   2.000   3.000  1.00  0.00      WT1
CONECT    4    1
CONECT    1    4    2
END
`

func TestTopologyOfPDB(t *testing.T) {
	top, err := topologyFrom("mixed.pdb", mixedPDB)
	if err != nil {
		t.Fatal(err)
	}
	want := []Atom{
		{"CA", "C", "ALA", 7, 0, "A", 0, false},
		{"1HG1", "H", "ALA", 7, 0, "A", 0, false},
		{"SG", "S", "CYS", 7, 1, "A", 0, false},
		{"CA", "Ca", "CA", 8, 2, "A", 1, true},
		{"OH2", "O", "TIP3", 1, 3, "WT1", 2, false},
	}
	if !reflect.DeepEqual(top.Atoms, want) || !reflect.DeepEqual(top.Bonds, [][2]int{{0, 2}}) || top.Frame.HasBox() {
		t.Errorf("got %+v", top)
	}
	expectValues(t, "position", top.Frame.Positions[2][:], []float64{-10, -20, -30}, 1e-12)
}

func TestGROAndPDBNameTheSameAtoms(t *testing.T) {
	gro, err := ReadTopology("testdata/formats/helix.gro")
	if err != nil {
		t.Fatal(err)
	}
	pdb, err := ReadTopology("testdata/formats/helix.pdb")
	if err != nil {
		t.Fatal(err)
	}
	for i := range pdb.Atoms {
		pdb.Atoms[i].Chain = ""
	}
	if len(gro.Atoms) != 12 || !reflect.DeepEqual(gro.Atoms, pdb.Atoms) {
		t.Errorf("GRO has %v\nPDB has %v", gro.Atoms, pdb.Atoms)
	}
}

func TestWrittenPDBReadsBack(t *testing.T) {
	top, err := topologyFrom("mixed.pdb", mixedPDB)
	if err != nil {
		t.Fatal(err)
	}
	// The cell is turned by 90° about z, so the positions must be turned back with it.
	turned := Frame{Positions: top.Frame.Positions, Box: [3][3]float64{{0, 3, 0}, {-4, 0, 0}, {0, 0, 5}}, Time: 2.5, HasTime: true}
	var file strings.Builder
	if err := WritePDB(&file, top, []Frame{top.Frame, turned}); err != nil {
		t.Fatal(err)
	}
	if again, err := topologyFrom("out.pdb", file.String()); err != nil || !reflect.DeepEqual(again, top) {
		t.Errorf("got %+v, %v from\n%s", again, err, &file)
	}
	frames, _, err := framesFrom("out.pdb", []byte(file.String()), TrajectoryOptions{})
	if err != nil || len(frames) != 2 || frames[1].Time != 2.5 {
		t.Fatalf("got %v, %v", frames, err)
	}
	expectValues(t, "turned position", frames[1].Positions[0][:], []float64{0.2, -0.1, 0.3}, 1e-12)

	top.Frame.Positions[0][0] = math.Pow10(4)
	expectRefusal(t, WritePDB(&file, top, []Frame{top.Frame}), "too far out")
}
