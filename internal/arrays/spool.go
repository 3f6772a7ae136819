package arrays

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/fastcommittor/committor/internal/safefile"
)

// A Spool collects an array of unknown length in constant memory. Its rows
// wait in a scratch file beside the target until their number is known.
type Spool[T Number] struct {
	target   string
	rowShape []int
	count    int
	file     *scratchFile
	buffered *bufio.Writer
}

// NewSpool starts an array for the file target, with rows of the given shape.
// The caller must Close it.
func NewSpool[T Number](target string, rowShape ...int) (*Spool[T], error) {
	dir := filepath.Dir(target)
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		dir = os.TempDir()
	}
	file, err := newScratchFile(dir)
	if err != nil {
		return nil, safefile.Explain(target, err)
	}
	return &Spool[T]{target: target, rowShape: rowShape, file: file, buffered: bufio.NewWriterSize(file, 1<<16)}, nil
}

// Append adds whole rows.
func (s *Spool[T]) Append(values []T) error {
	s.count += len(values)
	_, err := s.buffered.Write(bytesOf(values))
	return safefile.Explain(s.target, err)
}

// SaveNPY replaces the target with the array, and closes the spool.
func (s *Spool[T]) SaveNPY() error { return safefile.Write(s.target, s.writeNPY) }

// Put adds the array to an archive, and closes the spool.
func (s *Spool[T]) Put(w *Writer, name string) { w.member(name, s.writeNPY) }

func (s *Spool[T]) writeNPY(out io.Writer) error {
	defer s.Close()
	width := product(s.rowShape)
	if width == 0 || s.count%width != 0 {
		return fmt.Errorf("cannot store %d values in rows of %d", s.count, width)
	}
	if err := s.buffered.Flush(); err != nil {
		return safefile.Explain(s.target, err)
	}
	if _, err := out.Write(npyHeader(descrOf[T](), append([]int{s.count / width}, s.rowShape...))); err != nil {
		return err
	}
	size := int64(s.count * len(bytesOf(make([]T, 1))))
	_, err := io.CopyBuffer(out, io.NewSectionReader(s.file, 0, size), make([]byte, 1<<18))
	return err
}

// Close frees the scratch file. It may be called more than once.
func (s *Spool[T]) Close() {
	if s.file != nil {
		s.file.discard()
		s.file = nil
	}
}
