package slurm

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
)

// An Identity is all that the results of a run depend on.
type Identity struct {
	Program  string            `json:"program"`
	Settings string            `json:"settings"`
	Tasks    int               `json:"tasks"`
	Inputs   map[string]string `json:"inputs"` // a stamp for each path
}

// Identify returns the identity of a run of this program.
func Identify(settings string, tasks int, inputs []string) (Identity, error) {
	id := Identity{Settings: settings, Tasks: tasks, Inputs: map[string]string{}}
	program, err := os.Executable()
	if err != nil {
		return id, err
	}
	if id.Program, err = stamp(program); err != nil {
		return id, err
	}
	for _, path := range inputs {
		if id.Inputs[path], err = stamp(path); err != nil {
			return id, err
		}
	}
	return id, nil
}

// stamp tells versions of a file apart without reading all of it. It digests both ends, which
// hold the checksums of an npz and the build ID of a program. For other long files it adds the
// time of the last change.
func stamp(path string) (string, error) {
	const end = 64 << 10
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	size := info.Size()
	ends, err := io.ReadAll(io.MultiReader(io.LimitReader(f, end), io.NewSectionReader(f, max(end, size-end), end)))
	if err != nil {
		return "", err
	}
	text := fmt.Sprintf("%d bytes, %.12x", size, sha256.Sum256(ends))
	if size > 2*end && !bytes.HasPrefix(ends, []byte("PK\x03\x04")) && !bytes.HasPrefix(ends, []byte("\x7fELF")) {
		text += fmt.Sprintf(", changed at %d", info.ModTime().UnixNano())
	}
	return text, nil
}

// differenceFrom says how the old identity differs, or returns "".
func (id Identity) differenceFrom(old Identity) string {
	switch {
	case id.Settings != old.Settings:
		return fmt.Sprintf("other settings (%s)", old.Settings)
	case id.Tasks != old.Tasks:
		return fmt.Sprintf("other settings (%d tasks)", old.Tasks)
	case id.Program != old.Program:
		return "another build of the program"
	}
	paths := slices.AppendSeq(slices.Sorted(maps.Keys(id.Inputs)), maps.Keys(old.Inputs))
	for _, path := range paths {
		if id.Inputs[path] != old.Inputs[path] {
			return fmt.Sprintf("other inputs (%s has changed)", path)
		}
	}
	return ""
}
