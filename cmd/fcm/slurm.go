package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/slurm"
)

const (
	defaultSlurmTasks = 16
	maxSlurmTasks     = 100_000
)

var (
	// slurmDriver is opened by the first job of a command, and closed when the command ends.
	slurmDriver *slurm.Driver
	// slurmFailure is reported as it is, since the command would blame it on its inputs.
	slurmFailure error
)

// withSlurm gives a command --slurm and the flags that go with it.
func withSlurm(command *cli.Command) *cli.Command {
	command.Flags = append(command.Flags,
		&cli.BoolFlag{Name: "slurm", Usage: "run the work as Slurm job arrays; the same command resumes it", DisableDefaultText: true},
		countFlag("slurm-tasks", defaultSlurmTasks, "divide the work among `N` Slurm tasks"),
		&cli.StringSliceFlag{Name: "sbatch", Usage: "pass `OPTIONS` to sbatch, as in --sbatch '-p short -c 8'", KeepSpace: true},
	)
	action := command.Action
	command.Action = func(c *cli.Context) error {
		if err := checkSlurmFlags(c); err != nil {
			return err
		}
		err := action(c)
		err = cmp.Or(slurmFailure, err)
		if slurmDriver != nil {
			slurmDriver.Close(err == nil)
		}
		return err
	}
	return command
}

func checkSlurmFlags(c *cli.Context) error {
	if !c.Bool("slurm") {
		if c.IsSet("slurm-tasks") || c.IsSet("sbatch") {
			return usagef("--slurm-tasks and --sbatch need --slurm")
		}
		return nil
	}
	if tasks := c.Int("slurm-tasks"); tasks > maxSlurmTasks {
		return usagef("--slurm-tasks must be from 1 to %d, not %d", maxSlurmTasks, tasks)
	}
	if _, err := slurm.ParseOptions(c.StringSlice("sbatch")); err != nil {
		return usagef("--sbatch: %v", err)
	}
	if slurm.InTask() {
		return nil
	}
	return slurm.Available()
}

func slurmFolder(c *cli.Context) string { return resolvedPath(c.String("out")) + ".slurm" }

// slurmConfig describes this command as a run, alike in the driver and in its tasks.
func slurmConfig(c *cli.Context) (slurm.Config, error) {
	config := slurm.Config{
		Folder:   slurmFolder(c),
		Notify:   func(message string) { notef("slurm: %s", message) },
		Progress: progressOf("Slurm tasks"),
	}
	line, err := parseCommandLine(newApp().Commands, os.Args[1:])
	if err != nil {
		return config, err
	}
	program, err := os.Executable()
	if err != nil {
		return config, err
	}
	// A task takes its number of threads from Slurm.
	line = line.without("threads", "sbatch")
	config.Command = append([]string{program}, line.flagsFirst()[1:]...)
	if config.Options, err = slurm.ParseOptions(c.StringSlice("sbatch")); err != nil {
		return config, err
	}
	config.Identity, err = slurm.Identify(line.provenance(), c.Int("slurm-tasks"), line.without("out").files())
	return config, err
}

func (line commandLine) without(names ...string) commandLine {
	line.flags = slices.DeleteFunc(slices.Clone(line.flags), func(given givenFlag) bool {
		return slices.Contains(names, given.flag.Names()[0])
	})
	return line
}

// files returns the existing files that the line names, other than its outputs.
func (line commandLine) files() []string {
	words := slices.Clone(line.operands)
	for _, given := range line.flags {
		if _, isOutput := given.flag.(*outputFlag); !isOutput {
			_, value, _ := strings.Cut(strings.Join(given.words, "="), "=")
			words = append(words, value)
		}
	}
	var files []string
	for _, word := range words {
		path, _ := arrays.Split(word)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			files = append(files, path)
		}
	}
	return files
}

// serveSlurmTask does nothing in the driver. In a task, which has run the driver's command
// line up to here, it computes the task's result and ends the program.
func serveSlurmTask(c *cli.Context, compute func(*slurm.Task) ([]byte, error)) error {
	if !slurm.InTask() {
		return nil
	}
	config, err := slurmConfig(c)
	if err != nil {
		return err
	}
	task, err := slurm.OpenTask(config.Folder, config.Identity)
	if err != nil {
		return err
	}
	result, err := compute(task)
	if err == nil {
		err = task.Finish(result)
	}
	if err == nil {
		os.Exit(exitDone)
	}
	return err
}

// runSlurmJob has tasks compute the parts of a job, and returns their results.
func runSlurmJob(ctx context.Context, c *cli.Context, job []byte, parts int) (results [][]byte, err error) {
	defer func() { slurmFailure = err }()
	if slurmDriver == nil {
		config, err := slurmConfig(c)
		if err != nil {
			return nil, err
		}
		if slurmDriver, err = slurm.Open(ctx, config); err != nil {
			return nil, err
		}
	}
	return slurmDriver.Run(ctx, job, parts)
}

// gatherFromSlurm returns what compute gives in each of so many tasks. A command calls it
// once, and writes nothing before it.
func gatherFromSlurm[T any](c *cli.Context, tasks int, compute func(*slurm.Task) (T, error)) ([]T, error) {
	err := serveSlurmTask(c, func(task *slurm.Task) ([]byte, error) {
		value, err := compute(task)
		if err != nil {
			return nil, err
		}
		return encodeForSlurm(value)
	})
	if err != nil {
		return nil, err
	}
	results, err := runSlurmJob(c.Context, c, nil, tasks)
	if err != nil {
		return nil, err
	}
	values := make([]T, tasks)
	for part, result := range results {
		if err := decodeFromSlurm(result, &values[part]); err != nil {
			return nil, fmt.Errorf("the result of task %d: %w", part, err)
		}
	}
	return values, nil
}

// runOnSlurm is [gatherFromSlurm] for n pieces of work, which are dealt to the tasks in turn.
func runOnSlurm[T any](c *cli.Context, n int, compute func(i int) (T, error)) ([]T, error) {
	tasks := min(n, c.Int("slurm-tasks"))
	hands, err := gatherFromSlurm(c, tasks, func(task *slurm.Task) ([]T, error) {
		var hand []T
		for i := task.Part; i < n; i += tasks {
			value, err := compute(i)
			if err != nil {
				return nil, err
			}
			hand = append(hand, value)
		}
		return hand, nil
	})
	if err != nil {
		return nil, err
	}
	values := make([]T, n)
	for i := range values {
		values[i] = hands[i%tasks][i/tasks]
	}
	return values, nil
}

func encodeForSlurm[T any](value T) ([]byte, error) {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(value)
	return encoded.Bytes(), err
}

func decodeFromSlurm[T any](encoded []byte, value *T) error {
	return gob.NewDecoder(bytes.NewReader(encoded)).Decode(value)
}
