package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
)

// benchAutoProfile says where train spends its processor time at 1e6 pairs, and
// how near the peak its two main kernels run at the shapes that it uses.
func benchAutoProfile(b *bench) {
	args := []any{"tool", "pprof", "-top", "-unit=ms", "-nodefraction=0", b.fcmPath}
	for seed := range b.seeds(3) {
		profile := b.scratch(fmt.Sprint("profile", seed))
		cmd := b.command(b.fcmPath, "train", b.tripleWellPairs(1_000_000, seed), "--out", b.scratch("auto.npz"))
		cmd.Env = append(os.Environ(), "FCM_CPU_PROFILE="+profile)
		b.measure(cmd)
		args = append(args, profile)
	}
	var all, radial, update float64
	for line := range strings.Lines(b.run("go", args...).stdout) {
		fields := strings.Fields(line)
		if len(fields) < 6 || !strings.Contains(fields[5], "internal/simd.") {
			continue
		}
		share := func(field int) float64 {
			percent, err := strconv.ParseFloat(strings.TrimSuffix(fields[field], "%"), 64)
			b.check(err)
			return percent / 100
		}
		const own, withCallees = 1, 4
		all += share(own)
		if strings.Contains(fields[5], "simd.matern32") {
			radial += share(own)
		} else if strings.HasSuffix(fields[5], ").RankUpdate") {
			update += share(withCallees)
		}
	}
	b.atLeast("share of the time in all kernels of internal/simd", all, 0.5)
	b.note("share in the rank-k update", update)
	b.note("share in the Matérn kernel", radial)

	model, err := fcm.Load(b.scratch("auto.npz"))
	b.check(err)
	rank, directions := model.Expansion().Centers.Dims()
	var w simd.Workspace
	order := rank + 1 + directions*model.Dim()
	b.note(fmt.Sprintf("rank-k update of order %d, share of the peak", order), rankUpdateFlops(&w, 256, order)/w.Peak())
	// A value and its slope take 23 operations besides the distance, each as costly as a multiply-add.
	b.note(fmt.Sprintf("Matérn kernel at rank %d, share of the peak", rank), maternRate(rank, directions)*float64(23+2*directions)*2/w.Peak())
}

// maternRate returns the kernel values a second on one thread, with their slopes.
func maternRate(rank, directions int) float64 {
	const rows, calls = 32, 100
	points, random := simd.NewMatrix(rank+rows, directions), rng.New(0)
	for i := range points.Data {
		points.Data[i] = random.NormFloat64()
	}
	var phi, slope simd.Matrix
	phi.ResizePadded(rows, rank)
	slope.ResizePadded(rows, rank)
	centers, best := simd.NewCenters(simd.Matern32, points.RowRange(0, rank)), time.Hour
	for range 20 {
		start := time.Now()
		for range calls {
			centers.ValuesAndSlopes(phi, slope, points.RowRange(rank, rank+rows))
		}
		best = min(best, time.Since(start))
	}
	return float64(calls*rows*rank) / best.Seconds()
}
