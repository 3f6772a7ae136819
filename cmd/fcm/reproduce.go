package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/slurm"
	"github.com/fastcommittor/committor/internal/study"
)

const maxStudyRuns = 1000

func init() {
	register(func() *cli.Command {
		return withSlurm(&cli.Command{
			Name:      "reproduce",
			Category:  categoryCheck,
			Usage:     "rerun the paper's experiments and draw its figures",
			ArgsUsage: "triple-well|alanine",
			Description: `Compares the methods paper, auto and neural, and neural-plain, which is the network trained
just as in the paper. It takes about ten minutes on two cores. Each finished run is saved, and
the same command resumes after an interrupt. Each figure comes with its numbers as CSV.

  fcm reproduce triple-well
  fcm reproduce alanine --data examples/alanine
  fcm reproduce triple-well --full --slurm --sbatch '-c 4 -t 60'`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Value: "study", Usage: "write the runs and figures to the folder `DIR`", TakesFile: true},
				&cli.StringFlag{Name: "data", Usage: "`DIR` with alanine.pdb, metad.xtc, COLVAR, burst_ends.xtc, shots.xtc and shots.csv", TakesFile: true},
				&cli.BoolFlag{Name: "full", Usage: "go up to the paper's 1e6 pairs, and not 1e5", DisableDefaultText: true},
				&cli.BoolFlag{Name: "quick", Usage: "make tiny fits, only to see that all works", DisableDefaultText: true},
				countFlag("runs", 10, "make `N` runs at each size"),
				&cli.StringFlag{Name: "format", Value: "svg", Usage: "`FORMAT` of the figures: svg, png or pdf"},
				seedFlag(), threadsFlag(), jsonFlag(),
			},
			Action: runReproduce,
		})
	})
}

type reproduceResult struct {
	*study.Summary
	// Resumed counts the runs that were saved before this command began.
	Resumed  int      `json:"resumed"`
	Warnings []string `json:"warnings"`
}

func runReproduce(c *cli.Context) error {
	settings, err := studySettingsFrom(c)
	if err != nil {
		return err
	}
	format, err := figure.ParseFormat(c.String("format"))
	if err != nil {
		return usagef("--format: %w", err)
	}
	s, err := study.Open(c.Context, settings)
	if err != nil {
		return err
	}
	pending := s.Pending()
	result := reproduceResult{Resumed: len(s.Plan()) - len(pending), Warnings: warn(s.Warnings...)}
	if err := announceRuns(c, s, pending, result.Resumed); err != nil {
		return err
	}
	if err := makeRuns(c, s, pending); err != nil {
		if saved := len(s.Plan()) - len(s.Pending()); saved > 0 && !slurm.InTask() {
			notef("%d of %d runs are saved in %s, and the same command resumes from them", saved, len(s.Plan()), s.Folder)
		}
		return err
	}
	if result.Summary, err = s.Finish(format); err != nil {
		return err
	}
	return printResult(c, result, result.describe)
}

func studySettingsFrom(c *cli.Context) (study.Settings, error) {
	s := study.Settings{
		Name: c.Args().First(), Scale: study.Default, Runs: c.Int("runs"), Seed: c.Uint64("seed"),
		Data: c.String("data"), Folder: c.String("out"), Program: programVersion(),
	}
	if err := wantArgs(c, 1, 1); err != nil {
		return s, err
	}
	switch {
	case s.Name != study.TripleWell && s.Name != study.Alanine:
		return s, usagef("the study is %s or %s, not %q%s", study.TripleWell, study.Alanine, s.Name, didYouMean(s.Name, []string{study.TripleWell, study.Alanine}))
	case s.Name == study.Alanine && s.Data == "":
		return s, usagef("%s needs --data, a folder such as examples/alanine", study.Alanine)
	case s.Name == study.TripleWell && c.IsSet("data"):
		return s, usagef("%s simulates its own pairs, and takes no --data", study.TripleWell)
	case s.Folder == "":
		return s, usagef("--out needs the name of a folder")
	case s.Runs > maxStudyRuns:
		return s, usagef("--runs must be from 1 to %d, not %d", maxStudyRuns, s.Runs)
	case c.Bool("full") && c.Bool("quick"):
		return s, usagef("give --full or --quick, not both")
	case c.Bool("full"):
		s.Scale = study.Full
	case c.Bool("quick"):
		s.Scale = study.Quick
	}
	return s, nil
}

func announceRuns(c *cli.Context, s *study.Study, pending []study.Run, resumed int) error {
	if len(pending) == 0 || slurm.InTask() {
		return nil
	}
	expected, err := s.Estimate(c.Context, pending)
	if err != nil {
		return err
	}
	if resumed > 0 {
		notef("resuming from %s saved in %s", countOf(resumed, "run"), s.Folder)
	}
	if c.Bool("slurm") {
		tasks := min(len(pending), c.Int("slurm-tasks"))
		notef("%s to make; expect about %s for each task with cores like these", countOf(len(pending), "run"), roughly(expected/time.Duration(tasks)))
	} else {
		notef("%s to make; expect about %s", countOf(len(pending), "run"), roughly(expected))
	}
	return nil
}

func roughly(d time.Duration) string {
	switch {
	case d < 90*time.Second:
		return countOf(int(math.Ceil(d.Seconds())), "second")
	case d < 150*time.Minute:
		return countOf(int(math.Round(d.Minutes())), "minute")
	}
	return countOf(int(math.Round(d.Hours())), "hour")
}

// makeRuns works here, or in Slurm tasks, which save their runs in the study's folder themselves.
func makeRuns(c *cli.Context, s *study.Study, pending []study.Run) error {
	if !c.Bool("slurm") {
		return s.MakeAll(c.Context, pending, progressOf("runs"))
	}
	plan := s.LongestFirst() // not the pending runs, which differ from task to task
	_, err := runOnSlurm(c, len(plan), func(i int) (bool, error) { return true, s.Make(c.Context, plan[i]) })
	return err
}

func (r reproduceResult) describe(t *resultText) {
	truth := "finite elements"
	if r.Study == study.Alanine {
		truth = "shots"
	}
	t.line("mean squared error against %s, and seconds to fit", truth)
	heading, cells := "pairs", map[int]string{}
	var sizes []int
	for _, row := range r.Sizes {
		if cells[row.Pairs] == "" {
			sizes = append(sizes, row.Pairs)
		}
		if row.Pairs == sizes[0] {
			heading += "\t" + string(row.Method) + "\t"
		}
		cells[row.Pairs] += fmt.Sprintf("\t%.1e\t%.2f s", row.MSE.Value, row.Seconds.Value)
	}
	t.line("%s", heading)
	for _, size := range sizes {
		t.line("%d%s", size, cells[size])
	}
	t.line("")
	for _, s := range r.Subspaces {
		t.field(string(s.Method), "eigenvalues of M^(1/2): %s", strings.Trim(fmt.Sprintf("%.2g", s.Eigenvalues[:min(4, len(s.Eigenvalues))]), "[]"))
		if s.ByAngles != nil {
			t.field("", "two directions explain %.0f%% of q's variance linearly, and phi and psi %.0f%%; by any function, %.0f%% and %.0f%%",
				100*s.ByDirections.Linear, 100*s.ByAngles.Linear, 100*s.ByDirections.Any, 100*s.ByAngles.Any)
		}
	}
	t.field("runs", "%d, fitted in %.0f s with %.0f s of processor time", r.Runs, r.Seconds, r.CPUSeconds)
	for _, path := range r.Figures {
		t.field("wrote", "%s", path)
	}
}
