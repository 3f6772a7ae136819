// This program learns a committor from pairs that it holds in memory:
//
//	go run ./examples/library
//
// The dynamics is free diffusion in five dimensions, with A and B the two
// sides of the slab |x1| < 1. The exact committor is (x1 + 1)/2.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
)

const dim = 5

func main() {
	model, err := fcm.Fit(context.Background(), diffusionPairs(50_000, 0.002), fcm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range model.Summary().Warnings {
		fmt.Println("warning:", warning)
	}

	points := mat.NewDense(3, dim, nil)
	points.SetCol(0, []float64{-0.6, 0, 0.6})
	q, err := model.Predict(nil, points)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("q at x1 = -0.6, 0, 0.6: %.1f\n", q)
	fmt.Printf("share of x1 in the leading direction: %.1f\n", math.Pow(model.Directions()[0].Vector[0], 2))
}

// diffusionPairs stands for your own simulation. Its start points are drawn
// from equilibrium, so they need no weights.
func diffusionPairs(n int, lag float64) *pairs.Set {
	random := rand.New(rand.NewPCG(1, 2))
	set := &pairs.Set{Dim: dim, Description: pairs.Description{Lag: lag, Overdamped: true}}
	for i := range n {
		for range dim {
			x := 3*random.Float64() - 1.5
			set.X = append(set.X, x)
			set.Y = append(set.Y, x+math.Sqrt(2*lag)*random.NormFloat64())
		}
		set.XState = append(set.XState, stateOf(set.X[i*dim]))
		set.YState = append(set.YState, stateOf(set.Y[i*dim]))
	}
	return set
}

func stateOf(x1 float64) pairs.State {
	switch {
	case x1 <= -1:
		return pairs.A
	case x1 >= 1:
		return pairs.B
	}
	return pairs.Between
}
