//go:build !purego

package lanes

import "github.com/fastcommittor/committor/internal/simd"

func fastest() kernelSet {
	if simd.Name() == "portable" {
		return portable
	}
	return kernelSet{sumAVX2, productAVX2, quotientAVX2, sqrtAVX2, stepAVX2, normalsAVX2}
}
