package main

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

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
	if len(args) == 1 && args[0] == "version" {
		args = []string{"--version"}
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
	if err := line.sortWords(command, known, args); err != nil {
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

func (line *commandLine) sortWords(command *cli.Command, known []cli.Flag, args []string) error {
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
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		flag := findFlag(known, name)
		if flag == nil {
			return usagef("unknown flag --%s%s", name, flagHint(command, known, name))
		}
		given := givenFlag{flag, []string{word}}
		if takesValue(flag) && !hasValue {
			if i++; i == len(args) || strings.HasPrefix(args[i], "--") && findFlag(known, args[i][2:]) != nil {
				return usagef("--%s needs a value", name)
			}
			value = args[i]
			given.words = append(given.words, value)
		}
		if wanted := wantedValue(flag, value); wanted != "" {
			return usagef("--%s must be %s, not %q", name, wanted, value)
		}
		if _, isSeed := flag.(*cli.Uint64Flag); isSeed && value[0] == '0' { // which cli would take for octal
			given.words = []string{"--" + name, cmp.Or(strings.TrimLeft(value, "0"), "0")}
		}
		line.flags = append(line.flags, given)
	}
	return nil
}

// flagHint words the remedy for a flag that the command, which may be nil, does not have.
func flagHint(command *cli.Command, known []cli.Flag, name string) string {
	var names []string
	for _, flag := range known {
		names = append(names, "--"+flag.Names()[0])
	}
	switch operand := strings.ToUpper(name); {
	case command == nil:
		return cmp.Or(didYouMean(name, names), "; flags go after the command")
	case slices.Contains(strings.FieldsFunc(command.ArgsUsage, func(r rune) bool { return !unicode.IsUpper(r) }), operand):
		return "; give " + operand + " as an argument, without a flag"
	case name == "top" && findFlag(known, "table") != nil:
		return "; a model remembers the atoms of its trajectories"
	}
	return didYouMean(name, names)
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
