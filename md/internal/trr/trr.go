// Package trr reads GROMACS's full-precision trajectories.
//
// A frame is a header that gives the size in bytes of each block, the time and lambda, and
// then the blocks that are present: box, virial, pressure, positions, velocities and forces.
// Reals take 4 or 8 bytes, which only those sizes reveal.
package trr

import (
	"errors"
	"io"

	"github.com/fastcommittor/committor/md/internal/frame"
)

const magic = 1993

// The words of a header. Words 1 to 5 hold the string "GMX_trn_file".
const (
	wordBox        = 8
	wordVirial     = 9
	wordPressure   = 10
	wordPositions  = 13
	wordVelocities = 14
	wordForces     = 15
	wordAtoms      = 16
	headerWords    = 19
)

var errHeader = errors.New("no valid TRR frame starts here; the file is damaged, so keep the frames before it with gmx trjconv -e")

// Matches reports whether a file that starts with head is a TRR file.
func Matches(head []byte) bool { return len(head) >= 4 && frame.XDR(head).Int(0) == magic }

// A Reader streams the frames that have positions.
type Reader struct{ bytes frame.Bytes }

// NewReader returns a reader of the frames in r.
func NewReader(r io.Reader) *Reader { return &Reader{frame.Bytes{In: r}} }

// A layout gives the sizes in bytes of the parts of a frame.
type layout struct {
	atoms                         int
	real, box, tensors, positions int
	velocitiesAndForces           int
}

// Next implements frame.Reader.
func (r *Reader) Next(f *frame.Frame) error {
	for {
		header, err := r.bytes.Start(4 * headerWords)
		if err != nil {
			return err
		}
		sizes, err := layoutOf(header)
		if err != nil {
			return err
		}
		block, err := r.bytes.Read(2*sizes.real + sizes.box + sizes.tensors + sizes.positions)
		if err != nil {
			return err
		}
		if err := r.bytes.Skip(sizes.velocitiesAndForces); err != nil {
			return err
		}
		if sizes.positions > 0 {
			sizes.decode(f, block)
			return nil
		}
	}
}

func layoutOf(header frame.XDR) (layout, error) {
	if !Matches(header) {
		return layout{}, errHeader
	}
	atoms := header.Int(wordAtoms)
	if err := frame.CheckAtoms(atoms); err != nil {
		return layout{}, err
	}
	width := 0
	for _, word := range []int{wordBox, wordVirial, wordPressure, wordPositions, wordVelocities, wordForces} {
		size, reals := header.Int(word), 9
		if word >= wordPositions {
			reals = 3 * atoms
		}
		if width == 0 {
			width = size / reals
		}
		if size != 0 && size != width*reals {
			return layout{}, errHeader
		}
	}
	if width != 4 && width != 8 {
		return layout{}, errHeader
	}
	return layout{
		atoms:               atoms,
		real:                width,
		box:                 header.Int(wordBox),
		tensors:             header.Int(wordVirial) + header.Int(wordPressure),
		positions:           header.Int(wordPositions),
		velocitiesAndForces: header.Int(wordVelocities) + header.Int(wordForces),
	}, nil
}

func (l layout) decode(f *frame.Frame, block frame.XDR) {
	f.Reset(l.atoms)
	f.Time, f.HasTime = frame.Decimal(block.Float(0)), true
	if l.real == 8 {
		f.Time = block.Double(0)
	}
	block = block[2*l.real:]
	if l.box > 0 {
		block.Vectors(f.Box[:], l.real)
	}
	block[l.box+l.tensors:].Vectors(f.Positions, l.real)
}
