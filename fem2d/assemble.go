package fem2d

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fastcommittor/committor/internal/frontal"
)

const (
	// widestSpread is the range of the log weight beyond which an element is steep.
	widestSpread = 6.0
	// widestStep limits the range of the log weight around a node, so that a mesh
	// that is still far too coarse does not fall apart by underflow.
	widestStep = 100.0
)

// A weighting is the weight on one element: exp(level) times factors.
type weighting struct {
	level     float64
	factors   [rulePoints]float64 // with the rule's weights
	steep     *steepWeights       // nil unless the element is steep
	roughness float64
}

// A system is the discrete equation on the free triangles of a mesh.
type system struct {
	*discretization
	free       []int32 // the triangle of each equation element
	weights    []weighting
	scales     []float64 // by node, the highest level around it, which divides its row
	vertexLogs []float64 // the log weight at each vertex
	unknowns   int
	u, rest    []float64 // by node, the solution and 1 − u
}

func (d *discretization) assemble(ctx context.Context) (*system, error) {
	s := &system{discretization: d, free: make([]int32, 0, len(d.parts)), scales: slices.Repeat([]float64{math.Inf(-1)}, d.nodes())}
	for i, part := range d.parts {
		if part == Free {
			s.free = append(s.free, int32(i))
		}
	}
	s.weights = make([]weighting, len(s.free))
	var err error
	if s.vertexLogs, err = s.LogWeightsAt(ctx, s.points); err == nil {
		err = s.sampleRule(ctx, len(s.free), func(e int) geometry { return s.geometry(int(s.free[e])) }, s.weigh)
	}
	if err != nil {
		return nil, err
	}
	for e, triangle := range s.free {
		nodes := &s.elements[triangle]
		if steep := s.weights[e].steep; steep != nil {
			steep.eachLink(new(s.geometry(int(triangle))), func(i, j int, _, level float64) {
				s.scales[nodes[i]], s.scales[nodes[j]] = max(s.scales[nodes[i]], level), max(s.scales[nodes[j]], level)
			})
			continue
		}
		for _, node := range nodes {
			s.scales[node] = max(s.scales[node], s.weights[e].level)
		}
	}
	return s, nil
}

func (s *system) weigh(e int, g *geometry, logs *[rulePoints]float64) {
	w := &s.weights[e]
	for q := range rule {
		w.level += 2 * rule[q].weight * logs[q]
	}
	lowest := slices.Min(logs[:])
	spread := slices.Max(logs[:]) - lowest
	if spread > widestSpread {
		w.steep = s.weighNodes(g, lowest)
	}
	w.roughness = s.roughness(e, g, logs)
	// The estimate of a steep element uses a milder weight, which the rule can integrate.
	damping := min(1, widestSpread/spread)
	for q := range rule {
		w.factors[q] = rule[q].weight * math.Exp(damping*(logs[q]-logs[0]))
	}
	w.level = logs[0] + (1-damping)*(w.level-logs[0])
}

// roughness returns by how much, up to 1, the log weight at a vertex differs
// from the parabola through the three points of the rule on its median. That
// reveals a jump or a kink, which the rule integrates badly or does not see.
func (s *system) roughness(e int, g *geometry, logs *[rulePoints]float64) (worst float64) {
	const suspicious = 0.02
	// The rule also misses a bell narrower than the element, by the cube of its curvature.
	bell := math.Abs(logs[0] - (logs[1]+logs[2]+logs[3])/3)
	worst = min(bell*math.Sqrt(bell)/5, 1)
	for k, v := range s.triangles[s.free[e]] {
		expected := towardVertex[0]*logs[0] + towardVertex[1]*logs[1+k] + towardVertex[2]*logs[4+k]
		miss := math.Abs(s.vertexLogs[v] - expected)
		if !(miss < suspicious) { // a jump along the element's own edge does no harm
			miss = min(miss, math.Abs(s.LogWeight(s.Box.Confine(g.place(localNodes[k].toward(localCenter, 1e-6))))-expected))
		}
		if !(miss < 1) {
			return 1
		}
		worst = max(worst, miss)
	}
	return worst
}

// misweighed returns the fraction of the weight that the rule may misplace, as
// it does with a jump between its outermost points and a vertex.
func (w *weighting) misweighed() float64 { return 0.2 * w.roughness * w.roughness }

// relativeWeight returns the factor with which a level enters a row of the given scale.
func relativeWeight(level, scale float64) float64 {
	if level == scale {
		return 1
	}
	return math.Exp(max(level-scale, -widestStep))
}

// conductances stores −∫ w ∇φᵢ·∇φⱼ over element e, each row on its node's scale.
func (s *system) conductances(e int, dst *frontal.Block) {
	g := s.geometry(int(s.free[e]))
	*dst = frontal.Block{}
	if s.weights[e].steep != nil {
		s.steepConductances(e, &g, dst)
		return
	}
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
		shares[i] = relativeWeight(s.weights[e].level, s.scales[node])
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
