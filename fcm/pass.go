package fcm

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/pairs"
)

// A job describes one pass over all pairs, fully enough for another process to
// do a part of it. Exactly one of its tasks is set.
type job struct {
	Count, Dim int

	Survey    *surveyTask
	Sample    *sampleTask
	Linearize *linearizeTask
}

// A partial is what a job yields for some of the pairs. Partials add up.
type partial struct {
	Survey        surveySums
	Sample        workingPairs
	Linearization linearization
}

func (p *partial) add(q partial) {
	p.Survey.add(&q.Survey)
	p.Sample.appendAll(q.Sample)
	p.Linearization.add(&q.Linearization)
}

// A chunkWorker returns the partial of one chunk, which may live in w.
type chunkWorker func(ctx context.Context, w *workspace, chunk int) (partial, error)

func (j job) worker(d *dataset) (chunkWorker, error) {
	switch {
	case j.Count != d.count || j.Dim != d.dim:
		return nil, fmt.Errorf("the job is for %d pairs of %d features, but here are %d of %d", j.Count, j.Dim, d.count, d.dim)
	case j.Survey != nil:
		return j.Survey.worker(d), nil
	case j.Sample != nil:
		return j.Sample.worker(d), nil
	case j.Linearize != nil:
		return j.Linearize.worker(d), nil
	}
	return nil, errors.New("the job has no task")
}

// run does a job, here or wherever the settings send it.
func (d *dataset) run(ctx context.Context, j job) (partial, error) {
	j.Count, j.Dim = d.count, d.dim
	if d.distribute == nil {
		return d.runLeaves(ctx, j, 0, d.leaves())
	}
	encoded, err := encode(j)
	if err != nil {
		return partial{}, err
	}
	parts := powerOfTwoUpTo(min(d.parts, d.leaves()))
	results, err := d.distribute(ctx, encoded, parts)
	if err != nil {
		return partial{}, err
	}
	if len(results) != parts {
		return partial{}, fmt.Errorf("a pass in %d parts came back with %d results", parts, len(results))
	}
	var sum treeSum
	for i, result := range results {
		var p partial
		if err := decode(result, &p); err != nil {
			return partial{}, fmt.Errorf("the result of part %d of a pass is damaged: %w", i, err)
		}
		sum.push(p)
	}
	return sum.total(), nil
}

// runLeaves adds the chunks of each leaf in order, and the leaves as a tree.
func (d *dataset) runLeaves(ctx context.Context, j job, lo, hi int) (partial, error) {
	work, err := j.worker(d)
	if err != nil {
		return partial{}, err
	}
	var sum treeSum
	var leaf partial
	first := d.firstChunk(lo)
	err = par.Ordered(ctx, d.firstChunk(hi)-first, func(worker, i int) (partial, error) {
		return work(ctx, &d.workspaces[worker], first+i)
	}, func(i int, p partial) error {
		if leaf.add(p); first+i+1 == d.firstChunk(lo+sum.count+1) {
			sum.push(leaf)
			leaf = partial{}
		}
		return nil
	})
	return sum.total(), err
}

// ComputePart does one part, 0 ≤ part < parts, of a job that [Fit] handed to
// [Settings.Distribute]. The source must hold the same pairs as that of the
// fit. Jobs and results are opaque, and valid for one version of this package.
func ComputePart(ctx context.Context, source pairs.Source, encodedJob []byte, part, parts int) ([]byte, error) {
	if part < 0 || part >= parts {
		return nil, fmt.Errorf("there is no part %d of %d", part, parts)
	}
	var j job
	if err := decode(encodedJob, &j); err != nil {
		return nil, fmt.Errorf("the job is damaged: %w", err)
	}
	d := newDataset(source)
	result, err := d.runLeaves(ctx, j, part*d.leaves()/parts, (part+1)*d.leaves()/parts)
	if err != nil {
		return nil, err
	}
	return encode(result)
}

func encode[T job | partial](value T) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

func decode[T job | partial](data []byte, value *T) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}
