package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "completion",
			Category:  categoryFiles,
			Usage:     "print a script that completes commands and flags in your shell",
			ArgsUsage: "SHELL",
			Description: `Add the line for your shell to its start-up file:

  bash        eval "$(fcm completion bash)"
  zsh         eval "$(fcm completion zsh)"
  fish        fcm completion fish | source`,
			Action: runCompletion,
		}
	})
}

// A completion has the words that may follow a command, or "" for fcm itself.
type completion struct {
	command            string
	subcommands, flags []string
}

func completionsOf(app *cli.App) []completion {
	all := []completion{{flags: []string{"--help", "--version"}}}
	for _, command := range app.VisibleCommands() {
		if command.Name == "help" {
			continue
		}
		all[0].subcommands = append(all[0].subcommands, command.Name)
		c := completion{command: command.Name}
		flags := append(command.VisibleFlags(), cli.HelpFlag)
		for _, sub := range command.VisibleCommands() {
			c.subcommands, flags = append(c.subcommands, sub.Name), append(flags, sub.VisibleFlags()...)
		}
		for _, flag := range flags {
			c.flags = append(c.flags, "--"+flag.Names()[0])
		}
		slices.Sort(c.flags)
		c.flags = slices.Compact(c.flags)
		all = append(all, c)
	}
	return all
}

func runCompletion(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	write := map[string]func([]completion) string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}[c.Args().First()]
	if write == nil {
		return usagef("the shell is one of bash, zsh, fish, not %q", c.Args().First())
	}
	_, err := os.Stdout.WriteString(write(completionsOf(c.App)))
	return err
}

// completionCases sets, in bash or zsh, $commands and $flags for $command.
func completionCases(all []completion) string {
	text := "  case $command in\n"
	for _, c := range all {
		text += fmt.Sprintf("    '%s') commands='%s' flags='%s' ;;\n", c.command, strings.Join(c.subcommands, " "), strings.Join(c.flags, " "))
	}
	return text + "  esac\n"
}

func bashCompletion(all []completion) string {
	return `_fcm() {
  local word=${COMP_WORDS[COMP_CWORD]} command= commands= flags=
  if ((COMP_CWORD > 1)); then command=${COMP_WORDS[1]}; fi
` + completionCases(all) + `  COMPREPLY=()
  if [[ $word == -* ]]; then
    COMPREPLY=($(compgen -W "$flags" -- "$word"))
  elif ((COMP_CWORD <= 2)); then
    COMPREPLY=($(compgen -W "$commands" -- "$word"))
  fi
}
complete -o default -F _fcm fcm
`
}

func zshCompletion(all []completion) string {
	return `_fcm() {
  local -h command= commands= flags=
  if ((CURRENT > 2)); then command=$words[2]; fi
` + completionCases(all) + `  if [[ $PREFIX == -* ]]; then
    compadd -- ${=flags}
  elif ((CURRENT <= 3)) && [[ -n $commands ]]; then
    compadd -- ${=commands}
  else
    _files
  fi
}
if ((!$+functions[compdef])); then autoload -Uz compinit && compinit; fi
compdef _fcm fcm
`
}

func fishCompletion(all []completion) string {
	var script strings.Builder
	for _, c := range all {
		when := "complete -c fcm -n __fish_use_subcommand"
		if c.command != "" {
			when = fmt.Sprintf("complete -c fcm -n '__fish_seen_subcommand_from %s'", c.command)
		}
		if len(c.subcommands) > 0 {
			fmt.Fprintf(&script, "%s -f -a '%s'\n", when, strings.Join(c.subcommands, " "))
		}
		fmt.Fprintln(&script, when, strings.ReplaceAll(strings.Join(c.flags, " "), "--", "-l "))
	}
	return script.String()
}
