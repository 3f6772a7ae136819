package main

import (
	"context"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/slurm"
	"github.com/fastcommittor/committor/internal/weighing"
)

// A trainingPass is the job of train's tasks.
type trainingPass struct {
	Weights weighing.Record
	Job     []byte
}

// trainOnSlurm makes a fit send its passes to Slurm. In a task it does a part of one pass, and
// ends the program. It comes before the pairs are opened.
func trainOnSlurm(c *cli.Context, s *fcm.Settings) error {
	var pass trainingPass
	c.Context = weighing.With(c.Context, &pass.Weights)
	s.Parts = c.Int("slurm-tasks")
	s.Distribute = func(ctx context.Context, job []byte, parts int) ([][]byte, error) {
		encoded, err := encodeForSlurm(trainingPass{pass.Weights, job})
		if err != nil {
			return nil, err
		}
		return runSlurmJob(ctx, c, encoded, parts)
	}
	return serveSlurmTask(c, func(task *slurm.Task) ([]byte, error) {
		if err := decodeFromSlurm(task.Job, &pass); err != nil {
			return nil, err
		}
		source, err := openPairs(c, c.Args().Slice())
		if err != nil {
			return nil, err
		}
		defer source.Close()
		result, err := fcm.ComputePart(c.Context, source, pass.Job, task.Part, task.Parts)
		return result, aboutFiles(c.Args().Slice(), err)
	})
}
