package main

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/internal/ablation"
)

// benchAutoAblation prints a table of its own: the RMSE on each problem with one part of auto off.
func benchAutoAblation(b *bench) {
	type variant struct {
		name     string
		without  ablation.Part
		settings fcm.Settings
	}
	variants := []variant{{name: "nothing"}}
	for _, part := range ablation.Parts {
		variants = append(variants, variant{name: string(part), without: part})
	}
	variants = append(variants,
		variant{name: "chosen ridge (`--ridge 1e-6`)", settings: fcm.Settings{Ridge: 1e-6}},
		variant{name: "Matérn kernel (`--kernel exponential`)", settings: fcm.Settings{Kernel: fcm.Exponential}},
		variant{name: "few directions (`--directions 10`)", settings: fcm.Settings{Directions: 10}})

	lines := []string{"| Switched off |", "|---|"}
	for _, v := range variants {
		lines = append(lines, "| "+v.name+" |")
	}
	for _, p := range b.problems() {
		points, truth := b.readTruth(p.truth)
		x, seeds, errors := mat.NewDense(points.Rows, points.Cols, points.Data), b.seeds(p.seeds), make([]float64, len(variants))
		for seed := range seeds {
			set := b.readPairs(p.pairs(seed))
			for i, v := range variants {
				v.settings.Seed = uint64(seed)
				model, err := fcm.Fit(ablation.Without(context.Background(), v.without), set, v.settings)
				if err != nil {
					b.fatalf("%s, seed %d, without %s: %v", p.name, seed, v.name, err)
				}
				q, err := model.Predict(nil, x)
				b.check(err)
				errors[i] += floats.Distance(q, truth, 2) / math.Sqrt(float64(len(q))) / float64(seeds)
			}
		}
		lines[0] += " " + p.name + " |"
		lines[1] += "---|"
		for i, rmse := range errors {
			lines[2+i] += fmt.Sprintf(" %#.2g |", rmse)
		}
	}
	fmt.Printf("%s\n\n", strings.Join(lines, "\n"))
	b.note("variants in the table above", float64(len(variants)))
}
