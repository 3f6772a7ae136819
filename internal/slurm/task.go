package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
)

const taskVariable = "FCM_SLURM_TASK"

// taskScript is the batch script. All that comes from the user reaches it as arguments, so
// nothing needs quoting.
const taskScript = `#!/bin/sh
# Arguments: the current folder, the stage's key, its number of parts, the part of index 0, the command.
cd "$1" || exit
export ` + taskVariable + `="$2 $3 $(($4 + SLURM_ARRAY_TASK_ID))"
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}"
shift 4
exec "$@"
`

// A Task is the share of a job that this process is to compute.
type Task struct {
	Job         []byte
	Part, Parts int
	stage       stage
}

// InTask reports whether a [Driver] started this process.
func InTask() bool { return os.Getenv(taskVariable) != "" }

// OpenTask returns the task of a process that a [Driver] started. It fails if the process
// sees other inputs than the driver did.
func OpenTask(folder string, id Identity) (*Task, error) {
	var key string
	t := new(Task)
	if _, err := fmt.Sscan(os.Getenv(taskVariable), &key, &t.Parts, &t.Part); err != nil {
		return nil, fmt.Errorf("%s is for the program's own use; unset it", taskVariable)
	}
	m, err := readManifest(folder)
	if err == nil {
		t.Job, err = os.ReadFile(filepath.Join(folder, stagePrefix+key, jobFile))
	}
	if err != nil {
		return nil, fmt.Errorf("the task cannot read its work (%w); the output must be on a file system that all nodes share", err)
	}
	if difference := id.differenceFrom(m.Identity); difference != "" {
		return nil, fmt.Errorf("the run began with %s; leave the program and its inputs as they are until it ends", difference)
	}
	if t.stage = newStage(folder, id, t.Job, t.Parts); t.stage.key != key {
		return nil, fmt.Errorf("the job in %s is damaged; run the command again", folder)
	}
	return t, nil
}

// File returns a path within the run's folder, for output that is too large to be held as a
// result. The task must write it atomically, and before Finish. It lasts until the driver's Close.
func (t *Task) File(extension string) string {
	return filepath.Join(stagePrefix+t.stage.key, strconv.Itoa(t.Part)+extension)
}

// Finish leaves the result for the driver. If the task runs twice, the second result
// replaces the first.
func (t *Task) Finish(result []byte) error { return t.stage.writeResult(t.Part, result) }
