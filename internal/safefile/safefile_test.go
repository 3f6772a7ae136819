package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeText(path, text string, failure error) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, failure)
	})
}

func TestFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	if err := writeText(path, "old", nil); err != nil {
		t.Fatal(err)
	}
	if err := writeText(path, strings.Repeat("new", 1e5), io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) {
		t.Fatalf("error = %v", err)
	}
	text, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(dir)
	if string(text) != "old" || len(entries) != 1 {
		t.Errorf("the file has %d bytes and the folder %d entries", len(text), len(entries))
	}
}

func TestCheckOutput(t *testing.T) {
	dir := t.TempDir()
	input, alias := filepath.Join(dir, "in"), filepath.Join(dir, "alias")
	if err := errors.Join(writeText(input, "data", nil), os.Link(input, alias)); err != nil {
		t.Fatal(err)
	}
	for out, want := range map[string]string{
		alias:                          "would replace the input",
		dir:                            "is a folder",
		filepath.Join(dir, "no", "to"): "folder does not exist",
	} {
		if err := CheckOutput(out, input); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", out, err, want)
		}
	}
	if err := CheckOutput(filepath.Join(dir, "new"), input); err != nil {
		t.Error(err)
	}
}
