package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fastcommittor/committor/internal/slurm/slurmtest"
)

// TestSlurm runs the commands on a real cluster of its own.
func TestSlurm(t *testing.T) {
	conf := slurmtest.Start(t)
	commands := map[string]func(*testscript.TestScript, bool, []string){"queued": cmdQueued, "appears": cmdAppears}
	maps.Copy(commands, scriptCommands)
	testscript.Run(t, testscript.Params{
		Files: []string{filepath.Join("testdata", "slurm.txtar")},
		Cmds:  commands,
		Setup: func(env *testscript.Env) error {
			env.Setenv("SLURM_CONF", conf)
			return nil
		},
	})
}

func scriptAwait(ts *testscript.TestScript, holds func() bool) {
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			ts.Fatalf("gave up waiting")
		}
	}
}

// queued N: waits until the queue has N tasks, and sets $JOB to the array of the first.
func cmdQueued(ts *testscript.TestScript, _ bool, args []string) {
	scriptAwait(ts, func() bool {
		ts.Check(ts.Exec("squeue", "--noheader", "--array", "--format=%F"))
		jobs := strings.Fields(ts.ReadFile("stdout"))
		ts.Setenv("JOB", append(jobs, "")[0])
		return len(jobs) == int(scriptNumber(ts, args[0]))
	})
}

// appears PATTERN: waits until a file matches.
func cmdAppears(ts *testscript.TestScript, _ bool, args []string) {
	scriptAwait(ts, func() bool {
		files, err := fs.Glob(os.DirFS(ts.MkAbs(".")), args[0])
		ts.Check(err)
		return len(files) > 0
	})
}
