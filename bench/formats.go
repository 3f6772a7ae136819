package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/fastcommittor/committor/md"
)

func init() {
	register("formats", "reading XTC beside MDTraj, and COLVAR beside numpy.loadtxt",
		part{"xtc", benchXTC}, part{"colvar", benchCOLVAR})
}

func benchXTC(b *bench) {
	water := b.scratch("water.xtc")
	b.peer("read_formats.py", "water", water)
	b.raceReader("alanine, 95,000 frames of 22 atoms (CPU s)", "xtc", b.data("alanine", "metad.xtc"), sumTrajectory, 1)
	b.raceReader("water, 200 frames of 30,000 atoms (CPU s)", "xtc", water, sumTrajectory, 1)
	b.note("peak memory of convert on the water (MB)", b.fcm("convert", water, "--out", b.scratch("water.npy")).peakMB)
}

func benchCOLVAR(b *bench) {
	wide := b.scratch("COLVAR")
	b.check(writeWideCOLVAR(wide))
	b.raceReader("alanine, 95,000 rows of 4 columns (CPU s)", "table", b.data("alanine", "COLVAR"), sumTable, 2)
	b.raceReader("200,000 rows of 30 columns (CPU s)", "table", wide, sumTable, 2)
}

// raceReader compares the best of five readings, without the start of either program. The
// sums show that both read the same numbers.
func (b *bench) raceReader(what, kind, path string, sum func(path string) (float64, error), factor float64) {
	peer := b.peer("read_formats.py", kind, path)
	best := math.Inf(1)
	for range 5 {
		start := processorTime()
		got, err := sum(path)
		best = min(best, (processorTime() - start).Seconds())
		b.check(err)
		if want := peer.number("sum"); !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
			b.fatalf("the values of %s sum to %v, but the peer's to %v", path, got, want)
		}
	}
	b.faster(what, best, peer.number("seconds"), factor)
}

func sumTrajectory(path string) (sum float64, err error) {
	trajectory, err := md.OpenTrajectory(path, md.TrajectoryOptions{})
	if err != nil {
		return 0, err
	}
	defer trajectory.Close()
	var frame md.Frame
	for {
		if err := trajectory.Next(&frame); err == io.EOF {
			return sum, nil
		} else if err != nil {
			return 0, err
		}
		for _, p := range frame.Positions {
			sum += p[0] + p[1] + p[2]
		}
	}
}

func sumTable(path string) (sum float64, err error) {
	table, err := md.ReadTable(path)
	if err != nil {
		return 0, err
	}
	for _, v := range table.Values {
		sum += v
	}
	return sum, nil
}

func writeWideCOLVAR(path string) error {
	const rows, columns = 200_000, 30
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer f.Close()
	w := bufio.NewWriter(f)
	fmt.Fprint(w, "#! FIELDS time")
	for j := 1; j < columns; j++ {
		fmt.Fprintf(w, " d%d", j)
	}
	for i := range rows {
		fmt.Fprintf(w, "\n %f", 0.2*float64(i))
		for j := 1; j < columns; j++ {
			fmt.Fprintf(w, " %f", float64(j)*math.Sin(float64(i*j)))
		}
	}
	fmt.Fprintln(w)
	return w.Flush()
}
