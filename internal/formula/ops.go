package formula

import "math"

// An op is the operation of a node.
type op uint8

const (
	opConstant op = iota
	opVariable
	opAdd
	opSub
	opMul
	opDiv
	opPow
	opMod  // has the sign of the divisor
	opWrap // the remainder nearest to zero
	opMin
	opMax
	opAtan2
	opLess // 1 or 0
	opLessEqual
	opChoose // b if a is not zero, or else c
	opExp
	opLog
	opSqrt
	opSin
	opCos
	opTan
	opAsin
	opAcos
	opAtan
	opSinh
	opCosh
	opTanh
	opErf
	opAbs
	opSign
	opFloor
	opRound
)

var unaryFunctions = [...]func(float64) float64{
	opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt,
	opSin: math.Sin, opCos: math.Cos, opTan: math.Tan,
	opAsin: math.Asin, opAcos: math.Acos, opAtan: math.Atan,
	opSinh: math.Sinh, opCosh: math.Cosh, opTanh: math.Tanh, opErf: math.Erf,
	opAbs: math.Abs, opFloor: math.Floor, opRound: math.Round,
	opSign: func(a float64) float64 { return indicator(a > 0) - indicator(a < 0) },
}

// eval applies the operation to as many of a, b and c as it takes.
func (o op) eval(a, b, c float64) float64 {
	switch o {
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPow:
		return power(a, b)
	case opMod:
		return a - b*math.Floor(a/b)
	case opWrap:
		return a - b*math.Round(a/b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opAtan2:
		return math.Atan2(a, b)
	case opLess:
		return indicator(a < b)
	case opLessEqual:
		return indicator(a <= b)
	case opChoose:
		if a != 0 {
			return b
		}
		return c
	}
	return unaryFunctions[o](a)
}

// power is math.Pow with short cuts for the exponents that potentials use most.
func power(a, b float64) float64 {
	switch b {
	case 2:
		return a * a
	case 3:
		return a * a * a
	case 4:
		return (a * a) * (a * a)
	}
	return math.Pow(a, b)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
