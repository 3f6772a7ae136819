package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/safefile"
)

func init() {
	register("import", "from an engine's files to a committor",
		part{"alanine", importAlanine}, part{"memory", importMemory}, part{"linear", importLinear})
}

var alanineStates = []any{
	"--define", "phi=torsion(5,7,9,15)", "--define", "psi=torsion(7,9,15,17)",
	"--a", "disc(phi, psi, -82*deg, 62*deg, 10*deg)", "--b", "disc(phi, psi, 62*deg, -45*deg, 10*deg)",
}

func importAlanine(b *bench) {
	file := func(name string) string { return b.data("alanine", name) }
	ours, theirs, model := b.scratch("ours.npz"), b.scratch("theirs.npz"), b.scratch("model.npz")
	for _, kind := range []struct {
		name  string
		flags []any
		rmse  float64
	}{{"geometric", []any{"--lag", 1}, 0.10}, {"bursts", []any{"--ends", file("burst_ends.xtc")}, 0.06}} {
		run := b.fcm(slices.Concat([]any{
			"import", file("metad.xtc"), "--top", file("alanine.pdb"), "--atoms", "heavy", "--features", "aligned",
			"--table", file("COLVAR"), "--bias", "metad.bias", "--temperature", 300, "--out", ours,
		}, alanineStates, kind.flags)...)
		peer := b.peer("alanine_pairs.py", b.data("alanine"), kind.name, theirs, b.scratch("truth.npz"))
		b.add(row{what: kind.name + ": import (s)", ours: figure(run.seconds), peer: figure(peer.seconds), ratio: figure(peer.seconds / run.seconds)})
		b.compareImports(kind.name, ours, theirs)

		seeds, rmse := b.seeds(3), 0.0
		for seed := range seeds {
			b.fcm("train", ours, "--seed", seed, "--out", model)
			rmse += b.fcm("score", model, "--points", file("shots.xtc"), "--truth", file("shots.csv"), "--json").number("rmse") / float64(seeds)
		}
		b.atMost(kind.name+": RMSE against the shots, from raw files", rmse, kind.rmse)
	}
}

func (b *bench) compareImports(kind, ours, theirs string) {
	read := func(spec string) []float64 {
		file, array, err := arrays.OpenArray(spec)
		b.check(err)
		defer file.Close()
		values, err := array.Floats()
		b.check(err)
		return values
	}
	both := func(path, first, second string) []float64 { return append(read(path+first), read(path+second)...) }
	x, peerX := both(ours, ":x", ":y"), both(theirs, ":x", ":y")
	if len(x) != len(peerX) {
		b.fatalf("the import has %d coordinates, and the peer's has %d", len(x), len(peerX))
	}
	b.atMost(kind+": largest difference from the peer's features (nm)", floats.Distance(x, peerX, math.Inf(1)), 1e-5)
	b.atMost(kind+": difference from the peer's states", floats.Distance(both(ours, ":x_state", ":y_state"), both(theirs, ":x_state", ":y_state"), 1), 0)
	logRatios := read(ours + ":log_w")
	for i, weight := range read(theirs + ":w") {
		logRatios[i] -= math.Log(weight)
	}
	b.atMost(kind+": relative difference from the peer's weights", floats.Max(logRatios)-floats.Min(logRatios), 1e-5)
}

// importMemory imports the same molecule alone and among 30,000 atoms of water.
func importMemory(b *bench) {
	peak := func(waters int) float64 {
		top, run := b.scratch("solvated.pdb"), b.scratch("solvated.xtc")
		b.peer("solvate.py", b.data("alanine"), waters, 1000, top, run)
		return b.fcm(append([]any{"import", run, "--top", top, "--allow-empty", "--out", b.scratch("pairs.npz")}, alanineStates...)...).peakMB
	}
	const waters = 10_000
	alone, solvated := peak(0), peak(waters)
	b.note("peak memory for 1000 frames of 22 atoms (MB)", alone)
	b.note("peak memory with 30,000 more atoms (MB)", solvated)
	b.ratioAtMost("that growth against the added coordinates (MB)", solvated-alone, 1000*3*waters*3*4/1e6, 0.1)
}

func importLinear(b *bench) {
	const rows = 300_000
	short, long := b.scratch("short.colvar"), b.scratch("long.colvar")
	b.writeSwings(short, rows)
	b.writeSwings(long, 10*rows)
	for _, lag := range []int{1, 100, 10_000} {
		seconds := func(path string) float64 {
			fastest := math.Inf(1)
			for range 2 {
				run := b.fcm("import", path, "--lag", lag, "--a", "d < -0.9", "--b", "d > 0.9", "--out", b.scratch("pairs.npz"))
				fastest = min(fastest, run.cpuSeconds)
			}
			return fastest
		}
		b.ratioAtMost(fmt.Sprintf("lag %d: 3e6 frames against 3e5 (CPU s)", lag), seconds(long), seconds(short), 12)
	}
}

// writeSwings writes a run that goes from state to state every 300 frames.
func (b *bench) writeSwings(path string, rows int) {
	b.check(safefile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriter(w)
		fmt.Fprintln(out, "#! FIELDS time d e")
		for i := range rows {
			fmt.Fprintf(out, " %.1f %.6f %.6f\n", 0.1*float64(i), math.Sin(float64(i)/100), math.Sin(float64(i)))
		}
		return out.Flush()
	}))
}
