package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/fastcommittor/committor/internal/slurm/slurmtest"
)

// TestCluster runs on a real Slurm with two nodes of two CPUs, and arrays of at most four tasks.
func TestCluster(t *testing.T) {
	t.Setenv("SLURM_CONF", slurmtest.Start(t))
	t.Setenv("SQUEUE_STATES", "FAILED") // would hide every task from the driver
	t.Setenv("SBATCH_WAIT", "1")
	for name, test := range map[string]func(*trial){
		"more parts than an array holds": testManyParts,
		"options":                        testOptions,
		"killed task":                    testKilledTask,
		"requeued task":                  testRequeuedTask,
		"failing task":                   testFailingTask,
		"dead driver":                    testDeadDriver,
		"interrupt":                      testInterrupt,
	} {
		t.Run(name, func(t *testing.T) { test(newTrial(t)) })
	}
}

func (r *trial) awaitStart(part int) start {
	r.Helper()
	slurmtest.Eventually(r.T, fmt.Sprint("task ", part, " starts"), func() bool { return len(r.starts(part)) > 0 })
	return r.starts(part)[0]
}

func (r *trial) slurm(program string, args ...string) {
	r.Helper()
	_, err := call(r.Context(), program, args...)
	r.check(err)
}

func testManyParts(r *trial) {
	d := r.open()
	for part := range 4 {
		r.write(fmt.Sprint("hold-", part), "")
	}
	wait := r.start(r.Context(), d, "first pass", 6)
	nodes := map[string]bool{}
	for part := range 4 {
		nodes[r.awaitStart(part).node] = true
	}
	for part := range 4 {
		r.remove(fmt.Sprint("hold-", part))
	}
	r.check(wait())
	r.check(r.run(d, "second pass", 2))
	r.wantStarts(2, 2, 1, 1, 1, 1)
	if len(nodes) != 2 {
		r.Errorf("the tasks ran on %v, want two nodes", nodes)
	}
	if d.Close(true); exists(d.Folder) {
		r.Error("the folder outlasts the run")
	}
}

func testOptions(r *trial) {
	r.options = []string{"--partition=none"}
	d := r.open()
	r.wantError(r.run(d, "job", 1), "nvalid partition")
	d.Close(false)

	// A folder without results or tasks binds nobody.
	r.settings, r.options = "other", []string{"--nodelist=node2", "-c", "2"}
	d = r.open()
	defer d.Close(true)
	r.check(r.run(d, "job", 1))
	if got := r.starts(0)[0]; got.node != "node2" || got.threads != "2" {
		r.Errorf("the task ran on %s with %s threads, want node2 and 2", got.node, got.threads)
	}
}

func testKilledTask(r *trial) {
	d := r.open()
	defer d.Close(true)
	r.write("hold-1", "")
	wait := r.start(r.Context(), d, "job", 3)
	r.slurm("scancel", "--signal=KILL", "--full", r.elementOf(d, 1))
	slurmtest.Eventually(r.T, "the task starts again", func() bool { return len(r.starts(1)) == 2 })
	r.remove("hold-1")
	r.check(wait())
	r.wantStarts(1, 2, 1)
	r.wantNote("no result from task 1; submitting again")
}

// elementOf waits for a part to start, and returns its name in the queue. Its job ID may stand
// for the whole array.
func (r *trial) elementOf(d *Driver, part int) string {
	r.awaitStart(part)
	tasks, err := listTasks(r.Context(), d.jobName)
	r.check(err)
	return fmt.Sprint(tasks[0].job, "_", part)
}

func testRequeuedTask(r *trial) {
	d := r.open()
	defer d.Close(true)
	r.write("hold-0", "")
	wait := r.start(r.Context(), d, "job", 2)
	r.slurm("scontrol", "requeue", r.elementOf(d, 0))
	slurmtest.Eventually(r.T, "the task starts again", func() bool { return len(r.starts(0)) == 2 })
	r.remove("hold-0")
	r.check(wait())
	r.wantStarts(2, 1)
	if starts := r.starts(0); starts[0].job != starts[1].job {
		r.Errorf("the driver submitted a task that Slurm had requeued: %v", starts)
	}
}

func testFailingTask(r *trial) {
	d := r.open()
	r.write("fail-1", "")
	r.wantError(r.run(d, "job", 2), "the sums overflow")
	r.wantStarts(1, maxAttempts)
	d.Close(false)
	r.wantNote("the same command resumes")

	r.remove("fail-1")
	d = r.open()
	defer d.Close(true)
	r.check(r.run(d, "job", 2))
	r.wantStarts(1, maxAttempts+1)
}

func testDeadDriver(r *trial) {
	d := r.open()
	r.write("hold-1", "")
	ctx, die := context.WithCancel(r.Context())
	wait := r.start(ctx, d, "job", 2)
	r.awaitStart(1)
	die()
	wait()
	d.lock.Close()

	settings := r.settings
	r.settings = "other"
	_, err := r.tryOpen()
	r.wantError(err, "to start afresh run scancel")

	r.settings = settings
	d = r.open()
	defer d.Close(true)
	looks := 0
	d.Progress = func(int, int) {
		if looks++; looks == 20 {
			os.Remove(r.path("hold-1"))
		}
	}
	r.check(r.run(d, "job", 2))
	r.wantStarts(1, 1)
}

func testInterrupt(r *trial) {
	d := r.open()
	for part := range 6 {
		r.write(fmt.Sprint("hold-", part), "")
	}
	ctx, interrupt := context.WithCancel(r.Context())
	wait := r.start(ctx, d, "job", 6)
	r.awaitStart(0)
	interrupt()
	if err := wait(); !errors.Is(err, context.Canceled) {
		r.Fatalf("got %v, want the context's error", err)
	}
	d.Close(false)
	slurmtest.Eventually(r.T, "the running and the pending tasks are gone", func() bool {
		tasks, err := listTasks(r.Context(), d.jobName)
		return err == nil && len(tasks) == 0
	})
}
