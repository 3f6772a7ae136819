package main

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

func init() {
	register("safety", "outputs after a kill, and on a full disk (needs Linux and unshare)",
		part{"kills", benchKills}, part{"disk", benchFullDisk})
}

// A writingCommand writes one output, whose name ends in extension.
type writingCommand struct {
	extension string
	args      []any
}

func (c writingCommand) writingTo(path string) []any {
	return append(slices.Clone(c.args), "--out", path)
}

// writingCommands prepares inputs, and returns commands that read them.
func (b *bench) writingCommands() []writingCommand {
	pairs, model, table := b.scratch("pairs.npz"), b.scratch("model.npz"), b.data("alanine", "COLVAR")
	b.simulateTripleWell(pairs, 20_000)
	b.fcm("train", pairs, "--out", model)
	return []writingCommand{
		{".npz", []any{"simulate", "--system", "triple-well", "--pairs", 100_000}},
		{".npz", []any{"reference", "--system", "triple-well"}},
		{".npz", []any{"train", pairs}},
		{".npy", []any{"predict", model, pairs}},
		{".csv", []any{"predict", model, pairs}},
		{".csv", []any{"shoot", "--system", "triple-well", b.data("truth", "triple_well.npz"), "--shots", 1}},
		{".npy", []any{"convert", b.data("alanine", "metad.xtc")}},
		{".npz", []any{"import", table, "--features", "phi,psi", "--a", "phi < -1", "--b", "phi > 1"}},
		{".npy", []any{"pick", model, pairs + ":x", "--frames", 2000}},
		{".html", []any{"report", model}},
		{".py", []any{"export", model, "--to", "numpy"}},
	}
}

var oldContent = []byte("the old file\n")

// benchKills relies on a command writing the same bytes each time.
func benchKills(b *bench) {
	const wanted = 100
	commands, dir := b.writingCommands(), b.scratch("killed")
	b.check(os.Mkdir(dir, 0o777))
	whole, seconds := make([][]byte, len(commands)), make([]float64, len(commands))
	for i, c := range commands {
		path := b.scratch("whole" + c.extension)
		seconds[i] = b.fcm(c.writingTo(path)...).seconds
		whole[i] = b.readFile(path)
	}
	kills, damaged := 0, 0
	for kills < wanted {
		i := kills % len(commands)
		path := filepath.Join(dir, "out"+commands[i].extension)
		b.check(os.WriteFile(path, oldContent, 0o666))
		cmd := b.command(b.fcmPath, commands[i].writingTo(path)...)
		b.check(cmd.Start())
		// Late moments are favored, as that is when commands write.
		timer := time.AfterFunc(time.Duration(max(rand.Float64(), rand.Float64())*seconds[i]*float64(time.Second)), func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		timer.Stop()
		if cmd.ProcessState.Exited() {
			b.check(err)
		} else {
			kills++
		}
		if content := b.readFile(path); !bytes.Equal(content, oldContent) && !bytes.Equal(content, whole[i]) {
			b.logf("damaged by %s", cmd)
			damaged++
		}
	}
	b.atMost("outputs that are neither old nor complete, after 100 kills", float64(damaged), 0)
	left, err := filepath.Glob(filepath.Join(dir, "*.partial"))
	b.check(err)
	b.note("scratch files left behind", float64(len(left)))
}

func (b *bench) readFile(path string) []byte {
	content, err := os.ReadFile(path)
	b.check(err)
	return content
}

// fullDiskScript runs a command beside a file system of its own, which an old
// output fills. It then prints the exit status, the files there and the output.
const fullDiskScript = `dir=$1 out=$2; shift 2
mount -t tmpfs -o size=1 none "$dir" && echo old > "$dir/$out" || exit
"$@"
echo $? $(ls -A "$dir") $(cat "$dir/$out")`

func benchFullDisk(b *bench) {
	commands, dir := b.writingCommands(), b.scratch("full")
	b.check(os.Mkdir(dir, 0o777))
	clean := 0
	for _, c := range commands {
		name := "out" + c.extension
		args := []any{"--map-root-user", "--mount", "sh", "-c", fullDiskScript, "sh", dir, name, b.fcmPath}
		result := b.run("unshare", append(args, c.writingTo(filepath.Join(dir, name))...)...)
		if result.stdout == "1 "+name+" old\n" && strings.Contains(result.stderr, "the disk is full") {
			clean++
		} else {
			b.logf("%s: %s%s", c.args[0], result.stdout, result.stderr)
		}
	}
	b.atLeast("commands that say the disk is full, and leave only the old file", float64(clean), float64(len(commands)))
}
