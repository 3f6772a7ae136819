package arrays

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
)

func parseBytes(content []byte) (*File, error) {
	return parse("sample", bytes.NewReader(content), int64(len(content)))
}

// readAll reads whatever can be read, and returns the number of values.
func readAll(content []byte) (values int) {
	f, err := parseBytes(content)
	if err != nil {
		return 0
	}
	defer f.Close()
	f.Kind()
	for _, name := range f.Names() {
		a, err := f.Array(name)
		if err != nil {
			continue
		}
		texts, _ := a.Strings()
		numbers, err := a.Floats()
		if err == nil && len(numbers) != product(a.Shape) {
			panic(fmt.Sprintf("%d values for the shape %v", len(numbers), a.Shape))
		}
		if err == nil {
			values += len(numbers)
		}
		values += len(texts)
	}
	return values
}

func sampleNPY() []byte {
	return append(npyHeader(descrOf[float32](), []int{2, 3}), bytesOf([]float32{1, 2, 3, 4, 5, 6})...)
}

func sampleNPZ(t testing.TB) []byte {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprint(method, ".npy"), Method: method})
		check(t, err)
		_, err = member.Write(sampleNPY())
		check(t, err)
	}
	check(t, archive.Close())
	return content.Bytes()
}

// sampleMAT holds a 2×2 matrix of doubles, stored as 16-bit integers.
func sampleMAT(compressed bool) []byte {
	words := func(values ...uint32) []byte {
		raw, _ := binary.Append(nil, binary.LittleEndian, values)
		return raw
	}
	body := slices.Concat(words(6, 8, 6, 0), words(5, 8, 2, 2), words(1<<16|1, 'a'), words(3, 8, 2<<16|1, 4<<16|3))
	element := append(words(14, uint32(len(body))), body...)
	if compressed {
		var packed bytes.Buffer
		w := zlib.NewWriter(&packed)
		w.Write(element)
		w.Close()
		element = append(words(15, uint32(packed.Len())), packed.Bytes()...)
	}
	return append(fmt.Appendf(nil, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file"), element...)
}

func fuzzFrom(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(_ *testing.T, content []byte) { readAll(content) })
}

func FuzzNPY(f *testing.F) {
	fortran := bytes.Replace(sampleNPY(), []byte("False"), []byte("True "), 1)
	fuzzFrom(f, sampleNPY(), fortran, append(npyHeader(">U2", []int{1}), make([]byte, 8)...), append(npyHeader("<f16", nil), make([]byte, 16)...))
}

func FuzzNPZ(f *testing.F) { fuzzFrom(f, sampleNPZ(f)) }

func FuzzMAT(f *testing.F) { fuzzFrom(f, sampleMAT(false), sampleMAT(true)) }
