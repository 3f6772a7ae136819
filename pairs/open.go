package pairs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/fastcommittor/committor/internal/points"
)

// A WeightScale says which files' weights share one constant.
type WeightScale int

// The scales.
const (
	// ByEnsemble joins the files with one [Description.Ensemble]. The files
	// without weights form an ensemble of their own.
	ByEnsemble WeightScale = iota
	// ByFile takes each file as a whole sample with a constant of its own.
	ByFile
	// Shared takes all weights as they are.
	Shared
)

// Options control [Open]. The zero value takes the files as they are.
type Options struct {
	// A and B are conditions over the features, which replace the files'
	// states. Give both or neither.
	A, B    string
	Weights WeightScale
}

// Files is a [Source] that reads files in bounded memory.
type Files struct {
	files       []*file
	description Description
	count       int
	layout      layout
	warnings    []string
	// whole holds all the pairs, if they are few.
	whole *Set
}

// Open joins npz or MAT files of pairs, in the order given, into one data
// set. The caller must close it.
//
// Weights with different constants, and those stored as logarithms, are scaled
// so that each ensemble has a mean of 1. It then counts in proportion to its
// number of pairs. If the lags differ, the lag is their weighted mean.
func Open(ctx context.Context, paths []string, options Options) (*Files, error) {
	fs := new(Files)
	if err := fs.open(ctx, paths, options); err != nil {
		fs.Close()
		return nil, err
	}
	return fs, nil
}

func (fs *Files) open(ctx context.Context, paths []string, options Options) error {
	if err := checkDistinct(paths); err != nil {
		return err
	}
	for _, path := range paths {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := fs.add(path, len(paths) == 1); err != nil {
			return err
		}
	}
	if fs.count == 0 {
		return errors.New("there are no pairs; give at least one file that holds some")
	}
	if err := fs.mergeDescriptions(options.A != ""); err != nil {
		return err
	}
	if err := fs.chooseStates(options.A, options.B); err != nil {
		return err
	}
	shares, err := fs.scaleWeights(ctx, options.Weights)
	if err != nil {
		return err
	}
	fs.mergeLags(shares)
	fs.layout.variables = len(fs.description.Variables)
	return fs.loadIfSmall(ctx)
}

func checkDistinct(paths []string) error {
	type stamp struct{ size, time int64 }
	type seenFile struct {
		path string
		info os.FileInfo
	}
	seen := map[stamp][]seenFile{}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue // opening it will say why
		}
		key := stamp{info.Size(), info.ModTime().UnixNano()}
		for _, other := range seen[key] {
			if os.SameFile(info, other.info) {
				return fmt.Errorf("%s and %s are the same file, whose pairs would count twice; give it once", other.path, path)
			}
		}
		seen[key] = append(seen[key], seenFile{path, info})
	}
	return nil
}

func (fs *Files) add(path string, alone bool) error {
	f, err := openFile(path)
	if err != nil {
		return err
	}
	if f.count == 0 {
		f.Close()
		if alone {
			return fmt.Errorf("%s holds no pairs; save a row of x and y for each pair", path)
		}
		fs.warnf("%s holds no pairs", path)
		return nil
	}
	fs.warnOfMisnamedArrays(f)
	// A user's labels hold across files, but each file of ours counts from 0.
	if f.Kind() != "" || f.group == nil {
		f.groupOffset = int64(len(fs.files)) << 40
	}
	f.first = fs.count
	fs.files = append(fs.files, f)
	fs.count += f.count
	l := &fs.layout
	l.dim = f.dim
	l.weights, l.groups, l.continues = l.weights || f.w != nil, l.groups || f.group != nil, l.continues || f.continues != nil
	if first := fs.files[0]; f.dim != first.dim {
		return fmt.Errorf("%s has %d features but %s has %d; make all the files with the same features", path, f.dim, first.Path, first.dim)
	}
	return nil
}

func (fs *Files) chooseStates(a, b string) error {
	d := &fs.description
	override := a != "" || b != ""
	switch {
	case override && (a == "" || b == ""):
		return errors.New("give the conditions of both A and B, or of neither")
	case override && d.Recipe != "" && (a != d.A || b != d.B):
		return fmt.Errorf("%s was imported with its own states, which a model applies to raw frames; import again to change them", fs.files[0].Path)
	case override:
		d.A, d.B = a, b
	}
	conditions, err := points.ParseStates(d.A, d.B, d.Features, d.Periods, fs.layout.dim)
	if err != nil {
		return fmt.Errorf("%s: %w", fs.files[0].Path, err)
	}
	for _, f := range fs.files {
		if err := f.chooseStates(d, conditions, override); err != nil {
			return err
		}
	}
	return nil
}

// Shape returns the number of pairs and of features.
func (fs *Files) Shape() (pairs, dim int) { return fs.count, fs.layout.dim }

// Describe says what the columns mean.
func (fs *Files) Describe() Description { return fs.description }

// Warnings say what deserves a look in how the files were joined.
func (fs *Files) Warnings() []string { return slices.Clone(fs.warnings) }

func (fs *Files) warnf(format string, args ...any) {
	fs.warnings = append(fs.warnings, fmt.Sprintf(format, args...))
}

// Close releases the files. They were only read, so it never fails.
func (fs *Files) Close() error {
	for _, f := range fs.files {
		f.Close()
	}
	return nil
}
