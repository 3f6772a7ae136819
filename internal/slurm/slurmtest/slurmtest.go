// Package slurmtest gives tests a real Slurm of their own, through .ci/slurm.
package slurmtest

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fastcommittor/committor/internal/testenv"
)

// Start starts a cluster that lasts as long as the test, and returns the value of SLURM_CONF
// that leads to it.
func Start(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a cluster")
	}
	testenv.Program(t, "/usr/sbin/slurmctld")
	if os.Geteuid() != 0 && os.Getenv("CI") != "true" {
		t.Skip("needs root to start Slurm; with CI=true it uses sudo")
	}
	conf, stop, err := Launch(testenv.Root(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := stop(); err != nil {
			t.Error(err)
		}
	})
	return conf
}

// Launch is [Start] outside a test, given the top folder of the repository.
func Launch(root string) (conf string, stop func() error, err error) {
	// The cluster stops when its input closes, and so also if this process dies.
	cmd := exec.Command(filepath.Join(root, ".ci", "slurm"), "sh", "-c", `echo "$SLURM_CONF"; cat`)
	var stderr bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return "", nil, err
	}
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return "", nil, err
	}
	stop = func() error {
		stdin.Close()
		if err := cmd.Wait(); err != nil {
			return fmt.Errorf("the cluster failed: %w\n%s", err, &stderr)
		}
		return nil
	}
	if conf, err = bufio.NewReader(stdout).ReadString('\n'); err != nil {
		return "", nil, errors.Join(err, stop())
	}
	return strings.TrimSpace(conf), stop, nil
}

// Eventually waits until a condition holds.
func Eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
