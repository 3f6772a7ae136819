package main

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/safefile"
)

const maxThreads = 4096

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print the result as one JSON object", DisableDefaultText: true}
}

// seedFlag is read with c.Uint64("seed").
func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Usage: "seed `N` of the random numbers"}
}

// threadsFlag takes effect before the command's action runs.
func threadsFlag() cli.Flag {
	return &cli.IntFlag{Name: "threads", Usage: "use `N` threads; the result is the same for any number", DefaultText: "all cores"}
}

// An outputFlag names a file that the command writes. Before the action runs,
// the file is known to be writable and to be none of the command's inputs.
type outputFlag struct{ *cli.StringFlag }

// outFlag is the required --out. Usage names the value in backquotes.
func outFlag(usage string) cli.Flag {
	return &outputFlag{&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: usage, Required: true, TakesFile: true}}
}

// optionalOutputFlag names a further file to write.
func optionalOutputFlag(name, usage string) cli.Flag {
	return &outputFlag{&cli.StringFlag{Name: name, Usage: usage, TakesFile: true}}
}

func checkOutputFlags(c *cli.Context) error {
	written := map[string]string{}
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		if _, isOutput := flag.(*outputFlag); !isOutput || !c.IsSet(name) {
			continue
		}
		path := c.String(name)
		if path == "" {
			return usagef("--%s needs the name of a file", name)
		}
		if err := checkOutputPath(c, path); err != nil {
			return err
		}
		place := resolvedPath(path)
		if other, taken := written[place]; taken {
			return usagef("--%s and --%s both name %s; give each its own file", other, name, path)
		}
		written[place] = name
	}
	return nil
}

// resolvedPath gives one spelling for a file that need not exist yet.
func resolvedPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(dir, filepath.Base(path))
	}
	return path
}

// checkOutputPath refuses a path that cannot be written, or that is a file
// which an argument or another flag names.
func checkOutputPath(c *cli.Context, path string) error {
	words := slices.Clone(c.Args().Slice())
	for _, flag := range c.Command.Flags {
		switch flag := flag.(type) {
		case *cli.StringFlag:
			words = append(words, c.String(flag.Name))
		case *cli.PathFlag:
			words = append(words, c.Path(flag.Name))
		case *cli.StringSliceFlag:
			words = append(words, c.StringSlice(flag.Name)...)
		}
	}
	var inputs []string
	for _, word := range words {
		for _, part := range append(strings.Split(word, ","), word) {
			file, _ := arrays.Split(part)
			inputs = append(inputs, file)
		}
	}
	return safefile.CheckOutput(path, inputs...)
}

func checkNumberFlags(c *cli.Context) error {
	if threads := c.Int("threads"); threads < 0 || threads > maxThreads {
		return usagef("--threads must be from 1 to %d, not %d", maxThreads, threads)
	}
	for _, flag := range c.Command.Flags {
		if flag, ok := flag.(*cli.Float64Flag); ok {
			if v := c.Float64(flag.Name); math.IsNaN(v) || math.IsInf(v, 0) {
				return usagef("--%s must be a finite number, not %v", flag.Name, v)
			}
		}
	}
	return nil
}

// wantPositive refuses a zero or negative value for any of the named flags.
func wantPositive(c *cli.Context, names ...string) error {
	for _, name := range names {
		if c.IsSet(name) && c.Float64(name) <= 0 {
			return usagef("--%s must be positive, not %s", name, c.String(name))
		}
	}
	return nil
}

// wantChoice refuses a value of the named flag that is none of the choices.
func wantChoice(c *cli.Context, name string, choices ...string) error {
	if value := c.String(name); c.IsSet(name) && !slices.Contains(choices, value) {
		return usagef("--%s is one of %s, not %q%s", name, strings.Join(choices, ", "), value, didYouMean(value, choices))
	}
	return nil
}

// countFlag takes a positive whole number, which may be written as 1e6. It is
// read with c.Int. A value of 0 shows no default.
func countFlag(name string, value int, usage string) *cli.GenericFlag {
	n := countValue(value)
	return &cli.GenericFlag{Name: name, Usage: usage, Value: &n}
}

type countValue int

func (n *countValue) Set(text string) error {
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || !(v >= 1 && v <= 1<<53) || v != math.Trunc(v) {
		return errors.New("give a positive whole number, such as 1000 or 1e6")
	}
	*n = countValue(v)
	return nil
}

func (n *countValue) String() string {
	if *n == 0 {
		return ""
	}
	return strconv.Itoa(int(*n))
}

func (n *countValue) Get() any { return int(*n) }
