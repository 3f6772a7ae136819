package arrays

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/fastcommittor/committor/internal/safefile"
)

const (
	// maxUnpacked limits one compressed array.
	maxUnpacked = 256 << 30
	// maxDeflateRatio is the most that the deflate format can achieve.
	maxDeflateRatio = 1032
	// memoryForUnpacked is shared by all open files. The rest goes to disk.
	memoryForUnpacked = 64 << 20
)

var unpackedInMemory atomic.Int64

// A packed array is unpacked when it is first read.
type packed struct {
	size     int64
	unpacked func() (io.ReaderAt, error)
}

func (f *File) newPacked(open func() (io.ReadCloser, error), storedSize int64, size uint64) (*packed, error) {
	if size/maxDeflateRatio > uint64(storedSize) {
		return nil, fmt.Errorf("%d bytes cannot unpack to the %d that are claimed: %w", storedSize, size, errDamaged)
	}
	if size > maxUnpacked {
		return nil, fmt.Errorf("it unpacks to %d GiB, over the limit of %d; save it without compression", size>>30, maxUnpacked>>30)
	}
	p := &packed{size: int64(size)}
	p.unpacked = sync.OnceValues(func() (io.ReaderAt, error) {
		stream, err := open()
		if err != nil {
			return nil, errDamaged
		}
		defer stream.Close()
		return f.unpack(damageReader{stream}, p.size)
	})
	return p, nil
}

func (p *packed) ReadAt(dst []byte, offset int64) (int, error) {
	data, err := p.unpacked()
	if err != nil {
		return 0, err
	}
	return data.ReadAt(dst, offset)
}

func (f *File) unpack(stream io.Reader, size int64) (io.ReaderAt, error) {
	var data io.ReaderAt
	if unpackedInMemory.Add(size) <= memoryForUnpacked {
		f.onClose(func() { unpackedInMemory.Add(-size) })
		buffer := make([]byte, size)
		if _, err := io.ReadFull(stream, buffer); err != nil {
			return nil, cutIfEOF(err)
		}
		data = bytes.NewReader(buffer)
	} else {
		unpackedInMemory.Add(-size)
		file, offset, err := spill.reserve(size)
		if err != nil {
			return nil, explainSpill(err)
		}
		f.onClose(spill.release)
		if _, err := io.CopyN(spillWriter{io.NewOffsetWriter(file, offset)}, stream, size); err != nil {
			return nil, cutIfEOF(err)
		}
		data = io.NewSectionReader(file, offset, size)
	}
	// The stream's checksum is tested at its end, which MATLAB may pad.
	const padding = 8
	if _, err := io.CopyN(io.Discard, stream, padding); err != io.EOF {
		return nil, errDamaged
	}
	return data, nil
}

// A damageReader words the errors of a decompressor.
type damageReader struct{ io.Reader }

func (r damageReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = errDamaged
	}
	return n, err
}

// spill holds the large unpacked arrays of all open files, under one descriptor.
var spill spillFile

type spillFile struct {
	mu    sync.Mutex
	file  *scratchFile
	end   int64
	users int
}

func (s *spillFile) reserve(size int64) (file *scratchFile, offset int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.users == 0 {
		if s.file, err = newScratchFile(os.TempDir()); err != nil {
			return nil, 0, err
		}
		s.end = 0
	}
	s.users++
	s.end += size
	return s.file, s.end - size, nil
}

func (s *spillFile) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.users--; s.users == 0 {
		s.file.discard()
	}
}

type spillWriter struct{ io.Writer }

func (w spillWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, explainSpill(err)
}

func explainSpill(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w (TMPDIR chooses where compressed arrays are unpacked)", safefile.Explain("a scratch file in "+os.TempDir(), err))
}

// A scratchFile has no name where the system allows that, so that not even a
// kill leaves it behind.
type scratchFile struct {
	*os.File
	named bool
}

func newScratchFile(dir string) (*scratchFile, error) {
	f, err := os.CreateTemp(dir, ".fcm-*.partial")
	if err != nil {
		return nil, err
	}
	return &scratchFile{File: f, named: os.Remove(f.Name()) != nil}, nil
}

func (f *scratchFile) discard() {
	f.Close()
	if f.named {
		os.Remove(f.Name())
	}
}
