package frontal

import (
	"context"
	"sync"

	"github.com/fastcommittor/committor/internal/simd"
)

const (
	// leafElements is the most elements that are assembled into one front.
	leafElements = 8
	// taskElements is the fewest elements that are worth a goroutine.
	taskElements = 1000
)

type dissection struct {
	*Network
	spans []span
}

// A worker holds the scratch space of one goroutine.
type worker struct {
	*dissection
	simd.Workspace
	slot    []int32 // a node's place in the current front, plus 1
	columns []int32
	block   Block
	spare   [][]float64
}

func (d *dissection) newWorker() *worker {
	return &worker{dissection: d, slot: make([]int32, d.Nodes)}
}

// condense eliminates the nodes that belong only to elements lo ≤ e < hi. It
// returns the front, whose trailing rows and columns link the other nodes.
func (w *worker) condense(ctx context.Context, lo, hi, forks int) (*step, simd.Matrix, error) {
	s := new(step)
	var front simd.Matrix
	if hi-lo <= leafElements {
		front = w.assemble(s, lo, hi)
	} else {
		halves, err := w.condenseHalves(ctx, s, lo, hi, forks)
		if err != nil {
			return nil, front, err
		}
		front = w.openFront(s, lo, hi, s.children[0].kept(), s.children[1].kept())
		for i, half := range halves {
			w.extendAdd(front, s.children[i], half)
			w.spare = append(w.spare, half.Data)
		}
	}
	for _, node := range s.nodes {
		w.slot[node] = 0
	}
	return s, front, w.eliminate(s, front)
}

func (w *worker) condenseHalves(ctx context.Context, s *step, lo, hi, forks int) (fronts [2]simd.Matrix, err error) {
	mid := w.split(lo, hi)
	var (
		rightErr error
		right    sync.WaitGroup
	)
	if hi-lo > taskElements && ctx.Err() != nil {
		return fronts, ctx.Err()
	}
	if forks > 0 && min(mid-lo, hi-mid) > taskElements {
		forks--
		right.Go(func() { s.children[1], fronts[1], rightErr = w.newWorker().condense(ctx, mid, hi, forks) })
	} else {
		s.children[1], fronts[1], rightErr = w.condense(ctx, mid, hi, forks)
	}
	s.children[0], fronts[0], err = w.condense(ctx, lo, mid, forks)
	right.Wait()
	if err == nil {
		err = rightErr
	}
	return fronts, err
}

// split returns the shallowest parting in the range; among equals, the one
// nearest the middle.
func (d *dissection) split(lo, hi int) int {
	best, middle := lo+1, (lo+hi)/2
	for i := lo + 2; i < hi; i++ {
		if d.Depths[i] < d.Depths[best] || d.Depths[i] == d.Depths[best] && i <= middle {
			best = i
		}
	}
	return best
}

// openFront lists the nodes of s and gives each a slot, and returns a zero front.
func (w *worker) openFront(s *step, lo, hi int, groups ...[]int32) simd.Matrix {
	all := w.columns[:0]
	for _, group := range groups {
		for _, node := range group {
			if node >= 0 && w.slot[node] == 0 {
				w.slot[node] = 1
				all = append(all, node)
			}
		}
	}
	w.columns = all
	inner := func(node int32) bool { return int(w.spans[node].first) >= lo && int(w.spans[node].last) < hi }
	s.nodes = make([]int32, 0, len(all))
	for _, node := range all {
		if inner(node) {
			s.nodes = append(s.nodes, node)
		}
	}
	s.eliminated = len(s.nodes)
	for _, node := range all {
		if !inner(node) {
			s.nodes = append(s.nodes, node)
		}
	}
	for i, node := range s.nodes {
		w.slot[node] = int32(i + 1)
	}
	return w.zeroMatrix(len(all), len(all)+terminals)
}

func (w *worker) zeroMatrix(rows, cols int) simd.Matrix {
	size, best := rows*cols, -1
	for i, data := range w.spare {
		if cap(data) >= size && (best < 0 || cap(data) < cap(w.spare[best])) {
			best = i
		}
	}
	if best < 0 {
		return simd.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, size, size+size/4)}
	}
	data, last := w.spare[best][:size], len(w.spare)-1
	w.spare[best], w.spare = w.spare[last], w.spare[:last]
	clear(data)
	return simd.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// column returns the place of a node or terminal in a front of n nodes.
func (w *worker) column(node int32, n int) int32 {
	if node < 0 {
		return int32(n) + First - node
	}
	return w.slot[node] - 1
}

func (w *worker) assemble(s *step, lo, hi int) simd.Matrix {
	var groups [leafElements][]int32
	for e := lo; e < hi; e++ {
		groups[e-lo] = w.Elements[e][:]
	}
	front := w.openFront(s, lo, hi, groups[:]...)
	for e := lo; e < hi; e++ {
		w.Fill(e, &w.block)
		var columns [Size]int32
		for i, node := range w.Elements[e] {
			columns[i] = w.column(node, front.Rows)
		}
		for i, node := range w.Elements[e] {
			if node < 0 {
				continue
			}
			row := front.Row(int(columns[i]))
			for j, column := range columns {
				row[column] += w.block[i][j]
			}
		}
	}
	return front
}

// extendAdd adds what is left of a child's front to its parent's.
func (w *worker) extendAdd(front simd.Matrix, child *step, left simd.Matrix) {
	columns := w.columns[:0]
	for _, node := range child.kept() {
		columns = append(columns, w.column(node, front.Rows))
	}
	columns = append(columns, w.column(First, front.Rows), w.column(Second, front.Rows))
	w.columns = columns
	for i := range child.kept() {
		dst := front.Row(int(columns[i]))
		src := left.Row(child.eliminated + i)[child.eliminated:][:len(columns)]
		for j, column := range columns {
			dst[column] += src[j]
		}
	}
}
