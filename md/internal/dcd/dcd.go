// Package dcd reads the trajectories of CHARMM, X-PLOR, NAMD, OpenMM and LAMMPS.
//
// The file is a series of Fortran records in either byte order, each between two copies of
// its length. After the header, a frame is an optional cell and a record for each of x, y
// and z, in ångströms.
package dcd

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/fastcommittor/committor/md/internal/frame"
)

var errRecord = errors.New("a record has the wrong length; the file is damaged, or is several DCD files joined end to end (give those separately)")

// A Reader streams frames.
type Reader struct {
	bytes  frame.Bytes
	order  binary.ByteOrder
	marker int // bytes in a record's length: 4 or 8
	header
	first  [][3]float64 // the first frame, if later ones leave out fixed atoms
	frames int
	warn   func(string)
}

// NewReader reads the header of r.
func NewReader(r io.Reader, warn func(string)) (*Reader, error) {
	reader := &Reader{bytes: frame.Bytes{In: r}, warn: warn}
	if err := reader.readHeader(); err != nil {
		return nil, err
	}
	return reader, nil
}

// Next implements frame.Reader. It reads to the end of the file, whatever the header claims.
func (r *Reader) Next(f *frame.Frame) error {
	err := r.readFrame(f)
	if err == nil {
		r.frames++
	} else if (err == io.EOF || err == frame.ErrCut) && r.claimed != 0 && r.claimed != r.frames {
		r.warn(fmt.Sprintf("its header claims %d frames, but it holds %d; using those", r.claimed, r.frames))
	}
	return err
}

func (r *Reader) readFrame(f *frame.Frame) error {
	stored := r.atoms
	if r.first != nil {
		stored = len(r.free)
	}
	firstLength := 4 * stored
	if r.hasCell {
		firstLength = cellBytes
	}
	start, err := r.bytes.Start(r.marker)
	if err != nil {
		return err
	}
	if r.length(start) != firstLength {
		return errRecord
	}
	var box [3][3]float64
	if r.hasCell {
		cell, err := r.body(cellBytes)
		if err != nil {
			return err
		}
		box = r.decodeCell(cell)
	}
	for axis := range 3 {
		read := r.record
		if axis == 0 && !r.hasCell {
			read = r.body
		}
		values, err := read(4 * stored)
		if err != nil {
			return err
		}
		if axis == 0 {
			f.Reset(r.atoms)
			copy(f.Positions, r.first)
		}
		r.decodeAxis(f.Positions, axis, values)
	}
	for range r.extraRecords {
		if _, err := r.anyRecord(); err != nil {
			return err
		}
	}
	if r.free != nil && r.first == nil {
		r.first = append(r.first, f.Positions...)
	}
	f.Box = box
	f.Time, f.HasTime = float64(r.firstStep+r.frames*r.interval)*r.timeStep, r.timeStep > 0
	return nil
}

func (r *Reader) decodeAxis(positions [][3]float64, axis int, values []byte) {
	for i := range len(values) / 4 {
		atom := i
		if r.first != nil {
			atom = r.free[i]
		}
		positions[atom][axis] = frame.Angstrom * float64(math.Float32frombits(r.order.Uint32(values[4*i:])))
	}
}

// record reads a record that must have n bytes.
func (r *Reader) record(n int) ([]byte, error) {
	start, err := r.bytes.Read(r.marker)
	if err != nil {
		return nil, err
	}
	if r.length(start) != n {
		return nil, errRecord
	}
	return r.body(n)
}

func (r *Reader) anyRecord() ([]byte, error) {
	start, err := r.bytes.Read(r.marker)
	if err != nil {
		return nil, err
	}
	return r.body(r.length(start))
}

// body reads the rest of a record whose opening length, n, has been read.
func (r *Reader) body(n int) ([]byte, error) {
	if n < 0 || n > 4*frame.MaxAtoms {
		return nil, errRecord
	}
	block, err := r.bytes.Read(n + r.marker)
	if err != nil {
		return nil, err
	}
	if r.length(block[n:]) != n {
		return nil, errRecord
	}
	return block[:n], nil
}

func (r *Reader) length(b []byte) int {
	if r.marker == 8 {
		return int(r.order.Uint64(b))
	}
	return r.integer(b, 0)
}

func (r *Reader) integer(b []byte, i int) int { return int(int32(r.order.Uint32(b[4*i:]))) }
