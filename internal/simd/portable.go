package simd

import (
	"math"
	"runtime"
)

const portableLanes = 4

// portable returns the kernels in plain Go.
func portable() *kernelSet {
	set := &kernelSet{
		name:  "portable",
		lanes: portableLanes,
		tiles: [][tileVectors]tileKernel{
			{portableTile, portableTile, portableTile},
			{portableTile, portableTile, portableTile},
		},
		spin:         portableSpin,
		pack:         portablePack,
		dots:         portableDots,
		combine:      portableCombine,
		combineRows:  portableCombineRows,
		rotate:       portableRotate,
		mul:          portableMul,
		mulAdd:       portableMulAdd,
		tanhBackward: portableTanhBackward,
		exp:          portableExp,
		tanh:         portableTanh,
		logistic:     portableLogistic,
	}
	for shape := range radialCount {
		set.radial[shape] = [2]radialKernel{portableRadial(shape, false), portableRadial(shape, true)}
	}
	return set
}

func portableTile(c []float64, cStride, rows, cols int, a []float64, aRow, aStep int, b []float64, bPanel, bStep, depth int, alpha, beta float64) {
	for i := 0; i+1 < rows; i += 2 {
		portableTwoRows(c[i*cStride:], cStride, cols, a[i*aRow:], aRow, aStep, b, bPanel, bStep, depth, alpha, beta)
	}
	if last := rows - 1; last%2 == 0 {
		portableRow(c[last*cStride:], cols, a[last*aRow:], aStep, b, bPanel, bStep, depth, alpha, beta)
	}
}

func portableRow(c []float64, cols int, a []float64, aStep int, b []float64, bPanel, bStep, depth int, alpha, beta float64) {
	for j := 0; j < cols; j += portableLanes {
		panel := b[j/portableLanes*bPanel:]
		var s0, s1, s2, s3 float64
		for p := range depth {
			u, v := a[p*aStep], (*[portableLanes]float64)(panel[p*bStep:])
			s0, s1, s2, s3 = s0+u*v[0], s1+u*v[1], s2+u*v[2], s3+u*v[3]
		}
		storeSums(c[j:cols], [portableLanes]float64{s0, s1, s2, s3}, alpha, beta)
	}
}

func portableTwoRows(c []float64, cStride, cols int, a []float64, aRow, aStep int, b []float64, bPanel, bStep, depth int, alpha, beta float64) {
	for j := 0; j < cols; j += portableLanes {
		panel := b[j/portableLanes*bPanel:]
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for p := range depth {
			u, w, v := a[p*aStep], a[aRow+p*aStep], (*[portableLanes]float64)(panel[p*bStep:])
			s0, s1, s2, s3 = s0+u*v[0], s1+u*v[1], s2+u*v[2], s3+u*v[3]
			t0, t1, t2, t3 = t0+w*v[0], t1+w*v[1], t2+w*v[2], t3+w*v[3]
		}
		storeSums(c[j:cols], [portableLanes]float64{s0, s1, s2, s3}, alpha, beta)
		storeSums(c[cStride:][j:cols], [portableLanes]float64{t0, t1, t2, t3}, alpha, beta)
	}
}

func storeSums(c []float64, sums [portableLanes]float64, alpha, beta float64) {
	for j := range min(len(c), portableLanes) {
		if beta == 0 {
			c[j] = alpha * sums[j]
		} else {
			c[j] = alpha*sums[j] + beta*c[j]
		}
	}
}

// portableSpin keeps as many sums as fit in registers.
func portableSpin(steps int) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	f := float64(steps)
	for range steps * spinVectors * portableLanes / 8 {
		s0, s1, s2, s3 = s0+f*s0, s1+f*s1, s2+f*s2, s3+f*s3
		s4, s5, s6, s7 = s4+f*s4, s5+f*s5, s6+f*s6, s7+f*s7
	}
	runtime.KeepAlive(s0 + s1 + s2 + s3 + s4 + s5 + s6 + s7)
}

// portablePack copies a rows×cols matrix to panels one vector wide, each
// holding its rows end to end. Zeros fill the last panel.
func portablePack(dst, src []float64, stride, rows, cols int) {
	for p := range rows {
		row := src[p*stride:][:cols]
		for j := 0; j < cols; j += portableLanes {
			vector := dst[j*rows+p*portableLanes:][:portableLanes]
			clear(vector[copy(vector, row[j:]):])
		}
	}
}

// portableDots sets dst[i] to the dot product of x with the row at a[i*stride].
func portableDots(dst, a []float64, stride int, x []float64) {
	for i := range dst {
		sum := 0.0
		for j, v := range a[i*stride:][:len(x)] {
			sum += v * x[j]
		}
		dst[i] = sum
	}
}

func portableRadial(shape Radial, withSlopes bool) radialKernel {
	return func(phi []float64, phiStride int, slope []float64, slopeStride int, points []float64, pointStride, rows int, panels []float64, cols, dim int) {
		for i := range rows {
			point := points[i*pointStride:][:dim]
			for j := 0; j < cols; j += portableLanes {
				squares := squaredDistances(point, panels[j*dim:])
				for lane, square := range squares[:min(portableLanes, cols-j)] {
					value, valueSlope := shape.At(square)
					phi[i*phiStride+j+lane] = value
					if withSlopes {
						slope[i*slopeStride+j+lane] = valueSlope
					}
				}
			}
		}
	}
}

func squaredDistances(point, panel []float64) [portableLanes]float64 {
	var s0, s1, s2, s3 float64
	for p, z := range point {
		c := (*[portableLanes]float64)(panel[p*portableLanes:])
		d0, d1, d2, d3 := z-c[0], z-c[1], z-c[2], z-c[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	return [portableLanes]float64{s0, s1, s2, s3}
}

func portableCombine(dst, x, y []float64, a, b float64) {
	for i := range dst {
		// The conversions forbid fusing, so that a·x − a·x is exactly 0.
		dst[i] = float64(a*x[i]) + float64(b*y[i])
	}
}

// portableCombineRows needs at least one row.
func portableCombineRows(dst []float64, dstStride int, x []float64, xStride int, y []float64, yStride int, a, b []float64, cols int) {
	for i := range a {
		portableCombine(dst[i*dstStride:][:cols], x[i*xStride:], y[i*yStride:], a[i], -b[i])
	}
}

func portableRotate(x, y []float64, c, s float64) {
	for i := range x {
		x[i], y[i] = c*x[i]-s*y[i], s*x[i]+c*y[i]
	}
}

func portableMul(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

func portableMulAdd(dst, x, y []float64) {
	for i := range dst {
		dst[i] += x[i] * y[i]
	}
}

func portableTanhBackward(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * (1 - y[i]*y[i])
	}
}

func portableExp(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Exp(x[i])
	}
}

func portableTanh(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Tanh(x[i])
	}
}

func portableLogistic(dst, x []float64) {
	for i := range dst {
		dst[i] = 1 / (1 + math.Exp(-x[i]))
	}
}
