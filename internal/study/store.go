package study

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
)

const (
	runKind    = "study-run"
	runsFolder = "runs"
)

// An identity is all that the result of a run depends on, besides the run itself.
type identity struct {
	Study   string `json:"study"`
	Scale   Scale  `json:"scale"`
	Seed    uint64 `json:"seed"`
	Program string `json:"program"`
	// Inputs has the digest of each data file.
	Inputs map[string]string `json:"inputs,omitempty"`
}

// differenceFrom says what a saved run was made with, or returns "" if it is the same.
func (id identity) differenceFrom(saved identity) string {
	switch {
	case id.Study != saved.Study:
		return "the study " + saved.Study
	case id.Scale != saved.Scale:
		return fmt.Sprintf("another scale (up to %d pairs)", saved.Scale.Pairs)
	case id.Seed != saved.Seed:
		return fmt.Sprintf("another seed (%d)", saved.Seed)
	case id.Program != saved.Program:
		return fmt.Sprintf("another version of fcm (%s)", saved.Program)
	}
	for _, name := range slices.Sorted(maps.Keys(id.Inputs)) {
		if id.Inputs[name] != saved.Inputs[name] {
			return fmt.Sprintf("other data (%s has changed)", name)
		}
	}
	return ""
}

func digest(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return fmt.Sprintf("%.16x", hash.Sum(nil)), err
}

// A store is a folder with a file for each finished run.
type store struct {
	folder   string
	identity identity
}

func (s store) path(run Run) string { return filepath.Join(s.folder, run.String()+".npz") }

func (s store) has(run Run) bool {
	_, err := os.Stat(s.path(run))
	return err == nil
}

// check refuses a folder with any run of another identity, or a damaged one.
func (s store) check() error {
	entries, err := os.ReadDir(s.folder)
	for _, entry := range entries {
		// Hidden files are unfinished ones, or those of a file manager.
		if name := entry.Name(); filepath.Ext(name) == ".npz" && !strings.HasPrefix(name, ".") {
			if _, err := s.read(filepath.Join(s.folder, name)); err != nil {
				return err
			}
		}
	}
	return err
}

func (s store) save(run Run, r *result) error {
	return arrays.Save(s.path(run), runKind, func(w *arrays.Writer) {
		w.JSON("settings", s.identity)
		w.JSON("setup", run.Setup)
		w.JSON("result", r)
		if r.predictions != nil {
			w.Floats("q", r.predictions, len(r.predictions))
		}
	})
}

func (s store) read(path string) (*result, error) {
	saved, r, err := readRun(path)
	if err != nil {
		return nil, fmt.Errorf("%w; delete that file to make its run again", err)
	}
	if difference := s.identity.differenceFrom(saved); difference != "" {
		return nil, fmt.Errorf("%s holds runs from %s; choose another --out, or delete that folder to start over", s.folder, difference)
	}
	return r, nil
}

func readRun(path string) (saved identity, r *result, err error) {
	f, err := arrays.OpenKind(path, runKind)
	if err != nil {
		return saved, nil, err
	}
	defer f.Close()
	r = new(result)
	if err = f.JSON("settings", &saved); err == nil {
		err = f.JSON("result", r)
	}
	if err == nil && f.Has("q") {
		r.predictions, _, err = f.Floats("q", arrays.Any)
	}
	return saved, r, err
}
