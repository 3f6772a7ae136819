package main

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
)

// committorKinds loads a COMMITTOR by the kind of its file. Add to it from init.
var committorKinds = map[string]func(path string) (reference.Committor, error){}

// fileKind returns what one of our archives says it is, or "" for other arrays.
func fileKind(path string) (string, error) {
	f, err := arrays.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	return f.Kind(), f.CheckVersion()
}

func loadCommittor(path string) (reference.Committor, error) {
	kind, err := fileKind(path)
	if err != nil {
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

// descriptionOf returns what a learned committor knows of its features. A
// reference has no description.
func descriptionOf(q reference.Committor) (description pairs.Description, learned bool) {
	if model, ok := q.(interface{ Description() pairs.Description }); ok {
		return model.Description(), true
	}
	return pairs.Description{}, false
}
