//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// standIns are Slurm's commands for a cluster that runs each task as it is submitted.
var standIns = map[string]string{
	"scontrol": `echo "MaxArraySize            = 1001"`,
	"squeue":   "",
	"scancel":  "",
	"sbatch": `while case $1 in --array=*) array=${1#*=};; -*) ;; *) false;; esac; do shift; done
for range in $(echo $array | tr , ' '); do for i in $(seq ${range%-*} ${range#*-}); do
	SLURM_ARRAY_TASK_ID=$i SLURM_JOB_ID=1 SLURMD_NODENAME=here SLURM_CPUS_ON_NODE=1 sh "$@"
done; done; true`,
}

func newTrialWithoutSlurm(t *testing.T) *trial {
	r := newTrial(t)
	for name, script := range standIns {
		r.standIn(name, script)
	}
	t.Setenv("PATH", r.dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return r
}

func (r *trial) standIn(name, script string) { r.write(name, "#!/bin/sh\n"+script+"\n") }

// leaveUnfinished runs a job of three parts, keeps the folder, and returns the results' paths.
func (r *trial) leaveUnfinished() []string {
	d := r.open()
	r.check(r.run(d, "job", 3))
	d.Close(false)
	return d.inFolder("*/*" + resultSuffix)
}

func TestOtherRunsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*trial){
		"other settings (--a": func(r *trial) { r.settings = "--seed 2" },
		"input has changed":   func(r *trial) { r.write("input", "PAIRS") },
		"is damaged":          func(r *trial) { r.write("work/run.json", "{") },
		"a newer program":     func(r *trial) { r.write("work/run.json", `{"kind":"fcm-slurm","version":2,"job_name":"j"}`) },
	} {
		t.Run(want, func(t *testing.T) {
			r := newTrialWithoutSlurm(t)
			results := r.leaveUnfinished()
			change(r)
			_, err := r.tryOpen()
			r.wantError(err, want)
			if !exists(results[0]) {
				t.Error("the other run's results are gone")
			}
		})
	}
}

func TestForeignResultIsRefused(t *testing.T) {
	other := newTrialWithoutSlurm(t)
	other.settings = "--seed 2"
	foreign := other.leaveUnfinished()
	r := newTrialWithoutSlurm(t)
	results := r.leaveUnfinished()
	for _, intruder := range []string{foreign[1], results[2]} {
		r.check(os.Rename(intruder, results[1]))
		d := r.open()
		r.wantError(r.run(d, "job", 3), "1.result is a partial result of other")
		d.Close(false)
	}
}

func TestDamagedResultsAreRedone(t *testing.T) {
	r := newTrialWithoutSlurm(t)
	results := r.leaveUnfinished()
	r.check(os.Truncate(results[0], 0))
	content, err := os.ReadFile(results[2])
	r.check(err)
	content[len(content)-5] ^= 1
	r.check(os.WriteFile(results[2], content, 0o666))
	r.leaveUnfinished()
	r.wantStarts(2, 1, 2)
	r.wantNote("2.result is damaged")
}

func TestTaskRefusesChangedInput(t *testing.T) {
	r := newTrialWithoutSlurm(t)
	d := r.open()
	defer d.Close(false)
	r.write("input", "PAIRS")
	r.wantError(r.run(d, "job", 1), "without a result")
	r.wantStarts(0)
}

func TestSecondDriverIsRefused(t *testing.T) {
	r := newTrialWithoutSlurm(t)
	defer r.open().Close(true)
	_, err := r.tryOpen()
	r.wantError(err, "another command is working")
}

func TestUsersFilesOutlastTheFolder(t *testing.T) {
	r := newTrialWithoutSlurm(t)
	d := r.open()
	r.check(r.run(d, "job", 1))
	r.write("work/notes.txt", "")
	d.Close(true)
	if left := d.inFolder("*"); !slices.Equal(left, []string{filepath.Join(d.Folder, "notes.txt")}) {
		t.Errorf("the folder holds %q", left)
	}
}

func TestSilentController(t *testing.T) {
	const silence = `echo "error: Socket timed out on send/recv operation" >&2; exit 1`
	r := newTrialWithoutSlurm(t)
	d := r.open()
	defer d.Close(true)
	// The first sbatch fails although its job runs.
	r.standIn("sbatch", standIns["sbatch"]+"\n"+silence)
	r.check(r.run(d, "job", 2))
	r.wantStarts(1, 1)
	r.wantNote("trying again")

	r.standIn("squeue", silence)
	d.pace.patience = 300 * time.Millisecond
	r.wantError(r.run(d, "next job", 2), "does not answer")
}

func TestArraySize(t *testing.T) {
	r := newTrialWithoutSlurm(t)
	for script, want := range map[string]int{
		"exit 1":                   defaultArraySize,
		"echo MaxArraySize = 5000": 5000,
		"echo MaxArraySize = 5000; echo SchedulerParameters = defer,max_array_tasks=300": 300,
		"echo MaxArraySize = 0": 0,
	} {
		r.standIn("scontrol", script)
		if got, err := arraySize(t.Context()); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: got %d, %v, want %d", script, got, err, want)
		}
	}
}

func TestStampOfLongFiles(t *testing.T) {
	r := newTrial(t)
	middle := strings.Repeat("0", 200_000)
	stampOf := func(content string, day int) string {
		r.write("input", content)
		r.check(os.Chtimes(r.path("input"), time.Time{}, time.Unix(86400*int64(day), 0)))
		text, err := stamp(r.path("input"))
		r.check(err)
		return text
	}
	archive := "PK\x03\x04" + middle
	if stampOf(archive+"a", 1) != stampOf(archive+"a", 2) {
		t.Error("a copy of an archive has another stamp")
	}
	if stampOf(archive+"a", 1) == stampOf(archive+"b", 1) {
		t.Error("archives with other checksums have one stamp")
	}
	if stampOf(middle+"a"+middle, 1) == stampOf(middle+"b"+middle, 2) {
		t.Error("a change in the middle of a file goes unseen")
	}
}

func TestVersion1(t *testing.T) {
	m, err := readManifest("testdata/v1.slurm")
	if err != nil {
		t.Fatal(err)
	}
	result, err := newStage("testdata/v1.slurm", m.Identity, []byte("job"), 2).readResult(1)
	if string(result) != "sums" || err != nil {
		t.Errorf("got %q, %v", result, err)
	}
}
