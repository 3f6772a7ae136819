package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

// A commandLine is a command line sorted into its parts. The cli package stops
// reading flags at the first file name, so it is given the flags first.
type commandLine struct {
	commands []string
	flags    []givenFlag
	operands []string
}

type givenFlag struct {
	flag cli.Flag
	// words are the flag and its value, as typed.
	words []string
}

func parseCommandLine(commands []*cli.Command, args []string) (commandLine, error) {
	var line commandLine
	if len(args) > 0 && args[0] == "help" {
		args = append(slices.Clone(args[1:]), "--help")
	}
	var command *cli.Command
	for len(args) > 0 && len(commands) > 0 && !strings.HasPrefix(args[0], "-") {
		i := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(args[0]) })
		if i < 0 {
			var names []string
			for _, c := range commands {
				names = append(names, c.Name)
			}
			return line, usagef("unknown command %q%s", args[0], didYouMean(args[0], names))
		}
		command = commands[i]
		line.commands = append(line.commands, command.Name)
		commands, args = command.Subcommands, args[1:]
	}
	known := []cli.Flag{cli.HelpFlag, cli.VersionFlag}
	if command != nil {
		known = append(slices.Clone(command.Flags), cli.HelpFlag)
	}
	if err := line.sortWords(known, args); err != nil {
		return line, err
	}
	if line.has(cli.HelpFlag) {
		line.flags, line.operands = []givenFlag{{cli.HelpFlag, []string{"--help"}}}, nil
		return line, nil
	}
	for _, flag := range known {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() && !line.has(flag) {
			return line, usagef("%s needs --%s", command.Name, flag.Names()[0])
		}
	}
	return line, nil
}

func (line *commandLine) sortWords(known []cli.Flag, args []string) error {
	for i := 0; i < len(args); i++ {
		word := args[i]
		if word == "--" {
			line.operands = append(line.operands, args[i+1:]...)
			break
		}
		if len(word) < 2 || word[0] != '-' {
			line.operands = append(line.operands, word)
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		flag := findFlag(known, name)
		if flag == nil {
			var names []string
			for _, flag := range known {
				names = append(names, "--"+flag.Names()[0])
			}
			return usagef("unknown flag --%s%s", name, didYouMean("--"+name, names))
		}
		given := givenFlag{flag, []string{word}}
		if takesValue(flag) && !hasValue {
			if i++; i == len(args) || strings.HasPrefix(args[i], "--") && findFlag(known, args[i][2:]) != nil {
				return usagef("--%s needs a value", name)
			}
			given.words = append(given.words, args[i])
		}
		line.flags = append(line.flags, given)
	}
	return nil
}

func findFlag(flags []cli.Flag, name string) cli.Flag {
	for _, flag := range flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	documented, ok := flag.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

func (line commandLine) has(flag cli.Flag) bool {
	return slices.ContainsFunc(line.flags, func(given givenFlag) bool { return given.flag == flag })
}

func (line commandLine) name() string {
	return strings.Join(append([]string{"fcm"}, line.commands...), " ")
}

func (line commandLine) flagsFirst() []string {
	words := append([]string{"fcm"}, line.commands...)
	for _, given := range line.flags {
		words = append(words, given.words...)
	}
	if len(line.operands) > 0 {
		words = append(append(words, "--"), line.operands...)
	}
	return words
}

var flagsWithoutEffect = []string{"out", "threads", "json", "slurm", "slurm-tasks", "sbatch"}

var plainWord = regexp.MustCompile(`^[\w./:,=+@%-]+$`)

// provenance gives the version and the command, without the flags that have no
// bearing on the result.
func (line commandLine) provenance() string {
	words := slices.Concat(line.commands, line.operands)
	for _, given := range line.flags {
		_, isOutput := given.flag.(*outputFlag)
		if !isOutput && !slices.Contains(flagsWithoutEffect, given.flag.Names()[0]) {
			words = append(words, given.words...)
		}
	}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return "fcm " + programVersion() + ": " + strings.Join(words, " ")
}

// didYouMean words a hint at the known name that is nearest to a mistyped one.
func didYouMean(typed string, known []string) string {
	hint, best := "", 0.8
	for _, name := range known {
		if score := smetrics.JaroWinkler(strings.TrimLeft(typed, "-"), strings.TrimLeft(name, "-"), 0.7, 4); score > best {
			hint, best = "; did you mean "+name+"?", score
		}
	}
	return hint
}
