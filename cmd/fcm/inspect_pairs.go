package main

import (
	"context"
	"errors"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/pairs"
)

type pairsFacts struct {
	fileFacts
	Pairs          int       `json:"pairs"`
	Dim            int       `json:"dim"`
	EffectivePairs float64   `json:"effective_pairs"`
	TouchA         fcm.Touch `json:"touch_a"`
	TouchB         fcm.Touch `json:"touch_b"`
	// Counts has the number of pairs by the states of their start and end.
	Counts [3][3]int `json:"counts"`
}

// inspectPairs falls back on the arrays, where a user sees what is wrong with them.
func inspectPairs(c *cli.Context, path string) error {
	facts, description, flaw := surveyPairs(c.Context, path)
	if errors.Is(flaw, context.Canceled) {
		return flaw
	}
	if flaw != nil {
		f, err := arrays.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		if err := inspectArrays(c, f, f.Names()...); err != nil {
			return err
		}
		warn("these are not yet pairs to train on: " + flaw.Error())
		return nil
	}
	return printResult(c, facts, func(t *resultText) {
		t.line("%s: pairs", path)
		if facts.MadeBy != "" {
			t.field("made by", "%s", facts.MadeBy)
		}
		t.field("pairs", "%d, with an effective sample size of %.0f", facts.Pairs, facts.EffectivePairs)
		describeFeatures(t, description, facts.Dim)
		describeTouch(t, "A", facts.TouchA)
		describeTouch(t, "B", facts.TouchB)
		t.line("")
		t.line("start\tends in A\tends between\tends in B")
		for _, from := range []pairs.State{pairs.A, pairs.Between, pairs.B} {
			to := facts.Counts[from]
			t.line("%s\t%d\t%d\t%d", []string{"between", "in A", "in B"}[from], to[pairs.A], to[pairs.Between], to[pairs.B])
		}
	})
}

func surveyPairs(ctx context.Context, path string) (pairsFacts, pairs.Description, error) {
	source, err := pairs.Open(ctx, []string{path}, pairs.Options{})
	if err != nil {
		return pairsFacts{}, pairs.Description{}, err
	}
	defer source.Close()
	d := source.Describe()
	facts := pairsFacts{fileFacts: fileFactsOf("pairs", path, d)}
	facts.Pairs, facts.Dim = source.Shape()

	const blockRows = 256
	var (
		scratch     pairs.Set
		touching    [3]fcm.Touch
		total, norm float64
	)
	for lo := 0; lo < facts.Pairs && ctx.Err() == nil; lo += blockRows {
		block, err := source.Read(&scratch, lo, min(lo+blockRows, facts.Pairs))
		if err != nil {
			return facts, d, err
		}
		for i, from := range block.XState {
			w, to := 1.0, block.YState[i]
			if block.W != nil {
				w = block.W[i]
			}
			w /= float64(facts.Pairs) // so that the total cannot overflow
			if block.Continues == nil || !block.Continues[i] || lo+i == 0 {
				total, norm = total+w, math.Hypot(norm, w)
			}
			facts.Counts[from][to]++
			for _, state := range []pairs.State{pairs.A, pairs.B} {
				if w > 0 && (from == state || to == state) {
					touching[state].Pairs++
					touching[state].Weight += w
				}
			}
		}
		showProgress("reading", lo, facts.Pairs)
	}
	if total > 0 {
		facts.EffectivePairs = (total / norm) * (total / norm)
		facts.TouchA, facts.TouchB = touching[pairs.A], touching[pairs.B]
		facts.TouchA.Weight /= total
		facts.TouchB.Weight /= total
	}
	return facts, d, ctx.Err()
}
