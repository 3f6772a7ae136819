// Package frame holds what the readers of trajectories have in common.
package frame

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/fastcommittor/committor/md/internal/text"
)

// MaxAtoms is the most atoms that a frame may have.
const MaxAtoms = 100_000_000

// Angstrom is one ångström in nm.
const Angstrom = 0.1

// ErrCut says that the file ends inside a frame.
var ErrCut = errors.New("the file ends inside a frame")

// A Frame is md.Frame, which converts to it.
type Frame struct {
	Positions [][3]float64
	Box       [3][3]float64
	Time      float64
	HasTime   bool
}

// A Reader streams the frames of one format.
type Reader interface {
	// Next overwrites f. It returns io.EOF after the last frame, and ErrCut if that is incomplete.
	Next(f *Frame) error
}

// Reset gives f room for so many atoms, and no box or time.
func (f *Frame) Reset(atoms int) {
	*f = Frame{Positions: slices.Grow(f.Positions[:0], atoms)[:atoms]}
}

// CheckAtoms refuses a number of atoms that no real frame has.
func CheckAtoms(atoms int) error {
	if atoms < 1 || atoms > MaxAtoms {
		return fmt.Errorf("it claims %d atoms, outside the range 1 to %d; the file is damaged", atoms, MaxAtoms)
	}
	return nil
}

// CutAtEOF turns the end of the input, met inside a frame, into ErrCut.
func CutAtEOF(err error) error {
	if err == io.EOF || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCut
	}
	return err
}

// Decimal returns the shortest decimal fraction that rounds to t, so that a time of 0.2 stays 0.2.
func Decimal(t float32) float64 {
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		if rounded := math.Round(float64(t)*scale) / scale; float32(rounded) == t {
			return rounded
		}
	}
	return float64(t)
}

var titleTime = regexp.MustCompile(`(?:^|[\s,])t=\s*([-+.\deE]+)`)

// TimeInTitle finds the "t= 12.5" that GROMACS writes in the title of a frame.
func TimeInTitle(title []byte) (ps float64, ok bool) {
	if match := titleTime.FindSubmatch(title); match != nil {
		return text.Float(match[1])
	}
	return 0, false
}
