package main

import (
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
)

// A learnedCommittor is a kernel model or a network.
type learnedCommittor interface {
	reference.Committor
	Dim() int
	Description() pairs.Description
	Save(path string) error
}

// learnedFacts are what the commands print of a learnedCommittor.
type learnedFacts interface{ describe(*resultText) }

// learnedFactsOf also returns the warnings of q. In the facts they follow the earlier ones.
func learnedFactsOf(q learnedCommittor, earlier []string) (learnedFacts, []string) {
	if net, ok := q.(*neural.Net); ok {
		facts := netFactsOf(net)
		own := facts.Warnings
		facts.Warnings = append([]string{}, slices.Concat(earlier, own)...)
		return facts, own
	}
	facts := factsOf(q.(*fcm.Model))
	own := facts.Warnings
	facts.Warnings = append([]string{}, slices.Concat(earlier, own)...)
	return facts, own
}

// printTrained prints the result of train, given the warnings about its pairs.
func printTrained(c *cli.Context, q learnedCommittor, earlier []string) error {
	facts, warnings := learnedFactsOf(q, earlier)
	warn(warnings...)
	seconds := time.Since(programStart).Seconds()
	return printResult(c, joinedJSON{map[string]float64{"seconds": seconds}, facts}, func(t *resultText) {
		facts.describe(t)
		t.field("wrote", "%s in %.3g s", c.String("out"), seconds)
	})
}

func inspectLearned(c *cli.Context, path, kind, title string) error {
	loaded, err := loadCommittor(path)
	if err != nil {
		return err
	}
	q := loaded.(learnedCommittor)
	file := fileFactsOf(kind, path, q.Description())
	facts, warnings := learnedFactsOf(q, nil)
	return printResult(c, joinedJSON{file, facts}, func(t *resultText) {
		t.line("%s: %s", path, title)
		t.field("made by", "%s", file.MadeBy)
		describeFeatures(t, q.Description(), q.Dim())
		facts.describe(t)
		for _, warning := range warnings {
			t.field("warning", "%s", warning)
		}
	})
}
