package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/safefile"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sampling"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "import",
			Category:  categoryPairs,
			Usage:     "make pairs from your own simulations",
			ArgsUsage: "RUN...",
			UsageText: "fcm import RUN... --a CONDITION --b CONDITION --out FILE [flags]",
			Description: `A RUN is a trajectory (XTC, DCD, TRR, PDB, GRO, XYZ), a table (COLVAR, Colvars, xvg, CSV), or
arrays of frames×features or frames×atoms×3 (npy, npz, MAT, FILE:NAME). Units are nm, ps, kJ/mol
and radians, and atoms count from 1. The columns of an array are x1, x2, ….

  fcm import COLVAR --features 'd*' --a 'd1 < 0.3' --b 'd1 > 0.9' --out pairs.npz
  fcm import run.xtc --top top.pdb --atoms heavy --define 'phi=torsion(5,7,9,15)' \
      --a 'phi < -50*deg' --b 'phi > 50*deg' --lag 1ps --out pairs.npz`,
			Flags: slices.Concat([]cli.Flag{outFlag("write the pairs to `FILE`", ".npz")}, recipeFlags(), []cli.Flag{
				&cli.StringFlag{Name: "like", Usage: "take the features and states from `FILE`, a model or earlier pairs"},
				listFlag("states", "`COLUMN`, array or file of labels 0, 1 (A) and 2 (B), in place of --a and --b"),
				&cli.BoolFlag{Name: "allow-empty", Usage: "accept runs that never visit A, or never B", DisableDefaultText: true},
				&cli.StringFlag{Name: "lag", Usage: "`SPAN` from start to end: frames, such as 5, or a time, such as 0.2ps", DefaultText: "1"},
			}, runFlags(), []cli.Flag{
				&cli.StringFlag{Name: "pair-weight", Value: "geometric", Usage: "`RULE` for a pair's weight: geometric, the mean of both frames', or start"},
				listFlag("ends", "`RUN` with the end of an unbiased burst from each frame; one per run"),
				countFlag("bursts", 1, "each frame has `N` successive ends"),
				listFlag("end-table", "`FILE` that is to the ends what --table is to the run"),
				listFlag("end-states", "`LABELS` that are to the ends what --states is to the run"),
				jsonFlag(),
			}),
			Action: runImport,
		}
	})
}

// recipeFlags choose the features and states.
func recipeFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "a", Usage: "state A, a `CONDITION` over columns and definitions"},
		&cli.StringFlag{Name: "b", Usage: "state B, a `CONDITION` like that of A"},
		listFlag("define", "`NAME=VALUE`: distance(i,j), angle(i,j,k), torsion(i,j,k,l), rmsd(FILE[,ATOMS]) or a formula"),
		&cli.StringFlag{Name: "top", Usage: "PDB or GRO `FILE` with the atoms of the trajectories"},
		&cli.StringFlag{Name: "atoms", Usage: "`SELECTION` for the features: heavy, backbone, ca, protein, all, names or numbers", DefaultText: "heavy"},
		listFlag("features", "`LIST` of aligned, coordinates, distances, torsions, and names or patterns of columns and definitions (default: aligned, or all columns)"),
		&cli.StringFlag{Name: "reference", Usage: "align on this PDB or GRO `FILE`", DefaultText: "the topology"},
		listFlag("period", "`NAME=PERIOD` of a column whose file does not give it, such as phi=2*pi"),
	}
}

func runImport(c *cli.Context) error {
	if err := wantArgs(c, 1, -1); err != nil {
		return err
	}
	settings, err := importSettingsFrom(c)
	if err != nil {
		return err
	}
	if err := settings.Check(); err != nil {
		return usageError{err}
	}
	if err := safefile.CheckOutput(c.String("out"), settings.ImpliedInputs()...); err != nil {
		return err
	}
	summary, err := sampling.Import(c.Context, c.String("out"), settings)
	summary.Warnings = warn(summary.Warnings...)
	if err != nil {
		return err
	}
	return printResult(c, summary, func(t *resultText) { describeImport(t, c.String("out"), &summary) })
}

func importSettingsFrom(c *cli.Context) (s sampling.ImportSettings, err error) {
	s = sampling.ImportSettings{
		Topology: c.String("top"),
		Features: md.RecipeSettings{
			Atoms: c.String("atoms"), Features: c.StringSlice("features"), Reference: c.String("reference"),
			Define: c.StringSlice("define"), A: c.String("a"), B: c.String("b"),
		},
		States: c.StringSlice("states"), AllowEmpty: c.Bool("allow-empty"), WeighByStart: c.String("pair-weight") == "start",
		Ends: c.StringSlice("ends"), EndTables: c.StringSlice("end-table"), EndStates: c.StringSlice("end-states"),
		Bursts: c.Int("bursts"), Progress: progressOf("frames"),
	}
	if err := wantChoice(c, "pair-weight", "geometric", "start"); err != nil {
		return s, err
	}
	if s.RunSettings, err = runSettingsFrom(c, c.Args().Slice()...); err != nil {
		return s, err
	}
	if s.Lag, err = spanFrom(c, "lag"); err != nil {
		return s, err
	} else if c.IsSet("lag") && s.Lag == (sampling.Span{}) {
		return s, usagef("--lag must be positive, not %s", c.String("lag"))
	}
	if s.Features.Periods, err = parsePeriods(c.StringSlice("period")); err != nil {
		return s, err
	}
	if c.IsSet("like") {
		s.Recipe, err = loadRecipe(c.String("like"))
	}
	return s, err
}

func parsePeriods(lists []string) (map[string]float64, error) {
	periods := map[string]float64{}
	for _, list := range lists {
		for item := range strings.SplitSeq(list, ",") {
			name, text, _ := strings.Cut(item, "=")
			period, err := formula.ParseExpression(text, formula.Scope{})
			if err != nil {
				return nil, usagef("--period %q: write NAME=PERIOD, as in phi=2*pi or angle=360", item)
			}
			periods[strings.TrimSpace(name)] = period.Eval(nil)
		}
	}
	return periods, nil
}

// loadRecipe returns the recipe that pairs or a model carry.
func loadRecipe(path string) (*md.Recipe, error) {
	f, err := arrays.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var description pairs.Description
	if err = f.CheckVersion(); err == nil && f.Has("description") {
		err = f.JSON("description", &description)
	}
	if err != nil {
		return nil, err
	}
	if description.Recipe == "" {
		return nil, fmt.Errorf("%s does not say how its features were made; give --like pairs from fcm import, or a model trained on them", path)
	}
	recipe, err := md.ParseRecipe(description.Recipe)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return recipe, nil
}

func describeImport(t *resultText, out string, s *sampling.ImportSummary) {
	t.field("frames", "%d in %s", s.Frames, countOf(s.Runs, "run"))
	if s.Pairs > s.Windows {
		t.field("pairs", "%d, from %d windows split at the states", s.Pairs, s.Windows)
	} else {
		t.field("pairs", "%d", s.Pairs)
	}
	t.field("features", "%d: %s", len(s.Features), abridgedNames(s.Features))
	t.field("lag", "%s", describeLag(s))
	t.field("frames in A", "%d", s.FramesInA)
	t.field("frames in B", "%d", s.FramesInB)
	t.field("transitions", "%d (%d from A to B, %d back)", s.Transitions, s.TransitionsAB, s.TransitionsBA)
	t.field("effective sample size", "%.0f", s.EffectivePairs)
	t.line("wrote %s", out)
}

func abridgedNames(names []string) string {
	if len(names) > 6 {
		names = slices.Concat(names[:4], []string{"…"}, names[len(names)-1:])
	}
	return strings.Join(names, ", ")
}

func describeLag(s *sampling.ImportSummary) string {
	switch {
	case s.LagFrames > 0 && s.Lag > 0:
		return fmt.Sprintf("%s, %g %s", countOf(s.LagFrames, "frame"), s.Lag, s.TimeUnit)
	case s.LagFrames > 0:
		return countOf(s.LagFrames, "frame") + " (--dt gives it a time)"
	case s.Lag > 0:
		return fmt.Sprintf("%g %s", s.Lag, s.TimeUnit)
	}
	return "one burst (--lag gives it a time)"
}

func countOf(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
