package main

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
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

// wantedValue says what a numeric flag takes if it cannot take text, and else returns "".
func wantedValue(flag cli.Flag, text string) string {
	switch flag.(type) {
	case *cli.Float64Flag:
		if v, err := strconv.ParseFloat(text, 64); err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return "a finite number without a unit, such as 0.5 or 1e-3"
		}
	case *cli.IntFlag:
		if _, err := strconv.Atoi(text); err != nil {
			return "a whole number"
		}
	case *cli.Uint64Flag:
		if _, err := strconv.ParseUint(text, 10, 64); err != nil {
			return "a whole number from 0 up"
		}
	case *cli.GenericFlag:
		if new(countValue).Set(text) != nil {
			return wantedCount
		}
	}
	return ""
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

const wantedCount = "a positive whole number, such as 1000 or 1e6"

type countValue int

func (n *countValue) Set(text string) error {
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || !(v >= 1 && v <= 1<<53) || v != math.Trunc(v) {
		return errors.New("give " + wantedCount)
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
