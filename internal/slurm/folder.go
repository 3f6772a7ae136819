package slurm

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/fastcommittor/committor/internal/safefile"
)

const (
	folderKind    = "fcm-slurm"
	folderVersion = 1

	manifestFile = "run.json"
	scriptFile   = "task.sh"
	lockFile     = "lock"
)

// A manifest says whose work a folder holds.
type manifest struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	// JobName starts the name of each of the run's jobs. By it a driver finds them in the
	// queue, even one that was submitted at the moment that an earlier driver died.
	JobName string `json:"job_name"`
	Identity
}

func readManifest(folder string) (manifest, error) {
	var m manifest
	path := filepath.Join(folder, manifestFile)
	content, err := os.ReadFile(path)
	switch {
	case err != nil:
		return m, err
	case json.Unmarshal(content, &m) != nil || m.Kind != folderKind || m.JobName == "":
		return m, fmt.Errorf("%s is damaged, or is not ours; remove the folder or choose another output", path)
	case m.Version > folderVersion:
		return m, fmt.Errorf("%s is of version %d, from a newer program; finish the run with that, or remove the folder", path, m.Version)
	}
	return m, nil
}

// claimFolder makes the folder this run's, keeping what an earlier driver of the same run left.
func (d *Driver) claimFolder(ctx context.Context) error {
	old, err := readManifest(d.Folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err == nil {
		d.jobName = old.JobName
		difference := d.Identity.differenceFrom(old.Identity)
		if difference == "" {
			d.Notify("resuming the work in " + d.Folder)
			return nil
		}
		queued, err := listTasks(ctx, d.jobName)
		if err != nil {
			return err
		}
		if len(queued) > 0 || d.hasResults() {
			remedy := "remove the folder"
			if len(queued) > 0 {
				remedy = fmt.Sprintf("run scancel %s and remove the folder", strings.Join(jobsOf(queued), " "))
			}
			return fmt.Errorf("%s holds unfinished work from %s; to finish it repeat that command, and to start afresh %s", d.Folder, difference, remedy)
		}
		if err := d.removeStages(); err != nil {
			return err
		}
	}
	d.jobName = "fcm-" + strings.ToLower(rand.Text()[:8])
	content, err := json.MarshalIndent(manifest{folderKind, folderVersion, d.jobName, d.Identity}, "", "  ")
	if err != nil {
		return err
	}
	return writeAll(filepath.Join(d.Folder, manifestFile), content, []byte("\n"))
}

// lockFolder creates the folder, and keeps a second driver out of it.
func (d *Driver) lockFolder() (err error) {
	if err := os.MkdirAll(d.Folder, 0o777); err != nil {
		return safefile.Explain(d.Folder, err)
	}
	if d.lock, err = os.OpenFile(filepath.Join(d.Folder, lockFile), os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return safefile.Explain(d.Folder, err)
	}
	if lockedByAnother(d.lock) {
		d.lock.Close()
		return fmt.Errorf("another command is working in %s; wait for it, or choose another output", d.Folder)
	}
	return nil
}

// inFolder returns the paths that match a pattern, whatever characters the folder's name has.
func (d *Driver) inFolder(pattern string) []string {
	paths, _ := fs.Glob(os.DirFS(d.Folder), pattern) // only a bad pattern is an error
	for i, path := range paths {
		paths[i] = filepath.Join(d.Folder, path)
	}
	return paths
}

func (d *Driver) hasResults() bool { return len(d.inFolder(stagePrefix+"*/*"+resultSuffix)) > 0 }

func (d *Driver) removeStages() error {
	for _, job := range d.inFolder(stagePrefix + "*/" + jobFile) {
		if err := os.RemoveAll(filepath.Dir(job)); err != nil {
			return err
		}
	}
	return nil
}

// removeFolder leaves any file that is not the driver's own, and then the folder too.
func (d *Driver) removeFolder() error {
	if err := d.removeStages(); err != nil {
		return err
	}
	for _, name := range []string{scriptFile, manifestFile, lockFile, ""} {
		if err := os.Remove(filepath.Join(d.Folder, name)); err != nil {
			return err
		}
	}
	return nil
}
