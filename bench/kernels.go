package main

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

func init() {
	register("kernels", "the rank-k update on one thread, beside OpenBLAS and the processor's peak",
		part{"rank-update", benchRankUpdate})
}

// openBLASCores names the kernels of OpenBLAS for each of our instruction sets.
var openBLASCores = map[string]string{"avx2": "Haswell", "avx512": "Cooperlake"}

// peakFlops returns the operations a second of all cores, with the kernels that fcm uses.
func peakFlops() float64 { return new(simd.Workspace).Peak() * float64(runtime.GOMAXPROCS(0)) }

func benchRankUpdate(b *bench) {
	const rows = 4096
	orders := []int{100, 300, 1000}
	for _, name := range simd.Names() {
		core, tuned := openBLASCores[name]
		if !tuned {
			continue
		}
		cmd := b.command(b.pythonPath, "bench/peers/dsyrk.py", rows, orders[0], orders[1], orders[2])
		cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OPENBLAS_CORETYPE="+core)
		var peer struct {
			Core   string
			Gflops []float64
		}
		b.measure(cmd).decode(&peer)
		w, err := simd.NewWorkspace(name)
		b.check(err)
		for i, order := range orders {
			what := fmt.Sprintf("%s, order %d, Gflop/s beside dsyrk for %s", name, order, peer.Core)
			b.ratioAtLeast(what, rankUpdateFlops(w, rows, order)/1e9, peer.Gflops[i], 0.85)
		}
		b.note(name+", peak of multiply-adds, Gflop/s", w.Peak()/1e9)
	}
	b.note("peak on all cores with the "+simd.Name()+" kernels, Gflop/s", peakFlops()/1e9)
}

// rankUpdateFlops returns the best of as many runs as the peer makes.
func rankUpdateFlops(w *simd.Workspace, rows, order int) float64 {
	const runs = 20
	r, gram, random := simd.NewMatrix(rows, order), simd.NewMatrix(order, order), rng.New(0)
	for i := range r.Data {
		r.Data[i] = random.NormFloat64()
	}
	best := time.Hour
	for range runs {
		start := time.Now()
		w.RankUpdate(gram, r)
		best = min(best, time.Since(start))
	}
	return float64(rows*order*(order+1)) / best.Seconds()
}
