package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/potentials"
	"github.com/fastcommittor/committor/reference"
)

func init() {
	register("reference", "the finite-element committor",
		part{"truth", referenceTruth}, part{"rugged", referenceRugged}, part{"freefem", referenceBesideFreeFem}, part{"scaling", referenceScaling})
}

// A truthFile is one of the files in data/truth, with its recorded flux.
type truthFile struct {
	name, system string
	beta, flux   float64
	// rmse and fluxError are the targets.
	rmse, fluxError float64
}

var truthFiles = []truthFile{
	{"triple_well", "triple-well", 2, 8.83770e-3, 2e-5, 2e-4},
	{"mueller_brown", "mueller-brown", 0.1, 4.9145e-3, 5e-5, 5e-4},
	{"triple_well_cold", "triple-well", 6.67, 9.1335e-8, 5e-5, 5e-4},
}

// solveReference runs fcm reference, and returns its errors against a truth file.
func (b *bench) solveReference(truth truthFile, args ...any) (run measured, rmse, fluxError float64) {
	out := b.scratch("reference.npz")
	run = b.fcm(append([]any{"reference", "--beta", truth.beta, "--out", out, "--json"}, args...)...)
	rmse = b.fcm("score", out, "--truth", b.data("truth", truth.name+".npz"), "--json").number("rmse")
	return run, rmse, math.Abs(run.number("flux")/truth.flux - 1)
}

func referenceTruth(b *bench) {
	for _, truth := range truthFiles {
		for _, entry := range potentials.Catalog() {
			if entry.Name != truth.system {
				continue
			}
			box := strings.ReplaceAll(strings.Trim(fmt.Sprint(entry.Box), "[]"), " ", ",")
			for i, args := range [][]any{{"--system", entry.Name}, {"--potential", entry.Potential, "--a", entry.A, "--b", entry.B, "--box", box}} {
				what := truth.name + []string{", named", ", typed"}[i]
				run, rmse, fluxError := b.solveReference(truth, args...)
				b.atMost(what+": RMSE", rmse, truth.rmse)
				b.atMost(what+": flux, relative error", fluxError, truth.fluxError)
				b.note(what+": seconds", run.seconds)
			}
		}
	}
}

func referenceRugged(b *bench) {
	run := b.fcm("reference", "--system", "rugged-mueller", "--out", b.scratch("reference.npz"), "--json")
	b.ratioWithin("flux, beside the published value", run.number("flux"), 0.9336, 0.99, 1.01)
	b.ratioWithin("rho_a, beside the published value", run.number("rho_a"), 0.78807, 0.99, 1.01)
	b.note("seconds", run.seconds)
}

// Both programs must reach these errors against a truth file.
const (
	equalRMSE      = 2e-5
	equalFluxError = 2e-4
)

// leastCPU returns the processor time of the quickest of a few runs.
func leastCPU(run func() measured) float64 {
	return min(run().cpuSeconds, run().cpuSeconds, run().cpuSeconds)
}

// referenceBesideFreeFem gives each program its cheapest setting that reaches
// the same error, and compares the processor time of the whole process.
func referenceBesideFreeFem(b *bench) {
	for system, truth := range truthFiles[:2] {
		peer := b.freeFemSeconds(system, truth)
		b.faster(truth.name+": CPU seconds, --paths-only", b.referenceSeconds(truth, "--paths-only"), peer, 3)
		b.note(truth.name+": CPU seconds, as accurate over the whole box", b.referenceSeconds(truth))
	}
	b.note("CPU seconds of fcm's start-up, which those include", leastCPU(func() measured { return b.fcm("--version") }))
}

func (b *bench) referenceSeconds(truth truthFile, flags ...any) float64 {
	for tolerance := 1e-3; tolerance > 1e-6; tolerance /= 1.5 {
		args := append([]any{"--system", truth.system, "--tolerance", tolerance, "--threads", 1}, flags...)
		if run, rmse, fluxError := b.solveReference(truth, args...); rmse <= equalRMSE && fluxError <= equalFluxError {
			b.logf("fcm %v: %.0f unknowns, RMSE %.2g", args, run.number("unknowns"), rmse)
			return leastCPU(func() measured { run, _, _ := b.solveReference(truth, args...); return run })
		}
	}
	b.fatalf("no tolerance reaches the error on %s", truth.name)
	return 0
}

func (b *bench) freeFemSeconds(system int, truth truthFile) float64 {
	points, noPoints, values := b.scratch("x.txt"), b.scratch("none.txt"), b.scratch("q.txt")
	want := b.writeTruthPoints(truth, points)
	b.check(os.WriteFile(noPoints, []byte("0\n"), 0o666))
	best := math.Inf(1)
	// Three families of meshes: even, finer at the discs, and adapted by FreeFem++ itself.
	for _, family := range []struct{ rimPerWall, adaptation float64 }{{1, 0}, {2, 0}, {2, 2}} {
		for wall := 16; wall < 80; wall += wall / 6 {
			solve := func(points string) measured {
				return b.run("FreeFem++", "-nw", "-v", 0, filepath.Join("bench", "peers", "committor.edp"),
					system, wall, int(family.rimPerWall)*wall, family.adaptation/float64(wall*wall), points, values)
			}
			run := solve(points)
			if strings.Contains(run.stdout, "nan") {
				if run.cpuSeconds > best {
					break
				}
				continue // its Cholesky factorization fails on some meshes
			}
			score, err := reference.Compare(b.readNumbers(values), want)
			b.check(err)
			if score.RMSE <= equalRMSE && math.Abs(run.number("flux")/truth.flux-1) <= equalFluxError {
				seconds := leastCPU(func() measured { return solve(noPoints) })
				b.logf("FreeFem++ %v: %.0f unknowns, RMSE %.2g, %.3g s", family, run.number("unknowns"), score.RMSE, seconds)
				best = min(best, seconds)
				break
			}
			if run.number("seconds") > best {
				break
			}
		}
	}
	if math.IsInf(best, 1) {
		b.fatalf("FreeFem++ does not reach the error on %s", truth.name)
	}
	return best
}

// writeTruthPoints writes the count of the points, then x1 and x2 of each, and returns q.
func (b *bench) writeTruthPoints(truth truthFile, path string) []float64 {
	f, err := arrays.Open(b.data("truth", truth.name+".npz"))
	b.check(err)
	defer f.Close()
	x, shape, err := f.Floats("x", arrays.Any, arrays.Any)
	b.check(err)
	q, _, err := f.Floats("q", shape[0])
	b.check(err)
	text := fmt.Appendln(nil, len(q))
	for i := range q {
		text = fmt.Appendln(text, x[i*shape[1]], x[i*shape[1]+1])
	}
	b.check(os.WriteFile(path, text, 0o666))
	return q
}

func (b *bench) readNumbers(path string) (numbers []float64) {
	text, err := os.ReadFile(path)
	b.check(err)
	for word := range strings.FieldsSeq(string(text)) {
		v, err := strconv.ParseFloat(word, 64)
		b.check(err)
		numbers = append(numbers, v)
	}
	return numbers
}

func referenceScaling(b *bench) {
	var unknowns, seconds [2]float64
	for i, tolerance := range []float64{1e-6, 2.5e-8} {
		run := b.fcm("reference", "--system", "triple-well", "--tolerance", tolerance, "--max-unknowns", 8e6, "--out", b.scratch("reference.npz"), "--json")
		unknowns[i], seconds[i] = run.number("unknowns"), run.cpuSeconds
		b.note(fmt.Sprintf("CPU seconds for %.0f unknowns", unknowns[i]), seconds[i])
	}
	b.atMost("cost of ten times the unknowns", math.Pow(seconds[1]/seconds[0], 1/math.Log10(unknowns[1]/unknowns[0])), 30)
}
