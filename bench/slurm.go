package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/slurm/slurmtest"
	"github.com/fastcommittor/committor/pairs"
)

func init() {
	register("slurm", "training over a two-node Slurm (needs root or sudo), and the rates of the cost model",
		part{"match", benchSlurmMatch}, part{"rates", benchSlurmRates})
}

func benchSlurmMatch(b *bench) {
	data := b.tripleWellPairs(1e6, 1)
	conf, stop, err := slurmtest.Launch(".")
	b.check(err)
	defer func() { b.check(stop()) }()
	onCluster := func(program string, args ...any) *exec.Cmd {
		cmd := b.command(program, args...)
		cmd.Env = append(cmd.Environ(), "SLURM_CONF="+conf)
		return cmd
	}
	train := func(model string) *exec.Cmd {
		return onCluster(b.fcmPath, "train", data, "--slurm", "--slurm-tasks", 4, "--out", b.scratch(model))
	}
	b.note("1e6 pairs on one machine (s)", b.fcm("train", data, "--out", b.scratch("here.npz")).seconds)
	points := b.data("truth", "triple_well.npz")
	want := b.predictionsOf("here.npz", points)
	b.note("in 4 tasks on the same machine (s)", b.measure(train("calm.npz")).seconds)
	b.atMost("largest difference of predictions", floats.Distance(b.predictionsOf("calm.npz", points), want, math.Inf(1)), 1e-6)

	driver := train("troubled.npz")
	b.check(driver.Start())
	defer driver.Process.Kill()
	b.killTask(onCluster, b.scratch("troubled.npz.slurm"))
	b.check(driver.Process.Kill())
	if driver.Wait() == nil {
		b.fatalf("the driver ended before it was killed")
	}
	if !strings.Contains(b.measure(train("troubled.npz")).stderr, "resuming") {
		b.fatalf("the second driver did not resume")
	}
	b.atMost("the same, after a task and then the driver are killed", floats.Distance(b.predictionsOf("troubled.npz", points), want, math.Inf(1)), 1e-6)

	// This fit magnifies any change in the order of its sums.
	data, points = b.alaninePairs("bursts")
	b.fcm("train", data, "--out", b.scratch("here.npz"))
	b.measure(train("calm.npz"))
	b.atMost("largest difference on alanine", floats.Distance(b.predictionsOf("calm.npz", points), b.predictionsOf("here.npz", points), math.Inf(1)), 1e-6)
}

// killTask waits for the third pass, and kills its tasks until Slurm shows that one died of it.
func (b *bench) killTask(onCluster func(string, ...any) *exec.Cmd, folder string) {
	tasks := func(state string) []string {
		out, err := onCluster("squeue", "--noheader", "--states="+state, "--format=%i").Output()
		b.check(err)
		return strings.Fields(string(out))
	}
	for deadline := time.Now().Add(2 * time.Minute); len(tasks("FAILED,CANCELLED")) == 0; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.fatalf("found no task to kill")
		}
		passes, _ := filepath.Glob(filepath.Join(folder, "stage-*"))
		if running := tasks("RUNNING"); len(passes) >= 3 && len(running) > 0 {
			_ = onCluster("scancel", "--signal=KILL", "--full", running[0]).Run() // it may have just ended
		}
	}
}

func (b *bench) predictionsOf(model, points string) []float64 {
	b.fcm("predict", b.scratch(model), points, "--out", b.scratch("q.npy"))
	file, array, err := arrays.OpenArray(b.scratch("q.npy"))
	b.check(err)
	defer file.Close()
	q, err := array.Floats()
	b.check(err)
	return q
}

// benchSlurmRates measures, on one core, the terms of the cost model in docs/cluster.md. The
// fit has the greatest rank that auto chooses.
func benchSlurmRates(b *bench) {
	const count, parts, rank = 2_200_000, 64, 256
	path := b.scratch("pairs.npz")
	simulation := b.simulateTripleWell(path, count)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	source, err := pairs.Open(context.Background(), []string{path}, pairs.Options{})
	b.check(err)
	defer source.Close()

	var inTasks time.Duration
	var passes, resultBytes, largestPass int
	began := processorTime()
	_, err = fcm.Fit(context.Background(), source, fcm.Settings{Rank: rank, Parts: parts,
		Distribute: func(ctx context.Context, job []byte, parts int) (results [][]byte, err error) {
			began, bytes := processorTime(), 0
			for part := range parts {
				result, failure := fcm.ComputePart(ctx, source, job, part, parts)
				results, err, bytes = append(results, result), errors.Join(err, failure), bytes+len(result)
			}
			inTasks += processorTime() - began
			passes, resultBytes, largestPass = passes+1, resultBytes+bytes/parts, max(largestPass, bytes/parts)
			return results, err
		}})
	b.check(err)
	inDriver := processorTime() - began - inTasks
	info, err := os.Stat(path)
	b.check(err)

	b.note("passes over the pairs", float64(passes))
	b.note(fmt.Sprintf("tasks, all passes at rank %d (core-µs a pair)", rank), inTasks.Seconds()*1e6/count)
	b.note(fmt.Sprintf("driver, with %d tasks (core-s)", parts), inDriver.Seconds())
	b.note("pairs on disk (bytes a pair)", float64(info.Size())/count)
	b.note("result of one task, largest pass (MB)", float64(largestPass)/1e6)
	b.note("results of one task, all passes (MB)", float64(resultBytes)/1e6)
	b.note("driver, scaling log_w (core-µs a pair)", b.secondsToScaleWeights(count)*1e6/count)
	b.note("simulate (core-µs a pair)", simulation.cpuSeconds*1e6/count)
}

// secondsToScaleWeights times the reading of all weights with which the driver starts, if they are log_w.
func (b *bench) secondsToScaleWeights(count int) float64 {
	path := b.scratch("log_w.npz")
	writer, err := pairs.Create(path)
	b.check(err)
	defer writer.Abort()
	const rows, dim = 10_000, 10
	block := &pairs.Set{Dim: dim, X: make([]float64, rows*dim), Y: make([]float64, rows*dim), XState: make([]pairs.State, rows), YState: make([]pairs.State, rows)}
	logW := floats.Span(make([]float64, rows), -10, 10)
	for range count / rows {
		b.check(writer.AppendLog(block, logW))
	}
	b.check(writer.Commit())
	began := processorTime()
	source, err := pairs.Open(context.Background(), []string{path}, pairs.Options{})
	b.check(err)
	defer source.Close()
	return (processorTime() - began).Seconds()
}
