package main

import (
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestHelpFitsTheWidth(t *testing.T) {
	for _, command := range newApp().Commands {
		help, err := strconv.Unquote(strings.Trim(command.CustomHelpTemplate, "{}"))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.SplitSeq(help, "\n") {
			if n := utf8.RuneCountInString(line); n > helpWidth {
				t.Errorf("%s: a line has %d characters: %s", command.Name, n, line)
			}
		}
	}
}
