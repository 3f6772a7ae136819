package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLine is the length in bytes of the longest line that is read.
const MaxLine = 16 << 20

// A Line is a line of text without its line end.
type Line struct {
	Text   []byte
	Number int  // counting from 1
	Open   bool // no line end follows: the file may have been cut here
}

// Blank reports whether the line holds only white space.
func (l Line) Blank() bool { return len(bytes.TrimSpace(l.Text)) == 0 }

// Errorf returns an error that names the line.
func (l Line) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", l.Number, fmt.Sprintf(format, args...))
}

// Lines reads lines that end in LF, CRLF or CR.
type Lines struct {
	in      io.Reader
	buffer  []byte
	unread  []byte // the part of buffer not yet returned
	afterCR bool   // the last byte read was a CR, so an LF that follows belongs to it
	number  int
	err     error
}

// NewLines returns a reader of the lines of decoded text.
func NewLines(in io.Reader) *Lines {
	return &Lines{in: in, buffer: make([]byte, bufferSize)}
}

// Next returns the next line, whose text is valid until the next call, or io.EOF.
func (l *Lines) Next() (Line, error) {
	searched := 0
	for {
		if i := bytes.IndexByte(l.unread[searched:], '\n'); i >= 0 {
			content := l.unread[:searched+i]
			l.unread = l.unread[searched+i+1:]
			return l.line(content, false), nil
		}
		if l.err != nil {
			return l.last()
		}
		searched = len(l.unread)
		l.fill()
	}
}

// NextFilled is Next, passing over blank lines.
func (l *Lines) NextFilled() (Line, error) {
	for {
		line, err := l.Next()
		if err != nil || !line.Blank() {
			return line, err
		}
	}
}

// NextRow takes the next line if it is in the buffer and is exactly len(dst) numbers with
// decimal points, and reports whether it did. Spaces may surround the separator, and a space as
// separator stands for any number of them.
func (l *Lines) NextRow(dst []float64, separator byte) bool {
	b := l.unread
	i := skipSpaces(b, 0)
	for j := range dst {
		var end int
		if dst[j], end = numberAt(b, i, '.'); end < 0 {
			return false
		}
		switch i = skipSpaces(b, end); {
		case j == len(dst)-1:
		case separator == ' ' && i > end:
		case i < len(b) && b[i] == separator:
			i = skipSpaces(b, i+1)
		default:
			return false
		}
	}
	if i == len(b) || b[i] != '\n' {
		return false
	}
	l.unread = b[i+1:]
	l.number++
	return true
}

func skipSpaces(b []byte, i int) int {
	for uint(i) < uint(len(b)) && b[i] == ' ' {
		i++
	}
	return i
}

// Truncated reports whether the compressed stream under the lines ended early.
func (l *Lines) Truncated() bool { return errors.Is(l.err, io.ErrUnexpectedEOF) }

func (l *Lines) line(content []byte, open bool) Line {
	l.number++
	if len(content) > 0 && content[0] == 0xef {
		// Files joined by cat keep their byte-order marks.
		content = bytes.TrimPrefix(content, []byte("\xef\xbb\xbf"))
	}
	return Line{Text: content, Number: l.number, Open: open}
}

func (l *Lines) last() (Line, error) {
	if l.err != io.EOF && !l.Truncated() {
		return Line{}, l.err
	}
	// A crash can leave zeros at the end of a file, and DOS leaves a Ctrl-Z.
	content := bytes.TrimRight(l.unread, "\x00\x1a")
	l.unread = nil
	if len(content) == 0 || l.Truncated() {
		return Line{}, io.EOF
	}
	return l.line(content, true), nil
}

func (l *Lines) fill() {
	if len(l.unread) == len(l.buffer) {
		if len(l.buffer) >= MaxLine {
			l.err = fmt.Errorf("line %d is longer than the limit of %d MB; is this a text file?", l.number+1, MaxLine>>20)
			return
		}
		l.buffer = make([]byte, 2*len(l.buffer))
	}
	kept := copy(l.buffer, l.unread)
	n, err := l.in.Read(l.buffer[kept:])
	l.err = err
	l.unread = l.buffer[:kept+l.unifyLineEnds(l.buffer[kept:kept+n])]
}

// unifyLineEnds turns CRLF and CR into LF in place, and returns the new length.
func (l *Lines) unifyLineEnds(b []byte) int {
	if !l.afterCR && bytes.IndexByte(b, '\r') < 0 {
		return len(b)
	}
	n := 0
	for _, c := range b {
		skip := c == '\n' && l.afterCR
		if l.afterCR = c == '\r'; l.afterCR {
			c = '\n'
		}
		if !skip {
			b[n] = c
			n++
		}
	}
	return n
}

// Fields appends to dst the parts of line between blanks and tabs.
func Fields(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		if isBlank(line[i]) {
			continue
		}
		start := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		dst = append(dst, line[start:i])
	}
	return dst
}

func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\f') }
