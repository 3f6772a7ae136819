package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

// reservedOptions are those of sbatch that the driver sets or cannot work with.
var reservedOptions = []struct{ long, short, remedy string }{
	{"--array", "-a", "give the number of tasks with --slurm-tasks"},
	{"--job-name", "-J", "jobs are found by their names; label them with --comment"},
	{"--output", "-o", "the tasks' logs go to the work folder"},
	{"--error", "-e", "the tasks' logs go to the work folder"},
	{"--chdir", "-D", "tasks run in the current folder"},
	{"--clusters", "-M", "set SLURM_CLUSTERS, which squeue and scancel also read"},
	{"--wait", "-W", "the command waits for its tasks anyway"},
	{"--wrap", "", "the tasks run this program"},
	{"--test-only", "", "it would submit nothing"},
}

var (
	optionWord   = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s"'])+|["']`)
	quotedInWord = regexp.MustCompile(`"([^"]*)"|'([^']*)'`)
)

// ParseOptions splits the user's options for sbatch into words. Quotes keep blanks in a word;
// nothing is expanded, and no shell sees the words.
func ParseOptions(texts []string) ([]string, error) {
	var words []string
	for _, text := range texts {
		for _, word := range optionWord.FindAllString(text, -1) {
			if word == `"` || word == `'` {
				return nil, fmt.Errorf("a quote in %q never closes", text)
			}
			words = append(words, quotedInWord.ReplaceAllString(word, "$1$2"))
		}
	}
	for i, word := range words {
		if !strings.HasPrefix(word, "-") && (i == 0 || !takesNextWord(words[i-1])) || word == "--" {
			return nil, fmt.Errorf("%q is no option of sbatch; write options as in --partition=short", word)
		}
		name, _, _ := strings.Cut(word, "=")
		for _, option := range reservedOptions {
			if name == option.long || option.short != "" && strings.HasPrefix(word, option.short) {
				return nil, fmt.Errorf("%s cannot be passed to sbatch: %s", option.long, option.remedy)
			}
		}
	}
	return words, nil
}

func takesNextWord(option string) bool {
	return strings.HasPrefix(option, "-") && !strings.Contains(option, "=")
}
