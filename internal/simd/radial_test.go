package simd

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/rng"
)

var closedForms = [radialCount]func(d float64) float64{
	Exponential:       func(d float64) float64 { return math.Exp(-d) },
	Matern32:          func(d float64) float64 { return (1 + d) * math.Exp(-d) },
	Matern52:          func(d float64) float64 { return (1 + d + d*d/3) * math.Exp(-d) },
	SquareExponential: func(d float64) float64 { return math.Exp(-d * d) },
}

func TestRadialMatchesTwinAtEveryShape(t *testing.T) {
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		for shape := range radialCount {
			for rows := 1; rows <= 13; rows++ {
				for cols := 1; cols <= 17; cols++ {
					dim := 1 + (rows+cols)%11
					z, points := fenced(t, random, rows, dim), fenced(t, random, cols, dim)
					copy(z.Row(0), points.Row(cols-1))
					wantPhi, wantSlope := NewMatrix(rows, cols), NewMatrix(rows, cols)
					portable().newCenters(shape, points).ValuesAndSlopes(wantPhi, wantSlope, z)

					alone, phi, slope := fenced(t, random, rows, cols), fenced(t, random, rows, cols), fenced(t, random, rows, cols)
					centers := set.newCenters(shape, points)
					centers.Values(alone, z)
					centers.ValuesAndSlopes(phi, slope, z)
					requireClose(t, "φ", phi, wantPhi, 1e-13)
					requireClose(t, "slope", slope, wantSlope, 1e-13)
					requireClose(t, "φ without slopes", alone, phi, 0)
				}
			}
		}
	})
}

func TestRadialMatchesClosedFormAtEveryDistance(t *testing.T) {
	distances := []float64{0, 1e-200, 1e200, math.MaxFloat64}
	for d := 1e-12; d < 1e3; d *= 1.01 {
		distances = append(distances, d)
	}
	forEachSet(t, func(t *testing.T, set *kernelSet, _ *rng.Rand) {
		for shape, exact := range closedForms {
			phi, slope := NewMatrix(1, len(distances)), NewMatrix(1, len(distances))
			set.newCenters(Radial(shape), View(distances, len(distances), 1)).ValuesAndSlopes(phi, slope, NewMatrix(1, 1))
			for i, d := range distances {
				d = min(d, 1e4)
				if want := exact(d); !(math.Abs(phi.Data[i]-want) <= 1e-13*want+1e-39) {
					t.Fatalf("shape %d: φ(%v) = %v, want %v", shape, d, phi.Data[i], want)
				}
				const h = 1e-6
				if want := (exact(d+h) - exact(d-h)) / (2 * h); d > h && !(math.Abs(slope.Data[i]*d-want) < 1e-8) {
					t.Fatalf("shape %d: φ′(%v) = %v, want %v", shape, d, slope.Data[i]*d, want)
				}
			}
			if want := [...]float64{0, -1, -1.0 / 3, -2}[shape]; phi.Data[0] != 1 || slope.Data[0] != want {
				t.Errorf("shape %d at 0: φ = %v and slope = %v, want 1 and %v", shape, phi.Data[0], slope.Data[0], want)
			}
		}
	})
}

func TestSumsAndDifferencesMatchPlainLoops(t *testing.T) {
	forEachSet(t, func(t *testing.T, set *kernelSet, random *rng.Rand) {
		w := Workspace{set: set}
		for i, size := range [][3]int{{1, 1, 1}, {25, 65, 2}, {50, 130, 10}, {7, 9, 8}, {3, 70, 600}} {
			shape, rows, count, dim := Radial(i)%radialCount, size[0], size[1], size[2]
			z, zy, points := fenced(t, random, rows, dim), fenced(t, random, rows, dim), fenced(t, random, count, dim)
			coef, a, b := fencedVector(t, random, count), fencedVector(t, random, rows), fencedVector(t, random, rows)
			wantValues, wantGradients, wantRows := NewMatrix(1, rows), NewMatrix(rows, dim), NewMatrix(rows, count)
			for i := range rows {
				for s := range count {
					d := floats.Distance(z.Row(i), points.Row(s), 2)
					phi, slope := shape.At(d * d)
					wantValues.Data[i] += coef[s] * phi
					floats.AddScaled(wantGradients.Row(i), coef[s]*slope, z.Row(i))
					floats.AddScaled(wantGradients.Row(i), -coef[s]*slope, points.Row(s))
					wantRows.Row(i)[s] = a[i]*phi - b[i]*closedForms[shape](floats.Distance(zy.Row(i), points.Row(s), 2))
				}
			}
			centers := set.newCenters(shape, points)
			alone, values := fencedVector(t, random, rows), fencedVector(t, random, rows)
			gradients, differences := fenced(t, random, rows, dim), fenced(t, random, rows, count)
			w.Sum(alone, z, centers, coef)
			w.SumAndGradient(values, gradients, z, centers, coef)
			w.Differences(differences, a, z, b, zy, centers)
			requireClose(t, "values", asRow(values), wantValues, 1e-12)
			requireClose(t, "values alone", asRow(alone), asRow(values), 0)
			requireClose(t, "gradients", gradients, wantGradients, 1e-11)
			requireClose(t, "differences", differences, wantRows, 1e-12)

			w.Sum(alone[:1], z.RowRange(rows-1, rows), centers, coef)
			requireClose(t, "the last point by itself", asRow(alone[:1]), asRow(values[rows-1:]), 0)
		}
	})
}
