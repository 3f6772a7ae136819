package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// maxAttempts is how often one driver submits a part. Slurm's own requeues do not count.
const maxAttempts = 3

// A pace says how often to look. Each pause is a tenth of the time that the stage has taken,
// within bounds, so that short stages end promptly and long ones do not load the cluster.
type pace struct {
	folder, queue [2]time.Duration
	// patience is how long the controller may stay silent.
	patience time.Duration
}

var defaultPace = pace{
	folder:   [2]time.Duration{50 * time.Millisecond, 5 * time.Second},
	queue:    [2]time.Duration{time.Second, time.Minute},
	patience: 10 * time.Minute,
}

func pause(bounds [2]time.Duration, began time.Time) time.Duration {
	return min(max(time.Since(began)/10, bounds[0]), bounds[1])
}

// usualReasons are those for which a task waits that need no word to the user.
var usualReasons = []string{"", "None", "Priority", "Resources", "BeginTime", "Prolog", "Cleaning", "JobArrayTaskLimit"}

type partState struct {
	done     bool
	attempts int
	// expected is set if the part had a task at the last look. It then gets one more look
	// after its task has gone, as a shared file system can show a new file late.
	expected bool
}

// A watch follows one stage to its end.
type watch struct {
	*Driver
	stage   stage
	results [][]byte
	states  []partState
	done    int
	told    map[string]bool
}

func (w *watch) untilDone(ctx context.Context) error {
	began := time.Now()
	nextLook, answered := began, began
	for {
		if err := w.collect(); err != nil || w.done == w.stage.parts {
			return err
		}
		if !time.Now().Before(nextLook) {
			switch err := w.submitMissing(ctx); {
			case err == nil:
				answered = time.Now()
			case errors.Is(err, errBusy) && time.Since(answered) < w.pace.patience:
				w.tellOnce(err.Error() + "; trying again")
			default:
				return err
			}
			nextLook = time.Now().Add(pause(w.pace.queue, began))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause(w.pace.folder, began)):
		}
	}
}

func (w *watch) tellOnce(message string) {
	if !w.told[message] {
		w.told[message] = true
		w.Notify(message)
	}
}

// collect reads the results that are new.
func (w *watch) collect() error {
	finished, err := w.stage.finished()
	if err != nil {
		return err
	}
	for _, part := range finished {
		if w.states[part].done {
			continue
		}
		switch w.results[part], err = w.stage.readResult(part); err {
		case nil:
			w.states[part].done = true
			w.done++
		case errDamaged:
			w.tellOnce(w.stage.resultPath(part) + " is damaged; computing it again")
		default:
			return err
		}
	}
	w.Progress(w.done, w.stage.parts)
	return nil
}

// arrayName is the start of the names of the stage's arrays, which end in their first part.
func (w *watch) arrayName() string { return fmt.Sprintf("%s-%.8s-", w.jobName, w.stage.key) }

// submitMissing submits the parts that have neither a result nor a task.
func (w *watch) submitMissing(ctx context.Context) error {
	tasks, err := listTasks(ctx, w.arrayName())
	if err != nil {
		return err
	}
	// Results are read after the queue, or a task that ends between the two would seem lost.
	if err := w.collect(); err != nil {
		return err
	}
	queued := map[int]bool{}
	for _, task := range tasks {
		first, _ := strconv.Atoi(strings.TrimPrefix(task.name, w.arrayName()))
		queued[first+task.index] = true
		if !slices.Contains(usualReasons, task.reason) {
			w.tellOnce(fmt.Sprintf("Slurm says of job %s: %s", task.job, task.reason))
		}
	}
	for first := 0; first < w.stage.parts; first += w.arraySize {
		var indices []int
		for index := range min(w.arraySize, w.stage.parts-first) {
			state := &w.states[first+index]
			if !state.done && !state.expected && !queued[first+index] {
				indices = append(indices, index)
			}
			state.expected = queued[first+index]
		}
		if err := w.submit(ctx, first, indices); err != nil {
			return err
		}
	}
	return nil
}

// submit starts one array, whose index 0 stands for the part first.
func (w *watch) submit(ctx context.Context, first int, indices []int) error {
	if len(indices) == 0 {
		return nil
	}
	var again []int
	for _, index := range indices {
		switch attempts := w.states[first+index].attempts; {
		case attempts == maxAttempts:
			return w.failure(first, index)
		case attempts > 0:
			again = append(again, first+index)
		}
	}
	if again != nil {
		w.Notify(fmt.Sprintf("no result from task %s; submitting again", indexRanges(again)))
	}
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	// Of two values for one option sbatch takes the later, so the user may override the first few.
	args := slices.Concat([]string{"--requeue", "--nodes=1", "--ntasks=1"}, w.Options, []string{
		"--array=" + indexRanges(indices),
		"--job-name=" + w.arrayName() + strconv.Itoa(first),
		"--output=" + logPath(strings.ReplaceAll(w.stage.folder, "%", "%%"), first, "%a"),
		"--open-mode=append",
		filepath.Join(w.Folder, scriptFile), here, w.stage.key, strconv.Itoa(w.stage.parts), strconv.Itoa(first),
	}, w.Command)
	// An interrupt waits for sbatch, so that the job is in the queue when Close looks for it.
	if _, err := call(context.WithoutCancel(ctx), "sbatch", args...); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return fmt.Errorf("cannot submit the tasks: %w\ncheck the options in --sbatch; if a limit on jobs is reached, lower --slurm-tasks", err)
	}
	for _, index := range indices {
		w.states[first+index].attempts++
		w.states[first+index].expected = true
	}
	return nil
}

func logPath(folder string, first int, index string) string {
	return filepath.Join(folder, fmt.Sprintf("%d+%s.log", first, index))
}

// failure explains why a part is given up.
func (w *watch) failure(first, index int) error {
	const shownLines = 4
	path := logPath(w.stage.folder, first, strconv.Itoa(index))
	what := fmt.Sprintf("task %d ended %d times without a result", first+index, maxAttempts)
	log, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s or a log; check that the nodes can write to %s", what, w.Folder)
	}
	lines := slices.Compact(strings.Split(strings.TrimSpace(string(log)), "\n"))
	if lines[0] == "" {
		return fmt.Errorf("%s or a message, as when it is killed; ask for more memory or time with --sbatch", what)
	}
	return fmt.Errorf("%s; its log %s ends:\n  %s", what, path, strings.Join(lines[max(0, len(lines)-shownLines):], "\n  "))
}
