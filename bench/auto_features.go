package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/simd"
	"github.com/fastcommittor/committor/pairs"
)

// A disguise changes the features of start and end points.
type disguise func(x, y simd.Matrix, random *rng.Rand) (newX, newY simd.Matrix)

// widened adds harmonic coordinates, drawn at the true temperature, and turns all by a random rotation.
func widened(dim int) disguise {
	const variance, lag = 1.0 / 8, 0.01 // of V = 2x² at β = 2
	random, decay := rng.New(uint64(dim)), math.Exp(-4*lag)
	gaussian := mat.NewDense(dim, dim, nil)
	gaussian.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, gaussian)
	var (
		qr       mat.QR
		rotation mat.Dense
	)
	qr.Factorize(gaussian)
	qr.QTo(&rotation)
	return func(x, y simd.Matrix, random *rng.Rand) (newX, newY simd.Matrix) {
		wideX, wideY := simd.NewMatrix(x.Rows, dim), simd.NewMatrix(x.Rows, dim)
		for i := range x.Rows {
			copy(wideY.Row(i), y.Row(i))
			for j := copy(wideX.Row(i), x.Row(i)); j < dim; j++ {
				wideX.Row(i)[j] = math.Sqrt(variance) * random.NormFloat64()
				wideY.Row(i)[j] = decay*wideX.Row(i)[j] + math.Sqrt(variance*(1-decay*decay))*random.NormFloat64()
			}
		}
		var w simd.Workspace
		newX = simd.NewMatrix(x.Rows, dim)
		w.Mul(newX, wideX, simd.Matrix(rotation.RawMatrix()))
		w.Mul(wideX, wideY, simd.Matrix(rotation.RawMatrix()))
		return newX, wideX
	}
}

// inOtherUnits gives the ten features scales from 1e-3 to 1e4, and puts them 1e4 of those from zero.
func inOtherUnits(x, y simd.Matrix, _ *rng.Rand) (newX, newY simd.Matrix) {
	x, y = x.Clone(), y.Clone()
	for _, m := range []simd.Matrix{x, y} {
		floats.AddConst(1e4, m.Data)
		for row := range slices.Chunk(m.Data, m.Cols) {
			floats.Mul(row, []float64{0.1, 100, 1e3, 1e-3, 1, 10, 57, 0.01, 1, 1e4})
		}
	}
	return x, y
}

func (b *bench) readPairs(path string) *pairs.Set {
	files, err := pairs.Open(context.Background(), []string{path}, pairs.Options{})
	b.check(err)
	defer files.Close()
	count, _ := files.Shape()
	set, err := files.Read(new(pairs.Set), 0, count)
	b.check(err)
	return &set
}

func (b *bench) readTruth(path string) (x simd.Matrix, q []float64) {
	f, err := arrays.Open(path)
	b.check(err)
	defer f.Close()
	points, shape, err := f.Floats("x", arrays.Any, arrays.Any)
	b.check(err)
	q, _, err = f.Floats("q", shape[0])
	b.check(err)
	return simd.View(points, shape[0], shape[1]), q
}

// trainDisguised trains on 1e5 triple-well pairs under a disguise.
func (b *bench) trainDisguised(change disguise, weightScale float64, seeds int) (r trainingResult) {
	x, q := b.readTruth(b.data("truth", "triple_well.npz"))
	x, _ = change(x, x, rng.New(0, 1))
	b.check(arrays.Save(b.scratch("truth.npz"), "truth", func(w *arrays.Writer) {
		w.Floats("x", x.Data, x.Rows, x.Cols)
		w.Floats("q", q)
	}))
	for seed := range seeds {
		set := b.readPairs(b.tripleWellPairs(100_000, seed))
		x, y := change(simd.View(set.X, set.Len(), set.Dim), simd.View(set.Y, set.Len(), set.Dim), rng.New(uint64(seed), 2))
		set.X, set.Y, set.Dim, set.W = x.Data, y.Data, x.Cols, floats.ScaleTo(make([]float64, set.Len()), weightScale, set.W)
		b.check(pairs.Save(b.scratch("pairs.npz"), set))
		train := b.trainAuto(b.scratch("pairs.npz"), seed)
		r.include(b.scoreAuto(b.scratch("truth.npz"), "mse"), train.seconds, train.peakMB, seeds)
	}
	return r
}

func benchAutoFeatures(b *bench) {
	seeds := b.seeds(5)
	unchanged := func(x, y simd.Matrix, _ *rng.Rand) (_, _ simd.Matrix) { return x, y }
	plain := b.trainDisguised(unchanged, 1, seeds)
	same := func(what string, r trainingResult) {
		b.ratioAtMost("RMSE "+what+", beside the plain pairs", math.Sqrt(r.mse), math.Sqrt(plain.mse), 1.5)
	}
	same("with weights times 1e-30", b.trainDisguised(unchanged, 1e-30, seeds))
	same("in mixed units far from zero", b.trainDisguised(inOtherUnits, 1, seeds))
	same("rotated", b.trainDisguised(widened(10), 1, seeds))

	hundred := b.trainDisguised(widened(100), 1, seeds)
	b.atMost("MSE with 100 rotated features", hundred.mse, 5e-4)
	b.ratioAtMost("seconds with 100 features, beside 10", hundred.seconds, plain.seconds, 10)
	thousand := b.trainDisguised(widened(1000), 1, 1)
	b.note("MSE with 1,000 rotated features", thousand.mse)
	b.note("seconds with 1,000 features", thousand.seconds)
}
