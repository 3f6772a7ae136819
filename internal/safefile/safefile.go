// Package safefile writes a file beside its target and renames it into place,
// so that an interrupt or a full disk leaves the old file whole.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// A File becomes its target on Commit. Pass errors from writing to it
// through Explain, so that they name the target.
type File struct {
	*os.File
	target string
	// partial is the file's name before the rename. An unnamed file gets it
	// only once it is complete, so that a kill leaves nothing behind.
	partial string
	unnamed bool
	// direct is set when the target is a device or a pipe, which a rename
	// would destroy.
	direct bool
	closed bool
}

// Create starts a file that will replace path, or what path links to.
func Create(path string) (*File, error) {
	old, statErr := os.Stat(path)
	if errors.Is(statErr, syscall.ENAMETOOLONG) {
		return nil, Explain(path, statErr)
	}
	if statErr == nil && !old.Mode().IsRegular() {
		if old.IsDir() {
			return nil, fmt.Errorf("cannot write %s: it is a folder; give the name of a file", path)
		}
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{File: f, target: path, direct: true}, Explain(path, err)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	name := filepath.Join(filepath.Dir(path), ".fcm-"+rand.Text()[:12]+".partial")
	f, err := createUnnamed(filepath.Dir(path))
	unnamed := err == nil
	if !unnamed {
		f, err = os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return nil, Explain(path, err)
	}
	if statErr == nil {
		// Some file systems have no modes; the content matters more.
		_ = f.Chmod(old.Mode().Perm())
	}
	return &File{File: f, target: path, partial: name, unnamed: unnamed}, nil
}

// Commit puts the file in its target's place.
func (f *File) Commit() error {
	defer f.Abort()
	if f.direct {
		return Explain(f.target, f.Close())
	}
	err := f.Sync()
	if err == nil && f.unnamed {
		err = giveName(f.File, f.partial)
	}
	if err == nil {
		err = f.Close()
	}
	if err == nil {
		err = os.Rename(f.partial, f.target)
	}
	f.closed = err == nil
	return Explain(f.target, err)
}

// Abort discards the file. After Commit it does nothing, so it can be deferred.
func (f *File) Abort() {
	if f.closed {
		return
	}
	f.closed = true
	f.Close()
	if !f.direct {
		os.Remove(f.partial)
	}
}

// Write replaces path with what fill writes, unless fill fails.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Abort()
	buffered := bufio.NewWriterSize(explained{f}, 1<<16)
	if err := fill(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

type explained struct{ f *File }

func (e explained) Write(p []byte) (int, error) {
	n, err := e.f.Write(p)
	return n, Explain(e.f.target, err)
}

// Explain words an error from writing path, or a scratch file on its behalf,
// for the user. It returns nil for nil.
func Explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("cannot write %s: the disk is full or a quota is reached (%w); free some space or write elsewhere", path, err)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: its folder does not exist (%w); create it first", path, err)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// CheckOutput reports, before any long work, why out must not be written:
// it is one of the inputs under any name, or its folder takes no file.
func CheckOutput(out string, inputs ...string) error {
	if target, err := os.Stat(out); err == nil {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(target, source) {
				return fmt.Errorf("the output %s would replace the input %s; choose another name", out, input)
			}
		}
		if !target.Mode().IsRegular() && !target.IsDir() {
			return nil // opening a pipe for a trial would end its reader
		}
	}
	f, err := Create(out)
	if err != nil {
		return err
	}
	f.Abort()
	return nil
}
