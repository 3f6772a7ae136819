package frontal

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/rng"
)

// Any network, in any order of elimination, gives what a dense solve does.
func TestMatchesDenseSolve(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes, random := rapid.IntRange(4, 70).Draw(t, "nodes"), rng.New(rapid.Uint64().Draw(t, "seed"))
		blocks := make([]Block, nodes)
		n := &Network{Nodes: nodes, Fill: func(e int, dst *Block) { *dst = blocks[e] }}
		a, b := mat.NewDense(nodes, nodes, nil), mat.NewVecDense(nodes, nil)
		for e := range blocks {
			element := [Size]int32{int32(e), int32((e + 1) % nodes), First - int32(e%2)}
			for k := 3; k < Size; k++ {
				element[k] = int32(random.Float64() * float64(nodes))
			}
			n.Elements, n.Depths = append(n.Elements, element), append(n.Depths, uint8(6*random.Float64()))
			for i, from := range element {
				for j, to := range element {
					if from < 0 || from == to {
						continue
					}
					c := random.Float64()
					blocks[e][i][j] = c
					a.Set(int(from), int(from), a.At(int(from), int(from))+c)
					if to >= 0 {
						a.Set(int(from), int(to), a.At(int(from), int(to))-c)
					} else if to == Second {
						b.SetVec(int(from), b.AtVec(int(from))+c)
					}
				}
			}
		}
		var want mat.VecDense
		got, err := n.Solve(context.Background())
		if err := errors.Join(err, want.SolveVec(a, b)); err != nil {
			t.Fatal(err)
		}
		for i, values := range got {
			if !(math.Abs(values[1]-want.AtVec(i)) < 1e-12 && math.Abs(values[0]+values[1]-1) < 1e-12) {
				t.Fatalf("node %d = %v, want %g", i, values, want.AtVec(i))
			}
		}
	})
}

// cluster links four nodes strongly to each other, and one of them to the terminals.
func cluster(first, second float64) *Network {
	return &Network{Nodes: 4, Elements: [][Size]int32{{0, 1, 2, 3, First, Second}}, Depths: []uint8{0}, Fill: func(_ int, dst *Block) {
		*dst = Block{{0, 1, 1, 1, first, second}, {1, 0, 1, 1}, {1, 1, 0, 1}, {1, 1, 1, 0}}
	}}
}

func TestWeakLinksSurvive(t *testing.T) {
	got, err := cluster(1e-100, 3e-250).Solve(t.Context())
	if err != nil || math.Abs(got[2][1]/3e-150-1) > 1e-12 {
		t.Errorf("got %v, %v; want 3e-150", got, err)
	}
	_, err = cluster(0, 0).Solve(t.Context())
	if _, ok := errors.AsType[*IsolatedError](err); !ok {
		t.Errorf("without links, error = %v", err)
	}
}
