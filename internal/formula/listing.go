package formula

// A Step is one operation of a listing, for writing formulas in other languages.
type Step struct {
	// Op is "constant", "variable", or one of the operations in [Operations].
	Op string
	// Args are the earlier steps that the operation takes.
	Args     []int
	Value    float64 // of a constant
	Variable int
}

// Operations names all that a step can do with its arguments a, b and c.
// Comparisons give 1 or 0. The sign of mod is that of b, wrap is the remainder
// nearest to zero, and choose is b if a is not zero, or else c.
var Operations = [...]string{
	opConstant: "constant", opVariable: "variable",
	opAdd: "add", opSub: "sub", opMul: "mul", opDiv: "div", opPow: "pow", opMod: "mod", opWrap: "wrap",
	opMin: "min", opMax: "max", opAtan2: "atan2", opLess: "less", opLessEqual: "lessEqual", opChoose: "choose",
	opExp: "exp", opLog: "log", opSqrt: "sqrt", opSin: "sin", opCos: "cos", opTan: "tan",
	opAsin: "asin", opAcos: "acos", opAtan: "atan", opSinh: "sinh", opCosh: "cosh", opTanh: "tanh",
	opErf: "erf", opAbs: "abs", opSign: "sign", opFloor: "floor", opRound: "round",
}

// Listing returns the steps that compute the expressions, and the step that
// gives the value of each.
func Listing(expressions ...*Expression) (steps []Step, results []int) {
	var roots []*node
	for _, e := range expressions {
		roots = append(roots, e.root)
	}
	place := map[*node]int{}
	for i, n := range inOrder(roots...) {
		step := Step{Op: Operations[n.op], Value: n.value, Variable: n.index}
		for _, arg := range n.args {
			if arg != nil {
				step.Args = append(step.Args, place[arg])
			}
		}
		steps, place[n] = append(steps, step), i
	}
	for _, root := range roots {
		results = append(results, place[root])
	}
	return steps, results
}
