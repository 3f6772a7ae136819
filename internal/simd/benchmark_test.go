package simd

import (
	"fmt"
	"testing"
	"time"

	"github.com/fastcommittor/committor/internal/rng"
)

func randomMatrix(rows, cols int) Matrix {
	var m Matrix
	m.ResizePadded(rows, cols)
	random := rng.New(1, uint64(rows))
	for i := range m.Data {
		m.Data[i] = random.NormFloat64()
	}
	return m
}

// measure reports billions of units of work per second in the fastest call,
// which other work on the machine barely changes.
func measure(b *testing.B, name, unit string, work int, run func()) {
	b.Run(name, func(b *testing.B) {
		best := time.Hour
		for b.Loop() {
			start := time.Now()
			run()
			best = min(best, time.Since(start))
		}
		b.ReportMetric(float64(work)/float64(best.Nanoseconds()), "G"+unit+"/s")
	})
}

func BenchmarkRankUpdate(b *testing.B) {
	var w Workspace
	for _, n := range []int{30, 60, 100, 128, 200, 300, 450, 1000} {
		g, r := randomMatrix(n, n), randomMatrix(256, n)
		measure(b, fmt.Sprintf("256x%d", n), "flop", r.Rows*n*(n+1), func() { w.RankUpdate(g, r) })
	}
}

func BenchmarkProduct(b *testing.B) {
	var w Workspace
	for _, size := range [][3]int{{32, 64, 3}, {32, 200, 3}, {256, 200, 3}, {256, 1000, 2}, {256, 1000, 10}, {256, 1000, 32}, {256, 10, 3}, {256, 10, 10}, {256, 27, 27}, {512, 512, 512}} {
		m, k, n := size[0], size[1], size[2]
		c, left, right := randomMatrix(m, n), randomMatrix(m, k), randomMatrix(k, n)
		measure(b, fmt.Sprintf("%dx%dx%d", m, k, n), "flop", 2*m*k*n, func() { w.Mul(c, left, right) })
	}
	a, x, y := randomMatrix(256, 200), make([]float64, 200), make([]float64, 256)
	measure(b, "CombineRows", "value", 32*10, func() {
		CombineRows(a.Slice(0, 32, 0, 10), y[:32], a.Slice(0, 32, 16, 26), y[:32], a.Slice(0, 32, 32, 42))
	})
	measure(b, "MulVec", "flop", 2*256*200, func() { MulVec(y, a, x) })
	measure(b, "AddMulTransVec", "flop", 2*256*200, func() { AddMulTransVec(x, a, y) })
}

func BenchmarkRadial(b *testing.B) {
	const rows, count = 32, 100
	var w Workspace
	phi, slope := randomMatrix(rows, count), randomMatrix(rows, count)
	coef, values, factors := randomMatrix(1, count).Row(0), make([]float64, rows), randomMatrix(1, rows).Row(0)
	for _, dim := range []int{2, 4, 10, 100} {
		z, gradients := randomMatrix(rows, dim), randomMatrix(rows, dim)
		centers := NewCenters(Matern32, randomMatrix(count, dim))
		run := func(name string, ends int, f func()) {
			measure(b, fmt.Sprintf("%s/dim=%d", name, dim), "kernel", ends*rows*count, f)
		}
		run("Values", 1, func() { centers.Values(phi, z) })
		run("ValuesAndSlopes", 1, func() { centers.ValuesAndSlopes(phi, slope, z) })
		run("Differences", 2, func() { w.Differences(phi, factors, z, factors, z, centers) })
		run("Sum", 1, func() { w.Sum(values, z, centers, coef) })
		run("SumAndGradient", 1, func() { w.SumAndGradient(values, gradients, z, centers, coef) })
	}
}

func BenchmarkElementwise(b *testing.B) {
	x, dst := randomMatrix(1, 1024).Data, randomMatrix(1, 1024).Data
	measure(b, "Exp", "value", len(x), func() { Exp(dst, x) })
	measure(b, "Tanh", "value", len(x), func() { Tanh(dst, x) })
	measure(b, "Logistic", "value", len(x), func() { Logistic(dst, x) })
}
