package pairs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/par"
	"github.com/fastcommittor/committor/internal/weighing"
)

// A weightForm says what a file stores of each weight.
type weightForm int

const (
	plainWeights weightForm = iota
	logWeights
	rootWeights
)

// readStored reads weights, or logarithms if the file has those, and checks them.
func (f *file) readStored(dst []float64, lo int) error {
	if f.w == nil {
		for i := range dst {
			dst[i] = 1
		}
		return nil
	}
	if f.weightForm == logWeights {
		if err := f.w.Read(dst, lo, lo+len(dst)); err != nil {
			return err
		}
		if i := slices.IndexFunc(dst, func(v float64) bool { return !(v < math.Inf(1)) }); i >= 0 {
			return f.w.CheckFinite(dst[i:], lo+i)
		}
		return nil
	}
	if err := f.w.Read(dst, lo, lo+len(dst)); err != nil {
		return err
	}
	for i, w := range dst {
		if w < 0 {
			return fmt.Errorf("%s: row %d (counting from 0) is %g, but weights must not be negative; if these are logarithms, save them as log_w", f.w, lo+i, w)
		}
		if f.weightForm == rootWeights {
			dst[i] = w * w
		}
	}
	return f.w.CheckFinite(dst, lo)
}

func (f *file) readWeights(dst []float64, lo int) error {
	if len(dst) == 0 {
		return nil
	}
	if err := f.readStored(dst, lo); err != nil {
		return err
	}
	switch {
	case f.weightForm == logWeights:
		for i, v := range dst {
			dst[i] = math.Exp(v + f.logScale)
		}
	case f.logScale != 0:
		root := math.Exp(f.logScale / 2) // the whole factor could overflow
		for i, w := range dst {
			dst[i] = w * root * root
		}
	}
	return nil
}

// A mass is the total weight of some windows.
type mass struct{ logSum, windows float64 }

func noMass() mass { return mass{logSum: math.Inf(-1)} }

func (m mass) plus(n mass) mass {
	high, low := max(m.logSum, n.logSum), min(m.logSum, n.logSum)
	if !math.IsInf(low, -1) {
		high += math.Log1p(math.Exp(low - high))
	}
	return mass{high, m.windows + n.windows}
}

func (m mass) logMean() float64 { return m.logSum - math.Log(m.windows) }

// weigh reads the file's weights: all of them, or else a few blocks spread over
// the file, which give a rough mean.
func (f *file) weigh(ctx context.Context, all bool) (mass, error) {
	const blockRows, fewBlocks = 1 << 12, 8
	size := min(blockRows, f.count)
	stride := size
	if !all {
		stride = max(size, f.count/fewBlocks)
	}
	stored, numbers, continues := make([]float64, size), make([]float64, size), make([]bool, size)
	total := noMass()
	for lo := 0; lo < f.count && ctx.Err() == nil; lo += stride {
		n := min(size, f.count-lo)
		if err := f.readStored(stored[:n], lo); err != nil {
			return total, err
		}
		if err := f.readContinues(continues[:n], numbers[:n], lo); err != nil {
			return total, err
		}
		windows := stored[:0]
		for i, v := range stored[:n] {
			if !continues[i] || lo+i == 0 {
				windows = append(windows, v)
			}
		}
		total = total.plus(massOf(windows, f.weightForm == logWeights))
	}
	if stride > size && math.IsInf(total.logSum, -1) {
		return f.weigh(ctx, true)
	}
	return total, ctx.Err()
}

func massOf(stored []float64, logarithms bool) mass {
	if len(stored) == 0 {
		return noMass()
	}
	largest, sum := slices.Max(stored), 0.0
	switch {
	case logarithms && !math.IsInf(largest, -1):
		for _, v := range stored {
			sum += math.Exp(v - largest)
		}
	case !logarithms && largest > 0:
		for _, w := range stored {
			sum += w / largest
		}
		fraction, exponent := math.Frexp(largest) // Log is wrong for subnormal numbers on amd64
		largest = math.Log(fraction) + float64(exponent)*math.Ln2
	}
	return mass{largest + math.Log(sum), float64(len(stored))}
}

// An ensemble is a set of files whose weights share one constant.
type ensemble struct {
	name     string
	weighted bool
	file     int
}

func (f *file) ensemble(scale WeightScale) ensemble {
	switch {
	case scale == ByFile:
		return ensemble{file: f.first}
	case scale == ByEnsemble && f.w != nil:
		return ensemble{name: f.description.Ensemble, weighted: true}
	}
	return ensemble{}
}

// weighEach returns the mass of each file, unless another process has found them already.
func (fs *Files) weighEach(ctx context.Context, exact bool) ([]mass, error) {
	record := weighing.From(ctx)
	if len(record.Files) != len(fs.files) {
		totals := make([]weighing.Total, len(fs.files))
		err := par.For(ctx, len(fs.files), func(_, i int) error {
			m, err := fs.files[i].weigh(ctx, exact)
			totals[i] = weighing.Total{LogSum: m.logSum, Windows: m.windows}
			return err
		})
		if err != nil {
			return nil, err
		}
		record.Files = totals
	}
	var masses []mass
	for _, total := range record.Files {
		masses = append(masses, mass{total.LogSum, total.Windows})
	}
	return masses, nil
}

// scaleWeights puts the files' weights on one scale. If the lags differ, it
// returns each file's share of the total.
func (fs *Files) scaleWeights(ctx context.Context, scale WeightScale) ([]float64, error) {
	rescale := slices.ContainsFunc(fs.files, func(f *file) bool {
		return f.weightForm == logWeights || f.ensemble(scale) != fs.files[0].ensemble(scale)
	})
	masses, err := fs.weighEach(ctx, rescale || fs.withOtherLag() != nil)
	if err != nil {
		return nil, err
	}
	totals := map[ensemble]mass{}
	for i, f := range fs.files {
		total, seen := totals[f.ensemble(scale)]
		if !seen {
			total = noMass()
		}
		totals[f.ensemble(scale)] = total.plus(masses[i])
	}

	all := noMass()
	for i, f := range fs.files {
		total := totals[f.ensemble(scale)]
		if math.IsInf(total.logSum, -1) {
			return nil, fmt.Errorf("%s: all the weights are zero; if they underflowed, save their logarithms as log_w", f.w)
		}
		if rescale {
			f.logScale = -total.logMean()
		}
		masses[i].logSum += f.logScale
		all = all.plus(masses[i])
	}
	if scale == ByEnsemble {
		fs.warnOfScales(masses)
	}
	shares := make([]float64, len(masses))
	for i, m := range masses {
		shares[i] = math.Exp(m.logSum - all.logSum)
	}
	return shares, nil
}

// warnOfScales speaks up when files that were taken to share a constant seem not to.
func (fs *Files) warnOfScales(masses []mass) {
	const suspiciousRatio, enoughWindows = 10, 100
	light, heavy := -1, -1
	for i, m := range masses {
		if m.windows < enoughWindows {
			continue
		}
		if light < 0 || m.logMean() < masses[light].logMean() {
			light = i
		}
		if heavy < 0 || m.logMean() > masses[heavy].logMean() {
			heavy = i
		}
	}
	if light >= 0 && masses[heavy].logMean()-masses[light].logMean() > math.Log(suspiciousRatio) {
		fs.warnf("the mean weight in %s is about %.1g of that in %s, and the files are taken to share one scale: "+
			"if each is a whole sample with a constant of its own, give --weights separate",
			fs.files[light].Path, math.Exp(masses[light].logMean()-masses[heavy].logMean()), fs.files[heavy].Path)
	}
}
