// Package arrays reads NumPy (.npy, .npz) and MATLAB (.mat) files, and writes
// NumPy files. Every error names the file and, where there is one, the array.
//
// Reading is done here and not by npyio, which trusts headers, ignores
// Fortran order, converts no types and cannot read a range of rows.
package arrays

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// A Format is a kind of file that holds arrays.
type Format string

// The formats.
const (
	NPY Format = "npy"
	NPZ Format = "npz"
	MAT Format = "mat"
)

// A File is an open file of arrays. It is safe for concurrent use, and any
// number of files may be open at once.
type File struct {
	Path   string
	Format Format

	names   []string
	members map[string]func() (*Array, error)

	mu      sync.Mutex
	closers []func()
}

// Open opens a file of arrays, whose format it tells from the content. The one
// array of an .npy file has the empty name.
func Open(path string) (*File, error) {
	h, err := openHandle(path)
	if err != nil {
		return nil, err
	}
	f, err := parse(path, h, h.info.Size())
	if err != nil {
		h.close()
		return nil, err
	}
	f.onClose(h.close)
	return f, nil
}

func parse(path string, r io.ReaderAt, size int64) (*File, error) {
	f := &File{Path: path, members: map[string]func() (*Array, error){}}
	head := make([]byte, min(size, matHeaderSize))
	err := readAt(r, head, 0)
	if err == nil {
		switch f.Format = formatOf(head); f.Format {
		case NPY:
			err = f.listNPY(r, size)
		case NPZ:
			err = f.listNPZ(r, size)
		case MAT:
			err = f.listMAT(r, size, head)
		default:
			err = unknownFormat(path, head)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func formatOf(head []byte) Format {
	switch {
	case bytes.HasPrefix(head, []byte(npyMagic)):
		return NPY
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return NPZ
	case isMAT(head):
		return MAT
	}
	return ""
}

func unknownFormat(path string, head []byte) error {
	switch {
	case len(head) == 0:
		return errors.New("the file is empty; write or copy it again")
	case bytes.HasPrefix(head, []byte("version https://git-lfs")):
		return errors.New("this is a Git LFS pointer, not the data; run `git lfs pull`")
	case strings.EqualFold(filepath.Ext(path), ".mat"):
		return errors.New("this is not a MAT file of version 5 or 7; save it again with " + matRemedy)
	case bytes.HasPrefix(head, []byte("\x89HDF")):
		return errors.New("this is an HDF5 file, which fcm does not read; load it with h5py and save the arrays with numpy.savez")
	case head[0] == 0x80:
		return errors.New("this is a Python pickle, which fcm never loads; save the arrays with numpy.savez")
	}
	return errors.New("this is not a NumPy (.npy, .npz) or MATLAB (.mat) file; save the arrays with numpy.save or numpy.savez")
}

// Is reports whether spec, a path or FILE:NAME, should be read by this
// package: it starts as such a file does, or has the extension of one.
func Is(spec string) bool {
	path, _ := Split(spec)
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy", ".npz", ".mat":
		return true
	}
	h, err := openHandle(path)
	if err != nil {
		return false
	}
	defer h.close()
	head := make([]byte, min(h.info.Size(), matHeaderSize))
	return readAt(h, head, 0) == nil && formatOf(head) != ""
}

// Split parts FILE:NAME. A file whose own name holds a colon is left whole.
func Split(spec string) (path, name string) {
	if _, err := os.Stat(spec); err == nil {
		return spec, ""
	}
	for i := strings.LastIndexByte(spec, ':'); i > 0; i = strings.LastIndexByte(spec[:i], ':') {
		if info, err := os.Stat(spec[:i]); err == nil && !info.IsDir() {
			return spec[:i], spec[i+1:]
		}
	}
	return spec, ""
}

// OpenArray opens the array that spec names: FILE:NAME, else the first of the
// preferred names that the file has, else its only array. The caller closes
// the file.
func OpenArray(spec string, preferred ...string) (*File, *Array, error) {
	path, name := Split(spec)
	f, err := Open(path)
	if err != nil {
		return nil, nil, err
	}
	a, err := f.Pick(name, preferred...)
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return f, a, nil
}

// Pick returns the named array or, if name is empty, the first of the
// preferred ones that the file has, else its only array.
func (f *File) Pick(name string, preferred ...string) (*Array, error) {
	if name != "" {
		return f.Array(name)
	}
	for _, name := range preferred {
		if f.Has(name) {
			return f.Array(name)
		}
	}
	switch len(f.names) {
	case 0:
		return nil, fmt.Errorf("%s holds no arrays", f.Path)
	case 1:
		return f.Array(f.names[0])
	}
	return nil, fmt.Errorf("%s holds several arrays (%s); pick one, as in %s:%s", f.Path, f.listing(), f.Path, f.names[0])
}

// Names lists the arrays in the order of the file.
func (f *File) Names() []string { return f.names }

// Has reports whether the file has an array of that name.
func (f *File) Has(name string) bool { return f.members[name] != nil }

// Array returns the named array, of which it reads the header only.
func (f *File) Array(name string) (*Array, error) {
	if open := f.members[name]; open != nil {
		return open()
	}
	if f.Format == NPY {
		return nil, fmt.Errorf("%s has no array %q: an .npy file holds one array, without a name; save several with numpy.savez", f.Path, name)
	}
	return nil, fmt.Errorf("%s has no array %q; it holds %s", f.Path, name, f.listing())
}

func (f *File) listing() string {
	const most = 12
	switch {
	case len(f.names) == 0:
		return "nothing"
	case len(f.names) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(f.names[:most], ", "), len(f.names)-most)
	}
	return strings.Join(f.names, ", ")
}

// add lists an array. As in NumPy, the last of two with one name wins.
func (f *File) add(name string, open func() (*Array, error)) {
	if !f.Has(name) {
		f.names = append(f.names, name)
	}
	f.members[name] = sync.OnceValues(func() (*Array, error) {
		a, err := open()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", label(f.Path, name), err)
		}
		a.path, a.Name = f.Path, name
		return a, nil
	})
}

func label(path, name string) string {
	if name == "" {
		return path
	}
	return path + ", array " + name
}

func (f *File) onClose(release func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closers = append(f.closers, release)
}

// Close releases the file and what was unpacked from it.
func (f *File) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, release := range f.closers {
		release()
	}
	f.closers = nil
}
