package slurm

import (
	"slices"
	"strings"
	"testing"
)

func TestParseOptions(t *testing.T) {
	got, err := ParseOptions([]string{"-p short  -c 8", `--comment="it's $(mine)" --constraint 'a|b c'`, "--exclusive"})
	want := []string{"-p", "short", "-c", "8", "--comment=it's $(mine)", "--constraint", "a|b c", "--exclusive"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for text, want := range map[string]string{
		"--array=0-9":       "--slurm-tasks",
		"-c 2 -Jmine":       "--job-name cannot",
		"--wait":            "--wait cannot",
		"partition=short":   "is no option",
		"--time=5 other.sh": "is no option",
		"-p short other.sh": "is no option",
		"--comment='open":   "never closes",
	} {
		if _, err := ParseOptions([]string{text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestIndexRanges(t *testing.T) {
	if got := indexRanges([]int{0, 1, 2, 3, 7, 9, 10}); got != "0-3,7,9-10" {
		t.Errorf("got %s", got)
	}
}
