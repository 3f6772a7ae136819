package fem2d

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/frontal"
	"github.com/fastcommittor/committor/internal/par"
)

var (
	// widestSpread limits the range of the log weight inside an element. Beyond
	// it a few quadrature points dominate and the solution oscillates. The
	// limit acts as upwinding does, and has no effect once the weight is resolved.
	widestSpread = 6.0
	// widestStep limits the range of the log weight around a node, so that a mesh
	// that is still far too coarse does not fall apart by underflow.
	widestStep = 100.0
)

// A weighting is the weight on one element: exp(level) times factors.
type weighting struct {
	level   float64
	factors [rulePoints]float64 // with the rule's weights
}

// A system is the discrete equation on the free triangles of a mesh.
type system struct {
	*discretization
	free     []int32 // the triangle of each equation element
	weights  []weighting
	scales   []float64 // by node, the highest level around it, which divides its row
	unknowns int
	u, rest  []float64 // by node, the solution and 1 − u
}

// inChunks calls do for each 0 ≤ i < n, on all cores.
func inChunks(ctx context.Context, n int, do func(i int) error) error {
	const chunk = 512
	return par.For(ctx, (n+chunk-1)/chunk, func(_, c int) error {
		for i := c * chunk; i < min(n, (c+1)*chunk); i++ {
			if err := do(i); err != nil {
				return err
			}
		}
		return nil
	})
}

func (pr *Problem) logWeightAt(p Point) (float64, error) {
	p = pr.Box.Confine(p)
	value := pr.LogWeight(p)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, &Error{Fault: WeightNotFinite, At: p}
	}
	return value, nil
}

func (d *discretization) assemble(ctx context.Context) (*system, error) {
	s := &system{discretization: d, free: make([]int32, 0, len(d.parts)), scales: slices.Repeat([]float64{math.Inf(-1)}, d.nodes())}
	for i, part := range d.parts {
		if part == Free {
			s.free = append(s.free, int32(i))
		}
	}
	s.weights = make([]weighting, len(s.free))
	if err := inChunks(ctx, len(s.free), s.weigh); err != nil {
		return nil, err
	}
	for e, triangle := range s.free {
		for _, node := range s.elements[triangle] {
			s.scales[node] = max(s.scales[node], s.weights[e].level)
		}
	}
	return s, nil
}

func (s *system) weigh(e int) (err error) {
	g, w := s.geometry(int(s.free[e])), &s.weights[e]
	var logs [rulePoints]float64
	for q := range rule {
		if logs[q], err = s.logWeightAt(g.place(rule[q].at)); err != nil {
			return err
		}
		w.level += 2 * rule[q].weight * logs[q]
	}
	damping := min(1, widestSpread/(slices.Max(logs[:])-slices.Min(logs[:])))
	for q := range rule {
		w.factors[q] = rule[q].weight * math.Exp(damping*(logs[q]-logs[0]))
	}
	w.level = logs[0] + (1-damping)*(w.level-logs[0])
	return nil
}

// share returns the factor with which element e enters the row of a node.
func (s *system) share(e int, node int32) float64 {
	step := s.weights[e].level - s.scales[node]
	if step == 0 {
		return 1
	}
	return math.Exp(max(step, -widestStep))
}

// conductances stores −∫ w ∇φᵢ·∇φⱼ over element e, each row on its node's scale.
func (s *system) conductances(e int, dst *frontal.Block) {
	g := s.geometry(int(s.free[e]))
	*dst = frontal.Block{}
	for q, m := range g.metrics() {
		slopes := &rule[q].slopes
		for i := 1; i < 6; i++ {
			flow := m.apply(slopes[i]).scale(s.weights[e].factors[q])
			for j := range i {
				dst[i][j] -= flow.dot(slopes[j])
			}
		}
	}
	var shares [6]float64
	for i, node := range s.elements[s.free[e]] {
		shares[i] = s.share(e, node)
		for j := range i {
			dst[i][j], dst[j][i] = shares[i]*dst[i][j], shares[j]*dst[i][j]
		}
	}
}

var terminalOf = [...]int32{Zero: frontal.First, One: frontal.Second}

func (s *system) network() *frontal.Network {
	n := &frontal.Network{Nodes: s.nodes(), Fill: s.conductances, Elements: make([][6]int32, 0, len(s.free)), Depths: make([]uint8, 0, len(s.free))}
	depth := uint8(math.MaxUint8)
	for i, element := range s.elements {
		depth = min(depth, s.leaves[i].depth)
		if s.parts[i] != Free {
			continue
		}
		for k, node := range element {
			if s.owners[node] != Free {
				element[k] = terminalOf[s.owners[node]]
			}
		}
		n.Elements, n.Depths = append(n.Elements, element), append(n.Depths, depth)
		depth = math.MaxUint8
	}
	return n
}

func (s *system) solve(ctx context.Context) error {
	values, err := s.network().Solve(ctx)
	if isolated, ok := errors.AsType[*frontal.IsolatedError](err); ok {
		return &Error{Fault: CutOff, At: s.flat.Nodes[isolated.Node]}
	}
	if err != nil {
		return err
	}
	s.u, s.rest = make([]float64, len(values)), make([]float64, len(values))
	for node, owner := range s.owners {
		switch owner {
		case Zero:
			s.rest[node] = 1
		case One:
			s.u[node] = 1
		default:
			s.rest[node], s.u[node] = values[node][0], values[node][1]
			s.unknowns++
		}
	}
	return nil
}
