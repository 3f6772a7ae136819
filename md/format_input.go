package md

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/fastcommittor/committor/md/internal/text"
)

// maxWarnings bounds the warnings about one file.
const maxWarnings = 20

// An input is an open file, unpacked and decoded, whose format is known.
type input struct {
	path     string
	file     io.ReadCloser
	size     int64 // on disk, or 0 if unknown
	content  *bufio.Reader
	format   Format // Columns stands for every table
	warnings []string
}

func openInput(path string) (*input, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, (&input{path: path}).named(err)
	}
	in, err := newInput(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	if info, err := file.Stat(); err == nil {
		in.size = info.Size()
	}
	return in, nil
}

func newInput(path string, file io.ReadCloser) (*input, error) {
	in := &input{path: path, file: file}
	if err := in.sniff(); err != nil {
		return nil, in.named(err)
	}
	return in, nil
}

func (in *input) sniff() (err error) {
	if in.content, err = text.Unpack(in.file); err != nil {
		return err
	}
	head, err := in.head()
	if err != nil {
		return err
	}
	extension := extensionOf(in.path)
	if in.format, err = binaryFormat(head, extension); in.format != "" || err != nil {
		return err
	}
	in.content = text.Decode(in.content)
	if head, err = in.head(); err != nil {
		return err
	}
	in.format, err = textFormat(head, extension)
	return err
}

// head returns the first bytes without consuming them.
func (in *input) head() ([]byte, error) {
	head, err := in.content.Peek(in.content.Size())
	switch {
	case err != nil && err != io.EOF && !errors.Is(err, io.ErrUnexpectedEOF):
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty; check that the run wrote it")
	}
	return head, nil
}

func (in *input) lines() *text.Lines { return text.NewLines(in.content) }

// named puts the file's name before an error, once.
func (in *input) named(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", in.path, err)
}

func (in *input) warn(message string) {
	if len(in.warnings) == maxWarnings {
		message = "further warnings are not shown"
	}
	message = in.path + ": " + message
	if len(in.warnings) <= maxWarnings && !slices.Contains(in.warnings, message) {
		in.warnings = append(in.warnings, message)
	}
}

// wrongKind explains that the file is not what the caller wants.
func (in *input) wrongKind(wanted string) error {
	kind := "a table"
	if in.format.IsTrajectory() {
		kind = fmt.Sprintf("a trajectory (%s)", in.format)
	} else if in.format.IsArray() {
		kind = fmt.Sprintf("a file of arrays (%s)", in.format)
	}
	return fmt.Errorf("%s is %s, not %s", in.path, kind, wanted)
}
