package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	commandTimeout = 2 * time.Minute
	// defaultArraySize is Slurm's own default for MaxArraySize.
	defaultArraySize = 1001
)

// errBusy marks a failure that may pass, as when the controller restarts.
var errBusy = errors.New("the Slurm controller does not answer")

var busyMessage = regexp.MustCompile(`(?i)timed out|unable to contact|temporarily un|zero bytes were|connection (refused|reset)`)

// Available returns an error if Slurm's commands are not installed.
func Available() error {
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("there is no %s on the PATH; run this on a login node of a Slurm cluster", program)
		}
	}
	return nil
}

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, program string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(limited, program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), misleadsDriver)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err == nil {
		return string(out), nil
	}
	message := cmp.Or(strings.TrimSpace(stderr.String()), program+": "+err.Error())
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case limited.Err() != nil || busyMessage.MatchString(message):
		return "", fmt.Errorf("%w: %s", errBusy, message)
	}
	return "", errors.New(message)
}

// misleadsDriver reports whether a variable of the environment would hide jobs from squeue or
// scancel, or make sbatch wait.
func misleadsDriver(variable string) bool {
	return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT="}, func(prefix string) bool {
		return strings.HasPrefix(variable, prefix)
	})
}

// A queuedTask is pending, running or completing.
type queuedTask struct {
	job, name string // of its array
	index     int
	reason    string // why it waits
}

// listTasks returns the user's tasks whose job names start with prefix.
func listTasks(ctx context.Context, prefix string) ([]queuedTask, error) {
	out, err := call(ctx, "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()), "--format=%F|%K|%j|%r")
	var tasks []queuedTask
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if len(fields) < 4 || !strings.HasPrefix(fields[2], prefix) {
			continue
		}
		if index, err := strconv.Atoi(fields[1]); err == nil {
			tasks = append(tasks, queuedTask{job: fields[0], name: fields[2], index: index, reason: fields[3]})
		}
	}
	return tasks, err
}

func jobsOf(tasks []queuedTask) []string {
	var jobs []string
	for _, task := range tasks {
		jobs = append(jobs, task.job)
	}
	slices.Sort(jobs)
	return slices.Compact(jobs)
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// arraySize returns how many tasks an array may have, counting from index 0.
func arraySize(ctx context.Context) (int, error) {
	config, _ := call(ctx, "scontrol", "show", "config") // some sites keep it from users
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if len(limits) == 0 {
		return defaultArraySize, ctx.Err()
	}
	if slices.Min(limits) == 0 {
		return 0, errors.New("this cluster has job arrays turned off (MaxArraySize is 0); run the command inside one job instead")
	}
	return slices.Min(limits), nil
}

// indexRanges writes increasing indices as sbatch takes them: 0-3,7.
func indexRanges(indices []int) string {
	var ranges []string
	for len(indices) > 0 {
		n := 1
		for n < len(indices) && indices[n] == indices[0]+n {
			n++
		}
		text := strconv.Itoa(indices[0])
		if n > 1 {
			text += "-" + strconv.Itoa(indices[n-1])
		}
		ranges, indices = append(ranges, text), indices[n:]
	}
	return strings.Join(ranges, ",")
}
