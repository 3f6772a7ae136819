package arrays

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	matHeaderSize = 128
	matTagSize    = 8
	matRemedy     = "save('data.mat', '-v7')"
	// maxMATHead covers the flags, axes and name that precede the values.
	maxMATHead = 1024

	miMatrix     = 14
	miCompressed = 15

	mxOpaque    = 17
	flagComplex = 0x800
	flagLogical = 0x200
)

// matStorage gives the NumPy type of each numeric element type. MATLAB stores
// an array in the narrowest one that holds its values.
var matStorage = map[uint32]string{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}

var (
	matNumericClasses = map[uint32]string{
		6: "float64", 7: "float32", 8: "int8", 9: "uint8", 10: "int16",
		11: "uint16", 12: "int32", 13: "uint32", 14: "int64", 15: "uint64",
	}
	matOtherClasses = map[uint32]string{1: "cell", 2: "struct", 4: "char", 5: "sparse"}
)

func isMAT(head []byte) bool {
	if bytes.HasPrefix(head, []byte("MATLAB ")) && bytes.Contains(head, []byte("MAT-file")) {
		return true
	}
	return len(head) == matHeaderSize && (string(head[124:]) == "\x00\x01IM" || string(head[124:]) == "\x01\x00MI")
}

func (f *File) listMAT(r io.ReaderAt, size int64, head []byte) error {
	if len(head) < matHeaderSize {
		return errCut
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(head[126:]) == "MI" {
		order = binary.BigEndian
	}
	if order.Uint16(head[124:]) != 0x0100 {
		return errors.New("this is a MAT file of version 7.3 (HDF5), which fcm does not read; " +
			"load it in MATLAB and save it again with " + matRemedy + ", in several files if a variable is over 2 GB")
	}
	for offset := int64(matHeaderSize); offset < size; {
		var tag [matTagSize]byte
		if err := readAt(r, tag[:], offset); err != nil {
			return err
		}
		length := int64(order.Uint32(tag[4:]))
		if offset+matTagSize+length > size {
			return errCut
		}
		var err error
		switch order.Uint32(tag[:]) {
		case miMatrix:
			element := io.NewSectionReader(r, offset, matTagSize+length)
			err = f.addMATVariable(element, element.Size(), element, order)
		case miCompressed:
			err = f.addCompressedVariable(io.NewSectionReader(r, offset+matTagSize, length), order)
		default:
			err = errDamaged
		}
		if err != nil {
			return fmt.Errorf("the variable at byte %d: %w", offset, err)
		}
		offset += matTagSize + length
	}
	return nil
}

func (f *File) addCompressedVariable(stored *io.SectionReader, order binary.ByteOrder) error {
	open := func() (io.ReadCloser, error) { return zlib.NewReader(io.NewSectionReader(stored, 0, stored.Size())) }
	stream, err := open()
	if err != nil {
		return errDamaged
	}
	defer stream.Close()
	var tag [matTagSize]byte
	if _, err := io.ReadFull(stream, tag[:]); err != nil || order.Uint32(tag[:]) != miMatrix {
		return errDamaged
	}
	data, err := f.newPacked(open, stored.Size(), matTagSize+uint64(order.Uint32(tag[4:])))
	if err != nil {
		return err
	}
	return f.addMATVariable(io.MultiReader(bytes.NewReader(tag[:]), damageReader{stream}), data.size, data, order)
}

// addMATVariable lists the matrix element of the given size that stream and
// data both hold.
func (f *File) addMATVariable(stream io.Reader, size int64, data io.ReaderAt, order binary.ByteOrder) error {
	if size == matTagSize {
		return nil
	}
	head, err := io.ReadAll(io.LimitReader(stream, min(size, maxMATHead)))
	if err != nil {
		return err
	}
	fields := matFields{head: head, order: order, next: matTagSize}
	a := &Array{fortran: true, data: data}
	flagBytes := fields.content()
	if len(flagBytes) < 4 {
		return errDamaged
	}
	flags := order.Uint32(flagBytes)
	class := flags & 0xff
	if class != mxOpaque {
		for axes := fields.content(); len(axes) >= 4; axes = axes[4:] {
			a.Shape = append(a.Shape, int(order.Uint32(axes)))
		}
	}
	name := string(fields.content())
	a.Type, a.unusable = matClass(flags)
	var length int64
	if a.unusable == nil {
		var storage uint32
		storage, a.offset, length = fields.tag()
		var unknown error
		a.dtype, _, unknown = parseDtype(matStorage[storage])
		a.dtype.bigEndian = order == binary.BigEndian
		fields.failed = fields.failed || unknown != nil || a.offset+length > size
	}
	if fields.failed {
		return errDamaged
	}
	if name != "" { // the nameless variable holds MATLAB's own objects
		f.add(name, func() (*Array, error) { return a, a.checkSize(length) })
	}
	return nil
}

func matClass(flags uint32) (name string, unusable error) {
	name, numeric := matNumericClasses[flags&0xff]
	switch {
	case numeric && flags&flagComplex != 0:
		return "complex", errors.New("it holds complex numbers; save its real part")
	case numeric && flags&flagLogical != 0:
		return "bool", nil
	case numeric:
		return name, nil
	}
	name, known := matOtherClasses[flags&0xff]
	if !known {
		name = "object"
	}
	return name, fmt.Errorf("it is a MATLAB %s array; save its numbers as a full matrix, in a variable of their own", name)
}

// matFields walks over the subelements at the head of a variable.
type matFields struct {
	head   []byte
	order  binary.ByteOrder
	next   int64
	failed bool
}

// tag returns the type of the next subelement, and where its content lies.
func (m *matFields) tag() (kind uint32, offset, length int64) {
	at := m.next
	if at+matTagSize > int64(len(m.head)) {
		m.failed = true
		return 0, 0, 0
	}
	kind = m.order.Uint32(m.head[at:])
	if small := kind >> 16; small != 0 { // up to four bytes share the tag
		m.next += matTagSize
		return kind & 0xffff, at + 4, int64(min(small, 4))
	}
	length = int64(m.order.Uint32(m.head[at+4:]))
	m.next += matTagSize + (length+7)/8*8
	return kind, at + matTagSize, length
}

func (m *matFields) content() []byte {
	_, offset, length := m.tag()
	if offset+length > int64(len(m.head)) {
		m.failed = true
		return nil
	}
	return m.head[offset : offset+length]
}
