package arrays

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/memory"
)

// Strings reads an array of text, in the order of the file.
func (a *Array) Strings() ([]string, error) {
	if !a.IsText() {
		if a.unusable != nil {
			return nil, a.fail(a.unusable)
		}
		return nil, a.fail(errors.New("it holds numbers where text is needed"))
	}
	size := a.dtype.size
	if err := memory.Check(a.String(), float64(a.Len())*float64(2*size+16)); err != nil {
		return nil, err
	}
	raw := make([]byte, a.Len()*size)
	if err := readAt(a.data, raw, a.offset); err != nil {
		return nil, a.fail(err)
	}
	texts := make([]string, a.Len())
	for i := range texts {
		texts[i] = a.dtype.text(raw[i*size : (i+1)*size])
	}
	return texts, a.Verify()
}

func (t dtype) text(raw []byte) string {
	if t.kind == 'S' {
		return string(bytes.TrimRight(raw, "\x00"))
	}
	var text strings.Builder
	for point := range slices.Chunk(raw, 4) {
		text.WriteRune(rune(t.order().Uint32(point)))
	}
	return strings.TrimRight(text.String(), "\x00")
}
