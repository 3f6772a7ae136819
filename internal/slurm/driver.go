// Package slurm runs the numbered parts of a job as the tasks of Slurm job arrays.
//
// The driver and its tasks share nothing but a folder. A part is done when its result is in
// that folder, whatever Slurm says of its task; the queue is asked only whether a part without
// a result still has a task. So a task may fail, be requeued or run twice, and the driver may
// die at any moment.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A Config describes a run.
type Config struct {
	// Folder holds the run's jobs, results and logs, on a file system that all nodes share.
	Folder   string
	Identity Identity
	// Command is the program and its arguments. Each task runs it in the current folder,
	// and it must then call [OpenTask].
	Command []string
	// Options go to sbatch. See [ParseOptions].
	Options []string
	// Notify is told what a user would want to know, and Progress how many parts are done.
	Notify   func(message string)
	Progress func(done, total int)
}

// A Driver submits tasks and gathers their results.
type Driver struct {
	Config
	pace      pace
	jobName   string
	arraySize int
	lock      *os.File
}

// Open starts a run, or resumes the one in the folder. It refuses a folder with the work of
// another identity.
func Open(ctx context.Context, config Config) (*Driver, error) {
	d := &Driver{Config: config, pace: defaultPace}
	var err error
	if d.Folder, err = filepath.Abs(d.Folder); err != nil {
		return nil, err
	}
	if strings.Contains(d.Folder, `\`) {
		return nil, fmt.Errorf("sbatch cannot write logs to %s, a path with a backslash; choose another output", d.Folder)
	}
	if d.arraySize, err = arraySize(ctx); err != nil {
		return nil, err
	}
	if err := d.lockFolder(); err != nil {
		return nil, err
	}
	if err = d.claimFolder(ctx); err == nil {
		err = writeAll(filepath.Join(d.Folder, scriptFile), []byte(taskScript))
	}
	if err != nil {
		d.lock.Close()
		return nil, err
	}
	return d, nil
}

// Run returns the result of each part of a job. It submits only the parts that have neither
// a result nor a task, and submits again those whose tasks end without a result.
func (d *Driver) Run(ctx context.Context, job []byte, parts int) ([][]byte, error) {
	s := newStage(d.Folder, d.Identity, job, parts)
	if err := s.create(job); err != nil {
		return nil, err
	}
	w := &watch{Driver: d, stage: s, results: make([][]byte, parts), states: make([]partState, parts), told: map[string]bool{}}
	if err := w.untilDone(ctx); err != nil {
		return nil, err
	}
	return w.results, nil
}

// Close cancels the run's jobs. If the run is complete it removes the folder, and otherwise
// keeps it for the next driver.
func (d *Driver) Close(complete bool) {
	err := d.cancelJobs()
	if err != nil {
		d.Notify(fmt.Sprintf("could not cancel the jobs named %s-…; use scancel on any that squeue shows (%v)", d.jobName, err))
	}
	d.lock.Close() // NFS cannot remove an open file
	if complete {
		if err := d.removeFolder(); err != nil {
			d.Notify(fmt.Sprintf("%s is no longer needed, but could not be removed (%v)", d.Folder, errors.Unwrap(err)))
		}
	} else if d.hasResults() {
		d.Notify("the finished tasks are kept in " + d.Folder + ", and the same command resumes from them")
	}
}

func (d *Driver) cancelJobs() error {
	ctx := context.Background() // the run's own may have been interrupted
	queued, err := listTasks(ctx, d.jobName)
	if len(queued) > 0 {
		_, err = call(ctx, "scancel", append([]string{"--quiet"}, jobsOf(queued)...)...)
	}
	return err
}
