package main

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/safefile"
)

// An outputFlag names a file that the command writes. Before the action runs,
// the file is known to be writable and to be none of the command's inputs.
type outputFlag struct {
	*cli.StringFlag
	// formats are the extensions that fit what is written. Without any, the command checks the name.
	formats []string
}

// knownFormats are the extensions from which a user would infer a file's content.
var knownFormats = strings.Fields(".npy .npz .mat .csv .tsv .txt .dat .json .html .pdf .png .svg .vtk .vtu .pdb .xtc .h5 .pt .pkl")

// outFlag is the required --out. Usage names the value in backquotes.
func outFlag(usage string, formats ...string) *outputFlag {
	flag := optionalOutputFlag("out", usage, formats...)
	flag.Aliases, flag.Required = []string{"o"}, true
	return flag
}

// optionalOutputFlag names a further file to write.
func optionalOutputFlag(name, usage string, formats ...string) *outputFlag {
	if len(formats) > 0 {
		usage += " (" + strings.Join(formats, ", ") + ")"
	}
	return &outputFlag{&cli.StringFlag{Name: name, Usage: usage, TakesFile: true}, formats}
}

func (f *outputFlag) warnOfMisleadingName(path string) {
	extension := strings.ToLower(filepath.Ext(path))
	if len(f.formats) > 0 && slices.Contains(knownFormats, extension) && !slices.Contains(f.formats, extension) {
		warn(path + " is written in the format " + f.formats[0] + ", whatever its name suggests")
	}
}

func checkOutputFlags(c *cli.Context) error {
	written := map[string]string{}
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		output, isOutput := flag.(*outputFlag)
		if !isOutput || !c.IsSet(name) {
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
		output.warnOfMisleadingName(path)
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
