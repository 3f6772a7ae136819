// Package frontal solves the sparse equations of a conducting network,
//
//	Σⱼ cᵢⱼ (uⱼ − uᵢ) = 0,
//
// between two terminals, by multifrontal elimination in nested-dissection order.
//
// It differs from a sparse Cholesky factorization in two ways, both for
// conductances that span hundreds of orders of magnitude. A pivot is the sum
// of the rest of its row, as in the Grassmann–Taksar–Heyman algorithm, so a
// weak link out of a strongly linked cluster is not lost to cancellation. And
// symmetry is not used, so that each row may have a scale of its own.
package frontal

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/fastcommittor/committor/internal/par"
)

// Size is the number of nodes in an element.
const Size = 6

// The terminals, which stand in an element in place of a node's number.
const (
	First  = -1
	Second = -2

	terminals = 2
)

// A Block holds one element's conductances. Its diagonal is not read.
type Block [Size][Size]float64

// A Network is a sum of small dense elements.
type Network struct {
	Nodes    int
	Elements [][Size]int32
	// Depths gives the order of elimination. The elements are the leaves of a
	// tree, from left to right, and Depths[i] is the depth at which the paths
	// to elements i−1 and i part.
	Depths []uint8
	// Fill stores the conductances of an element. It is called concurrently.
	Fill func(element int, dst *Block)
}

// An IsolatedError reports a node with no usable link to a terminal.
type IsolatedError struct{ Node int }

// Error names the isolated unknown.
func (e *IsolatedError) Error() string {
	return fmt.Sprintf("node %d has no link to a terminal", e.Node)
}

// Solve returns, for each terminal, the node values when that terminal is at 1
// and the other at 0. They add up to 1, but each keeps its relative accuracy
// where it is tiny.
func (n *Network) Solve(ctx context.Context) ([][terminals]float64, error) {
	values := make([][terminals]float64, n.Nodes)
	if len(n.Elements) == 0 {
		return values, nil
	}
	// A few more tasks than workers even out an unbalanced tree.
	forks := 0
	if par.Workers() > 1 {
		forks = bits.Len(uint(par.Workers())) + 1
	}
	d := &dissection{Network: n, spans: n.spans()}
	root, _, err := d.newWorker().condense(ctx, 0, len(n.Elements), forks)
	if err != nil {
		return nil, err
	}
	root.substitute(values)
	return values, nil
}

// A span is the first and last element that a node belongs to.
type span struct{ first, last int32 }

func (n *Network) spans() []span {
	spans := make([]span, n.Nodes)
	for i := range spans {
		spans[i].first = math.MaxInt32
	}
	for e, nodes := range n.Elements {
		for _, node := range nodes {
			if node >= 0 {
				spans[node] = span{min(spans[node].first, int32(e)), int32(e)}
			}
		}
	}
	return spans
}

// A step gives the nodes that one front eliminated in terms of those it kept.
type step struct {
	nodes      []int32 // the eliminated ones first
	eliminated int
	weights    []float64 // a row per eliminated node; a column per kept node and terminal
	children   [2]*step
}

func (s *step) kept() []int32 { return s.nodes[s.eliminated:] }

func (s *step) substitute(values [][terminals]float64) {
	kept := s.kept()
	width := len(kept) + terminals
	for i, node := range s.nodes[:s.eliminated] {
		row := s.weights[i*width : (i+1)*width]
		first, second := row[len(kept)], row[len(kept)+1]
		for j, other := range kept {
			first += row[j] * values[other][0]
			second += row[j] * values[other][1]
		}
		values[node] = [terminals]float64{first, second}
	}
	for _, child := range s.children {
		if child != nil {
			child.substitute(values)
		}
	}
}
