package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	if !InTask() {
		os.Exit(m.Run())
	}
	if err := actAsTask(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// actAsTask is what the tests' tasks do. Each notes its start in runs-PART, waits while
// hold-PART exists, and fails if fail-PART does.
func actAsTask(dir, settings string) error {
	id, err := Identify(settings, 1, []string{filepath.Join(dir, "input")})
	if err != nil {
		return err
	}
	task, err := OpenTask(filepath.Join(dir, "work"), id)
	if err != nil {
		return err
	}
	control := func(name string) string { return filepath.Join(dir, fmt.Sprint(name, "-", task.Part)) }
	runs, err := os.OpenFile(control("runs"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	defer runs.Close()
	fmt.Fprintln(runs, os.Getenv("SLURM_JOB_ID"), os.Getenv("SLURMD_NODENAME"), os.Getenv("GOMAXPROCS"))
	for exists(control("hold")) {
		time.Sleep(20 * time.Millisecond)
	}
	if exists(control("fail")) {
		return errors.New("the sums overflow")
	}
	return task.Finish(fmt.Appendf(nil, "%s %d/%d", task.Job, task.Part, task.Parts))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A trial is one run in a folder of its own.
type trial struct {
	*testing.T
	dir, settings string
	options       []string

	mu    sync.Mutex
	notes []string
}

func newTrial(t *testing.T) *trial {
	// The names are what a shell, a glob or sbatch would be tempted to expand.
	r := &trial{T: t, dir: filepath.Join(t.TempDir(), "it's 100%a [$HOME]"), settings: "--a 'x1 < `0`'\n#SBATCH --hold"}
	r.check(os.Mkdir(r.dir, 0o777))
	r.write("input", "pairs")
	return r
}

func (r *trial) check(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *trial) wantError(err error, text string) {
	r.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		r.Fatalf("got the error %v, want one with %q", err, text)
	}
}

func (r *trial) wantNote(text string) {
	r.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !strings.Contains(strings.Join(r.notes, "\n"), text) {
		r.Errorf("the notes %q lack %q", r.notes, text)
	}
}

func (r *trial) path(name string) string { return filepath.Join(r.dir, name) }
func (r *trial) write(name, text string) { r.check(os.WriteFile(r.path(name), []byte(text), 0o777)) }
func (r *trial) remove(name string)      { r.check(os.Remove(r.path(name))) }

func (r *trial) tryOpen() (*Driver, error) {
	id, err := Identify(r.settings, 1, []string{r.path("input")})
	r.check(err)
	program, err := os.Executable()
	r.check(err)
	d, err := Open(r.Context(), Config{
		Folder: r.path("work"), Identity: id, Command: []string{program, r.dir, r.settings}, Options: r.options,
		Progress: func(int, int) {},
		Notify: func(message string) {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.notes = append(r.notes, message)
		},
	})
	if err == nil {
		d.pace.queue = [2]time.Duration{200 * time.Millisecond, 200 * time.Millisecond}
	}
	return d, err
}

func (r *trial) open() *Driver {
	r.Helper()
	d, err := r.tryOpen()
	r.check(err)
	return d
}

// start runs a job in the background. The function that it returns waits for the end, and
// checks the results.
func (r *trial) start(ctx context.Context, d *Driver, job string, parts int) (wait func() error) {
	done := make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(ctx, 100*time.Second)
		defer cancel()
		results, err := d.Run(ctx, []byte(job), parts)
		for part := 0; err == nil && part < parts; part++ {
			if want := fmt.Sprintf("%s %d/%d", job, part, parts); string(results[part]) != want {
				err = fmt.Errorf("result %d is %q, want %q", part, results[part], want)
			}
		}
		done <- err
	}()
	return func() error { return <-done }
}

func (r *trial) run(d *Driver, job string, parts int) error {
	return r.start(r.Context(), d, job, parts)()
}

// A start is one time that a task began.
type start struct{ job, node, threads string }

func (r *trial) starts(part int) []start {
	content, _ := os.ReadFile(r.path(fmt.Sprint("runs-", part))) // absent until the first
	var starts []start
	for line := range strings.Lines(string(content)) {
		words := strings.Fields(line)
		starts = append(starts, start{words[0], words[1], words[2]})
	}
	return starts
}

func (r *trial) wantStarts(counts ...int) {
	r.Helper()
	for part, want := range counts {
		if got := len(r.starts(part)); got != want {
			r.Errorf("task %d started %d times, want %d", part, got, want)
		}
	}
}
