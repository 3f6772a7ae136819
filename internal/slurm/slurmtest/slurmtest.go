// Package slurmtest gives tests a real Slurm of their own, through .ci/slurm.
package slurmtest

import (
	"bufio"
	"bytes"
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
	// The cluster stops when its input closes, and so also if the test binary dies.
	cmd := exec.Command(filepath.Join(testenv.Root(t), ".ci", "slurm"), "sh", "-c", `echo "$SLURM_CONF"; cat`)
	var stderr bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		stdin.Close()
		if err := cmd.Wait(); err != nil {
			t.Errorf("the cluster: %v\n%s", err, &stderr)
		}
	})
	conf, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatal("the cluster did not start")
	}
	return strings.TrimSpace(conf)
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
