// Package text turns files as users save them into clean lines and numbers.
// It is the one place that knows of compression, encodings and line ends.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// bufferSize is also the most that a caller can peek at.
const bufferSize = 1 << 16

// Unpack returns the bytes of r, undoing gzip or bzip2 compression.
func Unpack(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(r, bufferSize)
	head, err := in.Peek(10)
	if err != nil && err != io.EOF {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("its gzip header is damaged (%v); copy or compress the file again", err)
		}
		return bufio.NewReaderSize(unpacked, bufferSize), nil
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return bufio.NewReaderSize(bzip2.NewReader(in), bufferSize), nil
	case bytes.HasPrefix(head, []byte("\xfd7zXZ")), bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		return nil, errors.New("it is compressed with xz or zstd; unpack it first (gzip and bzip2 are read as they are)")
	}
	return in, nil
}

// Decode returns the text of in without a byte-order mark, and as UTF-8 if it was UTF-16.
func Decode(in *bufio.Reader) *bufio.Reader {
	head, _ := in.Peek(4)
	if bytes.HasPrefix(head, []byte("\xef\xbb\xbf")) {
		in.Discard(3)
		return in
	}
	if len(head) < 4 {
		return in
	}
	var order unicode.Endianness
	switch {
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		order = unicode.LittleEndian
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		order = unicode.BigEndian
	default:
		return in
	}
	return bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in), bufferSize)
}

// String returns b as UTF-8, taking it for Windows-1252 if it is not valid as it is.
func String(b []byte) string {
	if utf8.Valid(b) {
		return string(b)
	}
	runes := make([]rune, len(b))
	for i, c := range b {
		runes[i] = charmap.Windows1252.DecodeByte(c)
	}
	return string(runes)
}

// Quote returns the start of b in quotes, for a message.
func Quote(b []byte) string {
	const shown = 40
	s := []rune(String(bytes.TrimSpace(b[:min(len(b), 8*shown)])))
	if len(s) > shown {
		s = append(s[:shown], '…')
	}
	return fmt.Sprintf("%q", string(s))
}
