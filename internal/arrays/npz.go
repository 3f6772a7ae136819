package arrays

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"
)

func (f *File) listNPZ(r io.ReaderAt, size int64) error {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return errors.New("the archive's index is missing or damaged, as when a file is cut short; write or copy it again")
	}
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if isArray && !strings.HasPrefix(name, "__MACOSX/") {
			f.add(name, func() (*Array, error) { return f.openMember(r, size, member) })
		}
	}
	return nil
}

func (f *File) openMember(r io.ReaderAt, fileSize int64, member *zip.File) (*Array, error) {
	const encrypted = 1
	if member.Flags&encrypted != 0 || member.Method != zip.Store && member.Method != zip.Deflate {
		return nil, errors.New("it is encrypted, or compressed by another method than deflate; save it again with numpy.savez or numpy.savez_compressed")
	}
	offset, err := member.DataOffset()
	if err != nil {
		return nil, errDamaged
	}
	if offset < 0 || offset > fileSize || member.CompressedSize64 > uint64(fileSize-offset) {
		return nil, errCut
	}
	storedSize := int64(member.CompressedSize64)
	if member.Method == zip.Store {
		data := newChecked(io.NewSectionReader(r, offset, storedSize), member.CRC32)
		return readNPY(io.NewSectionReader(data, 0, storedSize), storedSize, data)
	}
	data, err := f.newPacked(member.Open, storedSize, member.UncompressedSize64)
	if err != nil {
		return nil, err
	}
	stream, err := member.Open()
	if err != nil {
		return nil, fmt.Errorf("%w (%v)", errDamaged, err)
	}
	defer stream.Close()
	return readNPY(damageReader{stream}, data.size, data)
}
