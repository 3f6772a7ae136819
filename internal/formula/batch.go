package formula

import (
	"math"

	"github.com/fastcommittor/committor/internal/lanes"
	"github.com/fastcommittor/committor/internal/simd"
)

// A Batch runs a program on many points at once. It is not safe for concurrent use.
type Batch struct {
	program *Program
	columns [][]float64 // the inputs, then scratch
}

// NewBatch binds p to its input: a column of values for each variable. The
// columns have one length, a multiple of [lanes.Group].
func (p *Program) NewBatch(input [][]float64) *Batch {
	b := &Batch{program: p, columns: append([][]float64{}, input[:p.dim]...)}
	width := len(input[0])
	scratch := make([]float64, p.scratch*width)
	for i := range p.scratch {
		b.columns = append(b.columns, scratch[i*width:(i+1)*width])
	}
	return b
}

// Output returns the column in which Run leaves the values of expression i.
func (b *Batch) Output(i int) []float64 { return b.columns[b.program.outputs[i]] }

// Run evaluates the first n points, and any more that fill their last group.
func (b *Batch) Run(n int) {
	n = lanes.RoundUp(n)
	for i := range b.program.code {
		in := &b.program.code[i]
		dst := b.columns[in.dst][:n]
		s, t := &in.args[0], &in.args[1]
		x, y := b.columns[s.column], b.columns[t.column]
		switch in.op {
		case opConstant:
			for j := range dst {
				dst[j] = s.offset
			}
		case opAdd:
			lanes.Sum(dst, s.scale, x, t.scale, y, s.offset+t.offset)
		case opMul:
			lanes.Product(dst, s.scale, x, s.offset, t.scale, y, t.offset)
		case opDiv:
			lanes.Quotient(dst, s.scale, x, s.offset, t.scale, y, t.offset)
		case opSqrt:
			lanes.Sqrt(dst, x)
		case opExp:
			simd.Exp(dst, x[:n])
		case opTanh:
			simd.Tanh(dst, x[:n])
		default:
			runScalar(in.op, dst, x[:n], y[:n], b.columns[in.args[2].column][:n])
		}
	}
}

// runScalar serves the operations that have no vector kernel.
func runScalar(o op, dst, x, y, z []float64) {
	switch f := unaryFunctions[o]; {
	case o == opAbs:
		for j := range dst {
			dst[j] = math.Abs(x[j])
		}
	case f != nil:
		for j := range dst {
			dst[j] = f(x[j])
		}
	case o == opLessEqual:
		for j := range dst {
			dst[j] = indicator(x[j] <= y[j])
		}
	default:
		for j := range dst {
			dst[j] = o.eval(x[j], y[j], z[j])
		}
	}
}
