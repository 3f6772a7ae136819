// Command fcm learns, checks and uses committor functions.
//
// Each command lives in a file of its own, which registers it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/simd"
)

// The exit statuses.
const (
	exitDone     = 0
	exitFailure  = 1
	exitBadUsage = 2
)

// commandMakers builds the commands.
var commandMakers []func() *cli.Command

// register adds a command. Call it from init.
func register(makeCommand func() *cli.Command) { commandMakers = append(commandMakers, makeCommand) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the program at once
	os.Exit(runApp(ctx, os.Args[1:]))
}

func runApp(ctx context.Context, args []string) int {
	app := newApp()
	line, err := parseCommandLine(app.Commands, args)
	if err == nil {
		arrays.MadeBy = line.provenance()
		err = app.RunContext(ctx, line.flagsFirst())
	}
	endProgress()
	switch _, failed := errors.AsType[actionFailure](err); {
	case err == nil:
		return exitDone
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "fcm: interrupted")
		return exitFailure
	case failed:
		fmt.Fprintf(os.Stderr, "fcm: %s\n", printable(err.Error()))
		return exitFailure
	}
	fmt.Fprintf(os.Stderr, "fcm: %s\nRun '%s --help' for usage.\n", printable(err.Error()), line.name())
	return exitBadUsage
}

func newApp() *cli.App {
	app := &cli.App{
		Name:                      "fcm",
		Version:                   programVersion(),
		DisableSliceFlagSeparator: true, // formulas hold commas
		OnUsageError:              passUsageError,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	for _, makeCommand := range commandMakers {
		app.Commands = append(app.Commands, prepareCommand(makeCommand()))
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	app.CustomAppHelpTemplate = appHelp(app.Commands)
	return app
}

func passUsageError(_ *cli.Context, err error, _ bool) error { return err }

// prepareCommand gives a command the behavior that all share.
func prepareCommand(command *cli.Command) *cli.Command {
	command.HideHelpCommand = true // a file may be called "help"
	command.OnUsageError = passUsageError
	command.CustomHelpTemplate = commandHelp(command)
	for _, sub := range command.Subcommands {
		prepareCommand(sub)
	}
	if action := command.Action; action != nil {
		command.Action = func(c *cli.Context) error {
			err := runAction(c, action)
			if _, misuse := errors.AsType[usageError](err); err != nil && !misuse {
				return actionFailure{err}
			}
			return err
		}
	}
	return command
}

func runAction(c *cli.Context, action cli.ActionFunc) error {
	if err := beforeAction(c); err != nil {
		return err
	}
	stopProfile, err := startProfile()
	if err != nil {
		return err
	}
	defer stopProfile()
	memory.PreferHugePages()
	return action(c)
}

func beforeAction(c *cli.Context) error {
	if err := simd.Err(); err != nil {
		return err
	}
	if c.Command.ArgsUsage == "" && c.NArg() > 0 {
		if findFlag(c.Command.Flags, "system") != nil && !c.IsSet("system") && !c.IsSet("potential") && !c.IsSet("surface") {
			return usagef("unexpected argument %q; give the system as %s", c.Args().First(), systemSynopsis)
		}
		return usagef("unexpected argument %q; quote values that hold spaces", c.Args().First())
	}
	if threads := c.Int("threads"); threads < 0 || threads > maxThreads {
		return usagef("--threads must be from 1 to %d, not %d", maxThreads, threads)
	}
	if threads := c.Int("threads"); threads > 0 {
		runtime.GOMAXPROCS(threads)
	}
	return checkOutputFlags(c)
}

// An actionFailure is an error that is not a matter of usage.
type actionFailure struct{ error }

func (f actionFailure) Unwrap() error { return f.error }

type usageError struct{ error }

// usagef returns an error that ends the program with the status for bad usage.
func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// wantArgs checks the number of arguments. A negative most sets no limit.
func wantArgs(c *cli.Context, least, most int) error {
	switch n := c.NArg(); {
	case n < least:
		return usagef("%s needs %s", c.Command.Name, c.Command.ArgsUsage)
	case most >= 0 && n > most:
		return usagef("unexpected argument %q: %s takes %s", c.Args().Get(most), c.Command.Name, c.Command.ArgsUsage)
	}
	return nil
}
