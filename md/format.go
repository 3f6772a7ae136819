package md

import (
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/md/internal/dcd"
	"github.com/fastcommittor/committor/md/internal/gro"
	"github.com/fastcommittor/committor/md/internal/pdb"
	"github.com/fastcommittor/committor/md/internal/table"
	"github.com/fastcommittor/committor/md/internal/text"
	"github.com/fastcommittor/committor/md/internal/trr"
	"github.com/fastcommittor/committor/md/internal/xtc"
	"github.com/fastcommittor/committor/md/internal/xyz"
)

// A Format is a kind of file.
type Format string

// The formats of trajectories.
const (
	XTC Format = "xtc"
	DCD Format = "dcd"
	TRR Format = "trr"
	PDB Format = "pdb"
	GRO Format = "gro"
	XYZ Format = "xyz"
)

// The formats of tables.
const (
	COLVAR  Format = "colvar"       // PLUMED
	Colvars Format = "colvars.traj" // the Colvars module of NAMD, LAMMPS and GROMACS
	XVG     Format = "xvg"          // GROMACS
	CSV     Format = "csv"          // divided by commas, semicolons, tabs or bars
	Columns Format = "columns"      // divided by blanks
)

// The formats of arrays.
const (
	NPY Format = "npy"
	NPZ Format = "npz"
	MAT Format = "mat"
)

// IsTrajectory reports whether [OpenTrajectory] reads the format.
func (f Format) IsTrajectory() bool {
	return slices.Contains([]Format{XTC, DCD, TRR, PDB, GRO, XYZ}, f)
}

// IsTable reports whether [OpenTable] and [ReadTable] read the format.
func (f Format) IsTable() bool {
	return slices.Contains([]Format{COLVAR, Colvars, XVG, CSV, Columns}, f)
}

// IsArray reports whether the format is NumPy's or MATLAB's.
func (f Format) IsArray() bool { return f == NPY || f == NPZ || f == MAT }

// HasTopology reports whether [ReadTopology] reads the format.
func (f Format) HasTopology() bool { return f == PDB || f == GRO }

// Detect returns the format of a file. It goes by the content, and by the name only where
// that leaves a doubt.
func Detect(path string) (Format, error) {
	in, err := openInput(path)
	if err != nil {
		return "", err
	}
	defer in.file.Close()
	if !in.format.IsTable() {
		return in.format, nil
	}
	rows, err := table.NewReader(in.lines(), in.warn)
	if err != nil {
		return "", in.named(err)
	}
	return Format(rows.Header.Format), nil
}

// binaryFormat returns the format that the first bytes announce, or "" if they announce none.
func binaryFormat(head []byte, extension string) (Format, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case xtc.Matches(head):
		return XTC, nil
	case trr.Matches(head):
		return TRR, nil
	case dcd.Matches(head):
		return DCD, nil
	case starts("\x93NUMPY"):
		return NPY, nil
	case starts("PK\x03\x04") && (extension == "xlsx" || extension == "ods"), starts("\xd0\xcf\x11\xe0"):
		return "", errors.New("it is a spreadsheet; save the sheet as CSV")
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return NPZ, nil
	case starts("MATLAB 5.0"), starts("MATLAB 7.3"):
		return MAT, nil
	case starts("CDF\x01"), starts("CDF\x02"), starts("\x89HDF"):
		return "", errors.New("it is a NetCDF or HDF5 file; convert it to XTC or DCD, with cpptraj or mdconvert")
	case starts("version https://git-lfs"):
		return "", errors.New("it is a Git LFS pointer, not the data; run git lfs pull")
	case Format(extension).IsArray():
		return Format(extension), nil // the reader of arrays says what is wrong with it
	case extension == "xtc" || extension == "trr" || extension == "dcd":
		return "", errors.New("it does not start as a file of " + strings.ToUpper(extension) + " coordinates does; it is damaged or misnamed")
	}
	return "", nil
}

// textFormat tells text trajectories from tables, for all of which it returns Columns.
func textFormat(head []byte, extension string) (Format, error) {
	if bytes.IndexByte(bytes.TrimRight(head[:min(len(head), 512)], "\x00"), 0) >= 0 {
		return "", errors.New("it is a binary file of no known format; give XTC, DCD, TRR, PDB, GRO, XYZ, a text table, npy, npz or MAT")
	}
	switch extension {
	case "pdb", "ent":
		return PDB, nil
	case "gro":
		return GRO, nil
	case "cif", "psf", "prmtop", "parm7", "top", "mol2", "lammpstrj":
		return "", errors.New("files of type ." + extension + " are not read; write a topology as PDB or GRO, and a trajectory as XTC or DCD")
	}
	var first [][]byte
	for lines := text.NewLines(bytes.NewReader(head)); ; {
		line, err := lines.Next()
		if err != nil {
			break
		}
		if pdb.IsAtom(line.Text) {
			return PDB, nil
		}
		if len(first) < 3 {
			first = append(first, bytes.Clone(line.Text))
		}
	}
	first = append(first, nil, nil, nil)
	_, countFirst := text.Int(first[0])
	_, countSecond := text.Int(first[1])
	switch {
	case extension == "xyz" && (countFirst || countSecond):
		return XYZ, nil
	case countSecond && gro.IsAtom(first[2]):
		return GRO, nil
	case countFirst && xyz.IsAtom(first[2]) && !xyz.IsAtom(first[1]):
		return XYZ, nil
	}
	return Columns, nil
}

// extensionOf returns the lowercase extension of a path, under that of any compression.
func extensionOf(path string) string {
	name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".bz2")
	return strings.TrimPrefix(filepath.Ext(name), ".")
}
