package formula

// A tape evaluates some nodes at one point. Step i leaves its result in slot i.
type tape struct {
	steps   []step
	outputs []int
}

type step struct {
	op      op
	a, b, c int // slots of the arguments; a is the index of a variable
	value   float64
}

func newTape(roots ...*node) *tape {
	t := &tape{}
	slots := map[*node]int{}
	for i, n := range inOrder(roots...) {
		slots[n] = i
		s := step{op: n.op, a: slots[n.args[0]], b: slots[n.args[1]], c: slots[n.args[2]], value: n.value}
		if n.op == opVariable {
			s.a = n.index
		}
		t.steps = append(t.steps, s)
	}
	for _, root := range roots {
		t.outputs = append(t.outputs, slots[root])
	}
	return t
}

// run stores the value of each root at x in dst.
func (t *tape) run(dst, x []float64) {
	var onStack [192]float64
	slots := onStack[:]
	if len(t.steps) > len(slots) {
		slots = make([]float64, len(t.steps))
	}
	for i := range t.steps {
		switch s := &t.steps[i]; s.op {
		case opConstant:
			slots[i] = s.value
		case opVariable:
			slots[i] = x[s.a]
		case opAdd: // the commonest operations are spared a call
			slots[i] = slots[s.a] + slots[s.b]
		case opSub:
			slots[i] = slots[s.a] - slots[s.b]
		case opMul:
			slots[i] = slots[s.a] * slots[s.b]
		default:
			slots[i] = s.op.eval(slots[s.a], slots[s.b], slots[s.c])
		}
	}
	for i, slot := range t.outputs {
		dst[i] = slots[slot]
	}
}

// first returns the value at x of a tape with one root.
func (t *tape) first(x []float64) float64 {
	var result [1]float64
	t.run(result[:], x)
	return result[0]
}
