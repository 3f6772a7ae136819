package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/cpu"
)

// A measured run of a program.
type measured struct {
	// seconds is the wall time of the whole process, and cpuSeconds its
	// processor time.
	seconds, cpuSeconds float64
	// peakMB is the largest resident size in units of 1e6 bytes, or NaN on a
	// system that does not tell.
	peakMB         float64
	stdout, stderr string

	bench *bench
}

// command prepares a program. Its arguments are formatted by fmt.Sprint.
func (b *bench) command(program string, args ...any) *exec.Cmd {
	cmd := exec.Command(program)
	for _, arg := range args {
		cmd.Args = append(cmd.Args, fmt.Sprint(arg))
	}
	// OpenBLAS takes newer processors for old ones, and runs at half speed.
	if cpu.X86.HasAVX512 && os.Getenv("OPENBLAS_CORETYPE") == "" {
		cmd.Env = append(os.Environ(), "OPENBLAS_CORETYPE=Cooperlake")
	}
	return cmd
}

// run measures a program, which must succeed.
func (b *bench) run(program string, args ...any) measured {
	return b.measure(b.command(program, args...))
}

func (b *bench) measure(cmd *exec.Cmd) measured {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	forgetOwnPeak()
	start := time.Now()
	if err := cmd.Run(); err != nil {
		b.fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	m := measured{
		seconds:    time.Since(start).Seconds(),
		cpuSeconds: (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(),
		peakMB:     peakBytes(cmd.ProcessState) / 1e6,
		stdout:     stdout.String(),
		stderr:     stderr.String(),
		bench:      b,
	}
	words, _, _ := strings.Cut(strings.Join(cmd.Args[1:], " "), "\n")
	b.logf("%7.2f s %6.0f MB  %s %s", m.seconds, m.peakMB, strings.TrimSuffix(filepath.Base(cmd.Path), ".exe"), words)
	return m
}

// fcm measures a command of ours.
func (b *bench) fcm(args ...any) measured { return b.run(b.fcmPath, args...) }

// peer measures a script in bench/peers.
func (b *bench) peer(script string, args ...any) measured {
	return b.run(b.pythonPath, append([]any{filepath.Join("bench", "peers", script)}, args...)...)
}

// decode reads the last line of standard output as JSON.
func (m measured) decode(v any) {
	output := strings.TrimSpace(m.stdout)
	m.bench.check(json.Unmarshal([]byte(output[strings.LastIndexByte(output, '\n')+1:]), v))
}

// number returns a number from the JSON on the last line of standard output.
func (m measured) number(key string) float64 {
	var object map[string]any
	m.decode(&object)
	v, ok := object[key].(float64)
	if !ok {
		m.bench.fatalf("there is no number %q in %s", key, m.stdout)
	}
	return v
}
