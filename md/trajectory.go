package md

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/fastcommittor/committor/md/internal/dcd"
	"github.com/fastcommittor/committor/md/internal/frame"
	"github.com/fastcommittor/committor/md/internal/gro"
	"github.com/fastcommittor/committor/md/internal/pdb"
	"github.com/fastcommittor/committor/md/internal/text"
	"github.com/fastcommittor/committor/md/internal/trr"
	"github.com/fastcommittor/committor/md/internal/xtc"
	"github.com/fastcommittor/committor/md/internal/xyz"
)

// A Frame is one configuration, as its file stores it.
type Frame struct {
	Positions [][3]float64  // nm
	Box       [3][3]float64 // the cell vectors as rows, in nm and in any orientation; zero if there is no cell
	Time      float64       // ps
	HasTime   bool
}

// HasBox reports whether the frame has a periodic cell.
func (f *Frame) HasBox() bool { return f.Box != [3][3]float64{} }

// Cell returns the lengths of the cell vectors in nm, and the angles α, β and γ between them in degrees.
func (f *Frame) Cell() (lengths, degrees [3]float64) { return frame.LengthsAndAngles(f.Box) }

// TrajectoryOptions supplies what a file leaves unsaid. The zero value is the default.
type TrajectoryOptions struct {
	// LengthUnit is "nm" or "angstrom", for XYZ files. If it is empty, the unit is judged
	// from the distances between atoms, with a warning.
	LengthUnit string
}

func (o TrajectoryOptions) unit() (float64, error) {
	switch strings.ToLower(o.LengthUnit) {
	case "":
		return 0, nil
	case "nm":
		return 1, nil
	case "angstrom", "a", "å":
		return frame.Angstrom, nil
	}
	return 0, fmt.Errorf("unknown unit of length %q; give nm or angstrom", o.LengthUnit)
}

// A Trajectory streams the frames of a file, holding one at a time.
type Trajectory struct {
	in     *input
	reader frame.Reader
	lines  *text.Lines // nil for a binary format
	first  *Frame      // read by OpenTrajectory, until Next hands it over
	atoms  int
	frames int
	err    error
}

// OpenTrajectory opens an XTC, DCD, TRR, PDB, GRO or XYZ file, which must hold at least one
// whole frame.
func OpenTrajectory(path string, options TrajectoryOptions) (*Trajectory, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	t, err := newTrajectory(in, options)
	if err != nil {
		in.file.Close()
	}
	return t, err
}

func newTrajectory(in *input, options TrajectoryOptions) (*Trajectory, error) {
	unit, err := options.unit()
	if err != nil {
		return nil, err
	}
	t := &Trajectory{in: in, first: new(Frame)}
	switch in.format {
	case XTC:
		t.reader = xtc.NewReader(in.content)
	case TRR:
		t.reader = trr.NewReader(in.content)
	case DCD:
		t.reader, err = dcd.NewReader(in.content, in.warn)
	case PDB:
		t.lines = in.lines()
		t.reader = pdb.NewReader(t.lines)
	case GRO:
		t.lines = in.lines()
		t.reader = gro.NewReader(t.lines)
	case XYZ:
		t.lines = in.lines()
		t.reader = xyz.NewReader(t.lines, unit, in.warn)
	default:
		return nil, in.wrongKind("a trajectory in XTC, DCD, TRR, PDB, GRO or XYZ")
	}
	if err == nil {
		err = t.read(t.first, t.reader.Next, true)
	}
	if err != nil {
		return nil, in.named(explainFirstFrame(err))
	}
	t.atoms = len(t.first.Positions)
	return t, nil
}

func explainFirstFrame(err error) error {
	switch err {
	case io.EOF:
		return errors.New("it holds no positions of atoms; check that the run wrote any")
	case frame.ErrCut:
		return errors.New("it ends before its first frame does; copy or write the file again")
	}
	return err
}

// Format returns the format of the file.
func (t *Trajectory) Format() Format { return t.in.format }

// Atoms returns the number of atoms, which is the same in every frame.
func (t *Trajectory) Atoms() int { return t.atoms }

// Warnings returns the warnings so far. They are complete once Next has returned io.EOF.
func (t *Trajectory) Warnings() []string { return t.in.warnings }

// Close closes the file.
func (t *Trajectory) Close() error { return t.in.file.Close() }

// Next overwrites f with the next frame, reusing its positions. After the last whole frame
// it returns io.EOF, and f holds nothing of use.
func (t *Trajectory) Next(f *Frame) error { return t.advance(f, t.reader.Next, true) }

// Skip is [Trajectory.Next] for a frame whose positions are not needed: in f, only the box
// and the time mean anything. For XTC it is many times faster.
func (t *Trajectory) Skip(f *Frame) error {
	if packed, ok := t.reader.(*xtc.Reader); ok {
		return t.advance(f, packed.Skip, false)
	}
	return t.Next(f)
}

func (t *Trajectory) advance(f *Frame, next func(*frame.Frame) error, withPositions bool) error {
	if t.first != nil {
		positions := append(f.Positions[:0], t.first.Positions...)
		*f, t.first = *t.first, nil
		f.Positions = positions
		return nil
	}
	if t.err != nil {
		return t.err
	}
	switch err := t.read(f, next, withPositions); {
	case err == frame.ErrCut, err == io.EOF && t.lines != nil && t.lines.Truncated():
		t.in.warn(fmt.Sprintf("frame %d is cut short, as by a crash; kept the %d before it", t.frames+1, t.frames))
		t.err = io.EOF
	case err == io.EOF:
		t.err = io.EOF
	case err != nil:
		t.err = t.in.named(fmt.Errorf("frame %d: %w", t.frames+1, err))
	}
	return t.err
}

func (t *Trajectory) read(f *Frame, next func(*frame.Frame) error, withPositions bool) error {
	if err := next((*frame.Frame)(f)); err != nil {
		return err
	}
	if t.frames > 0 && len(f.Positions) != t.atoms {
		return fmt.Errorf("it has %d atoms, but the first frame has %d; put each system in a file of its own", len(f.Positions), t.atoms)
	}
	if !f.isFinite(withPositions) {
		return errors.New("a position, the box or the time is not a finite number; if the run blew up here, cut the file before this frame")
	}
	t.frames++
	return nil
}

func (f *Frame) isFinite(withPositions bool) bool {
	sum, positions := f.Time, f.Positions
	if !withPositions {
		positions = nil
	}
	for _, vectors := range [][][3]float64{positions, f.Box[:]} {
		for i := range vectors {
			sum += vectors[i][0] + vectors[i][1] + vectors[i][2]
		}
	}
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
