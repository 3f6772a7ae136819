package arrays

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// keptOpen is how many files keep their descriptor. Further ones are opened
// anew for each read, so that thousands of files fit under any ulimit.
const keptOpen = 32

var openHandles atomic.Int64

var errCut = errors.New("the file is cut short; write or copy it again")

// A handle reads a file that must not change meanwhile.
type handle struct {
	path string
	info fs.FileInfo
	kept *os.File
}

func openHandle(path string) (*handle, error) {
	// Stat comes first, as opening a pipe may block.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, cannotRead(path, err)
	case info.IsDir():
		return nil, fmt.Errorf("cannot read %s: it is a folder; name the files in it", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("cannot read %s: arrays cannot come from a pipe or device; save them to a file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	h := &handle{path: path, info: info, kept: f}
	if openHandles.Add(1) > keptOpen {
		h.close()
		h.kept = nil
	}
	return h, nil
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

func (h *handle) ReadAt(p []byte, offset int64) (int, error) {
	if h.kept != nil {
		return h.kept.ReadAt(p, offset)
	}
	f, err := os.Open(h.path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	now, err := f.Stat()
	if err != nil {
		return 0, err
	}
	if !os.SameFile(now, h.info) || now.Size() != h.info.Size() {
		return 0, errors.New("the file changed while it was being read; run again once it is complete")
	}
	return f.ReadAt(p, offset)
}

func (h *handle) close() {
	if h.kept != nil {
		h.kept.Close()
		openHandles.Add(-1)
	}
}

// readAt fills p.
func readAt(r io.ReaderAt, p []byte, offset int64) error {
	if len(p) == 0 {
		return nil
	}
	n, err := r.ReadAt(p, offset)
	if n == len(p) && err == io.EOF {
		return nil
	}
	return cutIfEOF(err)
}

func cutIfEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCut
	}
	return err
}
