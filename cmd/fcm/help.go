package main

import (
	"fmt"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
)

// The categories of commands.
const (
	categoryStart = "Start here"
	categoryPairs = "Make pairs"
	categoryLearn = "Learn and use a committor"
	categoryCheck = "Check it"
	categoryFiles = "Files and setup"
)

var categoryOrder = []string{categoryStart, categoryPairs, categoryLearn, categoryCheck, categoryFiles}

// releaseVersion is set by the linker in a release.
var releaseVersion string

func programVersion() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

const helpWidth = 100

func appHelp(commands []*cli.Command) string {
	var help strings.Builder
	help.WriteString("fcm learns the committor, the probability of reaching B before A, from short pieces of trajectory.\n\n")
	help.WriteString("Usage: fcm COMMAND [arguments and flags, in any order]\n")
	for _, category := range categoryOrder {
		fmt.Fprintf(&help, "\n%s:\n", category)
		for _, command := range commands {
			if command.Category == category || command.Category == "" && category == categoryFiles {
				writeHelpEntry(&help, command.Name, 11, command.Usage)
			}
		}
	}
	help.WriteString("\n'fcm COMMAND --help' describes a command, and 'fcm --version' prints the version.\n")
	help.WriteString("Exit status: 0 done, 1 bad input or failure, 2 bad usage.\n")
	return literalTemplate(help.String())
}

func commandHelp(command *cli.Command) string {
	var help strings.Builder
	usage := command.UsageText
	if usage == "" {
		usage = strings.Join(strings.Fields("fcm "+command.Name+" "+command.ArgsUsage+requiredFlags(command)), " ")
		if len(command.Flags) > 0 {
			usage += " [flags]"
		}
	}
	fmt.Fprintf(&help, "fcm %s: %s\n\nUsage: %s\n", command.Name, command.Usage, strings.ReplaceAll(usage, "\n", "\n       "))
	if findFlag(command.Flags, "system") != nil {
		fmt.Fprintf(&help, "\nSYSTEM is %s.\n", systemSynopsis)
	}
	if command.Description != "" {
		fmt.Fprintf(&help, "\n%s\n", strings.TrimSpace(command.Description))
	}
	if len(command.Subcommands) > 0 {
		help.WriteString("\nCommands:\n")
		for _, sub := range command.Subcommands {
			writeHelpEntry(&help, sub.Name, 14, sub.Usage)
		}
	}
	width := 0
	for _, flag := range command.Flags {
		synopsis, _ := describeFlag(flag)
		width = max(width, len(synopsis))
	}
	if len(command.Flags) > 0 {
		help.WriteString("\nFlags:\n")
	}
	for _, flag := range command.Flags {
		if visible, ok := flag.(cli.VisibleFlag); !ok || visible.IsVisible() {
			synopsis, text := describeFlag(flag)
			writeHelpEntry(&help, synopsis, width, text)
		}
	}
	return literalTemplate(help.String())
}

func requiredFlags(command *cli.Command) string {
	text := ""
	for _, flag := range command.Flags {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() {
			synopsis, _ := describeFlag(flag)
			text += " " + synopsis
		}
	}
	return text
}

// describeFlag returns "--name VALUE" and the usage. A default of zero means
// "not given", and is not shown.
func describeFlag(flag cli.Flag) (synopsis, text string) {
	synopsis = "--" + flag.Names()[0]
	documented, ok := flag.(cli.DocGenerationFlag)
	if !ok {
		return synopsis, ""
	}
	text = documented.GetUsage()
	if !documented.TakesValue() {
		return synopsis, text
	}
	placeholder := "VALUE"
	if parts := strings.SplitN(text, "`", 3); len(parts) == 3 {
		placeholder, text = parts[1], strings.Join(parts, "")
	}
	if value := strings.Trim(documented.GetDefaultText(), `"`); value != "" && value != "0" {
		text += " (default: " + value + ")"
	}
	return synopsis + " " + placeholder, text
}

// writeHelpEntry writes a name, and beside it a text that wraps.
func writeHelpEntry(help *strings.Builder, name string, width int, text string) {
	line := fmt.Sprintf("  %-*s ", width, name)
	for _, word := range strings.Fields(text) {
		if len([]rune(line+word)) >= helpWidth {
			help.WriteString(line + "\n")
			line = strings.Repeat(" ", width+3)
		}
		line += " " + word
	}
	help.WriteString(line + "\n")
}

// literalTemplate returns a template that prints text as it is.
func literalTemplate(text string) string { return "{{" + strconv.Quote(text) + "}}" }
