// Package xtc reads GROMACS's compressed trajectories.
//
// A frame is, in big-endian words: a magic number, the number of atoms, the step, the time,
// nine reals of the box, the number of atoms again, and the positions. Up to nine atoms are
// stored as plain reals, and more as packed integers.
package xtc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/fastcommittor/committor/md/internal/frame"
)

const (
	magic         = 1995
	magicLarge    = 2023 // the same, with a 64-bit length of the packed positions
	headerBytes   = 4 * 14
	maxPlainAtoms = 9
)

// Matches reports whether a file that starts with head is an XTC file.
func Matches(head []byte) bool {
	return len(head) >= 4 && (frame.XDR(head).Int(0) == magic || frame.XDR(head).Int(0) == magicLarge)
}

// A Reader streams frames.
type Reader struct{ bytes frame.Bytes }

// NewReader returns a reader of the frames in r.
func NewReader(r io.Reader) *Reader { return &Reader{frame.Bytes{In: r}} }

// Next implements frame.Reader.
func (r *Reader) Next(f *frame.Frame) error { return r.read(f, true) }

// Skip is Next without the unpacking, which takes most of the time. It leaves
// the right number of positions in f, with no meaning.
func (r *Reader) Skip(f *frame.Frame) error { return r.read(f, false) }

func (r *Reader) read(f *frame.Frame, unpack bool) error {
	block, err := r.bytes.Start(headerBytes)
	if err != nil {
		return err
	}
	header := frame.XDR(block)
	atoms := header.Int(1)
	if !Matches(header) || atoms != header.Int(13) {
		return errors.New("no XTC frame starts here; the file is damaged, so keep the frames before it with gmx trjconv -e")
	}
	if err := frame.CheckAtoms(atoms); err != nil {
		return err
	}
	time := frame.Decimal(header.Float(3))
	var box [3][3]float64
	header[4*4:].Vectors(box[:], 4)

	if atoms <= maxPlainAtoms {
		err = r.readPlain(f, atoms)
	} else {
		err = r.readPacked(f, atoms, header.Int(0) == magicLarge, unpack)
	}
	f.Box, f.Time, f.HasTime = box, time, true
	return err
}

func (r *Reader) readPlain(f *frame.Frame, atoms int) error {
	block, err := r.bytes.Read(12 * atoms)
	if err != nil {
		return err
	}
	f.Reset(atoms)
	frame.XDR(block).Vectors(f.Positions, 4)
	return nil
}

func (r *Reader) readPacked(f *frame.Frame, atoms int, large, unpack bool) error {
	words := 9
	if large {
		words++
	}
	block, err := r.bytes.Read(4 * words)
	if err != nil {
		return err
	}
	header := frame.XDR(block)
	grid := grid{spacing: 1 / header.Float(0), stepBits: header.Int(7)}
	for k := range 3 {
		grid.low[k] = header.Int(1 + k)
		grid.size[k] = header.Int(4+k) - grid.low[k] + 1
	}
	length := header.Int(8)
	if large {
		length = int(binary.BigEndian.Uint64(header[4*8:]))
	}
	// An atom takes at least 2 bits and at most 102.
	if length < atoms/4 || length > 13*atoms+8 {
		return fmt.Errorf("%d bytes cannot hold %d atoms; the file is damaged", length, atoms)
	}
	packed, err := r.bytes.Read((length + 3) &^ 3)
	if err != nil {
		return err
	}
	if f.Reset(atoms); !unpack {
		return nil
	}
	return grid.unpack(f.Positions, packed)
}
