package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// A bench is what a part measures with. As in a test, its methods end the part
// when something fails.
type bench struct {
	dataDir, cacheDir   string
	pythonPath, fcmPath string
	maxSeeds            int

	scratchDir string
	rows       []row
}

func (b *bench) runAll(parts []part) error {
	if _, err := os.Stat(filepath.Join("bench", "peers")); err != nil {
		return errors.New("run this from the top of the repository")
	}
	dir, err := os.MkdirTemp("", "fcm-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if b.fcmPath == "" {
		b.fcmPath = filepath.Join(dir, "fcm.exe") // the extension is for Windows
		if out, err := exec.Command("go", "build", "-o", b.fcmPath, "./cmd/fcm").CombinedOutput(); err != nil {
			return fmt.Errorf("building fcm: %w\n%s", err, out)
		}
	}
	b.scratchDir = filepath.Join(dir, "scratch")
	for _, p := range parts {
		b.logf("== %s", p.name)
		b.rows = append(b.rows, row{what: p.name, heading: true})
		done := make(chan struct{})
		go func() {
			defer close(done)
			b.check(os.RemoveAll(b.scratchDir))
			b.check(os.Mkdir(b.scratchDir, 0o777))
			p.run(b)
		}()
		<-done
	}
	return b.printTable()
}

func (b *bench) logf(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

// fatalf ends the part, and marks it as failed in the table.
func (b *bench) fatalf(format string, args ...any) {
	b.logf(format, args...)
	b.add(row{what: "could not be measured (see above)", verdict: missed})
	runtime.Goexit()
}

func (b *bench) check(err error) {
	if err != nil {
		b.fatalf("%v", err)
	}
}

// scratch returns a path in a folder that lasts as long as the part.
func (b *bench) scratch(name string) string { return filepath.Join(b.scratchDir, name) }

// data returns a path under -data, which must exist.
func (b *bench) data(parts ...string) string {
	path := filepath.Join(b.dataDir, filepath.Join(parts...))
	if _, err := os.Stat(path); err != nil {
		b.fatalf("%v; name the folder with -data", err)
	}
	return path
}

// seeds returns how many seeds to average over, where the target asks for n.
func (b *bench) seeds(n int) int {
	if b.maxSeeds > 0 {
		return min(n, b.maxSeeds)
	}
	return n
}

// cached returns a file in the cache, which create writes if it is not there.
func (b *bench) cached(name string, create func(path string)) string {
	path := filepath.Join(b.cacheDir, name)
	if _, err := os.Stat(path); err != nil {
		b.check(os.MkdirAll(b.cacheDir, 0o777))
		partial := filepath.Join(b.cacheDir, fmt.Sprintf("partial-%d-%s", os.Getpid(), name))
		defer os.Remove(partial)
		create(partial)
		b.check(os.Rename(partial, path))
	}
	return path
}

// powerName writes 100000 as 1e5.
func powerName(n int) string {
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(float64(n), 'e', -1, 64))
}

// tripleWellPairs returns n pairs from peers/triple_well.py.
func (b *bench) tripleWellPairs(n, seed int) string {
	return b.cached(fmt.Sprintf("tw_%s_%d.npz", powerName(n), seed), func(path string) {
		b.peer("triple_well.py", n, seed, path)
	})
}

// planePairs returns n pairs from peers/plane_pairs.py, for one of its systems.
func (b *bench) planePairs(system string, n, seed int) string {
	return b.cached(fmt.Sprintf("%s_%s_%d.npz", system, powerName(n), seed), func(path string) {
		b.peer("plane_pairs.py", system, n, seed, path)
	})
}

// alaninePairs returns the pairs of one kind from peers/alanine_pairs.py, and
// the file with x and q of the shots.
func (b *bench) alaninePairs(kind string) (pairs, truth string) {
	pairs = b.cached("ala_"+kind+".npz", func(path string) {
		b.peer("alanine_pairs.py", b.data("alanine"), kind, path, b.scratch("ala_truth.npz"))
	})
	truth = b.cached("ala_truth.npz", func(path string) {
		b.peer("alanine_pairs.py", b.data("alanine"), kind, b.scratch("ala_pairs.npz"), path)
	})
	return pairs, truth
}
