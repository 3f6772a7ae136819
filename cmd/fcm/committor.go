package main

import (
	"fmt"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
)

// committorKinds loads a COMMITTOR by the kind of its file.
var committorKinds = map[string]func(path string) (reference.Committor, error){
	"model":     func(path string) (reference.Committor, error) { return fcm.Load(path) },
	"neural":    func(path string) (reference.Committor, error) { return neural.Load(path) },
	"reference": func(path string) (reference.Committor, error) { return reference.Load(path) },
}

// fileKind returns what one of our archives says it is, or "" for other arrays.
func fileKind(path string) (string, error) {
	f, err := arrays.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	return f.Kind(), f.CheckVersion()
}

// isOtherFormat reports whether path is a table or a trajectory.
func isOtherFormat(path string) bool {
	if arrays.Is(path) {
		return false
	}
	_, err := md.Detect(path)
	return err == nil
}

func loadCommittor(path string) (reference.Committor, error) {
	kind, err := fileKind(path)
	if err != nil && !isOtherFormat(path) {
		return nil, err
	}
	if load := committorKinds[kind]; load != nil {
		return load(path)
	}
	what := "is not a committor"
	if kind != "" {
		what = "is a " + kind + " file, not a committor"
	}
	return nil, fmt.Errorf("%s %s; give a model from `fcm train` or a reference from `fcm reference` first", path, what)
}

// descriptionOf returns what q knows of its features, which for a reference is nothing.
func descriptionOf(q reference.Committor) pairs.Description {
	if learned, ok := q.(learnedCommittor); ok {
		return learned.Description()
	}
	return pairs.Description{}
}
