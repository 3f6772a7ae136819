package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/urfave/cli/v2"
)

// A resultText is the result of a command as people read it. Tabs align columns.
type resultText struct{ w *tabwriter.Writer }

// field writes a line with a name and a value.
func (t *resultText) field(name, format string, args ...any) {
	t.line("%s\t%s", name, fmt.Sprintf(format, args...))
}

// line writes any line. One without a tab ends the alignment of those above.
func (t *resultText) line(format string, args ...any) {
	fmt.Fprintln(t.w, printable(fmt.Sprintf(format, args...)))
}

// printResult writes to standard output: value under --json, and else what
// describe writes.
func printResult(c *cli.Context, value any, describe func(*resultText)) error {
	endProgress()
	var err error
	if c.Bool("json") {
		err = writeJSON(os.Stdout, value)
	} else {
		text := &resultText{tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
		describe(text)
		err = text.w.Flush()
	}
	if err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	return nil
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// A joinedJSON is one object with the keys of all its parts, of which none is empty.
type joinedJSON []any

func (parts joinedJSON) MarshalJSON() ([]byte, error) {
	members := make([]string, len(parts))
	for i, part := range parts {
		var object strings.Builder
		if err := writeJSON(&object, part); err != nil {
			return nil, err
		}
		members[i] = strings.TrimSuffix(strings.TrimPrefix(object.String(), "{"), "}\n")
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// warn prints warnings on standard error. It returns them as a list that is
// never null in JSON.
func warn(warnings ...string) []string {
	for _, warning := range warnings {
		notef("warning: %s", warning)
	}
	return append([]string{}, warnings...)
}

// notef prints a line on standard error.
func notef(format string, args ...any) {
	endProgress()
	fmt.Fprintln(os.Stderr, printable(fmt.Sprintf(format, args...)))
}

// printable keeps text that came from a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
