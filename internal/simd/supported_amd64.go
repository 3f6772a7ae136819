//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// supported returns the kernel sets that can run here, slowest first.
func supported() []*kernelSet {
	sets := []*kernelSet{portable()}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, avx2())
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			sets = append(sets, avx512())
		}
	}
	return sets
}

func avx2() *kernelSet {
	return &kernelSet{
		name:  "avx2",
		lanes: 4,
		tiles: [][tileVectors]tileKernel{
			{tile1x1AVX2, tile1x2AVX2, tile1x3AVX2},
			{tile2x1AVX2, tile2x2AVX2, tile2x3AVX2},
			{tile3x1AVX2, tile3x2AVX2, tile3x3AVX2},
			{tile4x1AVX2, tile4x2AVX2, tile4x3AVX2},
		},
		radial: [radialCount][2]radialKernel{
			Exponential:       {exponentialAVX2, exponentialSlopesAVX2},
			Matern32:          {matern32AVX2, matern32SlopesAVX2},
			Matern52:          {matern52AVX2, matern52SlopesAVX2},
			SquareExponential: {squareExponentialAVX2, squareExponentialSlopesAVX2},
		},
		spin:         spinAVX2,
		pack:         packAVX2,
		dots:         dotsAVX2,
		combine:      combineAVX2,
		combineRows:  combineRowsAVX2,
		rotate:       rotateAVX2,
		mul:          mulAVX2,
		mulAdd:       mulAddAVX2,
		tanhBackward: tanhBackwardAVX2,
		exp:          expAVX2,
		tanh:         tanhAVX2,
		logistic:     logisticAVX2,
	}
}

func avx512() *kernelSet {
	return &kernelSet{
		name:  "avx512",
		lanes: 8,
		tiles: [][tileVectors]tileKernel{
			{tile1x1AVX512, tile1x2AVX512, tile1x3AVX512},
			{tile2x1AVX512, tile2x2AVX512, tile2x3AVX512},
			{tile3x1AVX512, tile3x2AVX512, tile3x3AVX512},
			{tile4x1AVX512, tile4x2AVX512, tile4x3AVX512},
			{tile5x1AVX512, tile5x2AVX512, tile5x3AVX512},
			{tile6x1AVX512, tile6x2AVX512, tile6x3AVX512},
			{tile7x1AVX512, tile7x2AVX512, tile7x3AVX512},
			{tile8x1AVX512, tile8x2AVX512, tile8x3AVX512},
		},
		radial: [radialCount][2]radialKernel{
			Exponential:       {exponentialAVX512, exponentialSlopesAVX512},
			Matern32:          {matern32AVX512, matern32SlopesAVX512},
			Matern52:          {matern52AVX512, matern52SlopesAVX512},
			SquareExponential: {squareExponentialAVX512, squareExponentialSlopesAVX512},
		},
		spin:         spinAVX512,
		pack:         packAVX512,
		dots:         dotsAVX512,
		combine:      combineAVX512,
		combineRows:  combineRowsAVX512,
		rotate:       rotateAVX512,
		mul:          mulAVX512,
		mulAdd:       mulAddAVX512,
		tanhBackward: tanhBackwardAVX512,
		exp:          expAVX512,
		tanh:         tanhAVX512,
		logistic:     logisticAVX512,
	}
}
