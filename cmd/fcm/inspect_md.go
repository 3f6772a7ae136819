package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/md"
)

func inspectTableOrTrajectory(c *cli.Context, path string) error {
	format, err := md.Detect(path)
	if err != nil {
		return err
	}
	if format.IsTrajectory() {
		return inspectTrajectory(c, path)
	}
	return inspectTable(c, path)
}

func xyzUnitFlag() cli.Flag {
	return &cli.StringFlag{Name: "length-unit", Usage: "the `UNIT` of an XYZ file: nm or angstrom", DefaultText: "judged from the distances between atoms"}
}

func openTrajectoryFile(c *cli.Context, path string) (*md.Trajectory, error) {
	if err := wantChoice(c, "length-unit", "nm", "angstrom"); err != nil {
		return nil, err
	}
	return md.OpenTrajectory(path, md.TrajectoryOptions{LengthUnit: c.String("length-unit")})
}

// timeFacts describes the times of a file's rows or frames.
type timeFacts struct {
	First float64 `json:"first"`
	Last  float64 `json:"last"`
	// Step is the median one, or 0 for a single time.
	Step float64 `json:"step"`
	Unit string  `json:"unit"`
	Runs int     `json:"runs"`
}

// describeTimes returns nil if there are no times.
func describeTimes(path string, times []float64, unit string) (facts *timeFacts, warnings []string) {
	if len(times) == 0 {
		return nil, nil
	}
	runs, remarks := md.SplitRuns(times)
	for _, remark := range remarks {
		warnings = append(warnings, path+": "+remark)
	}
	facts = &timeFacts{First: times[0], Last: times[len(times)-1], Unit: unit, Runs: len(runs)}
	var steps []float64
	for _, run := range runs {
		for i := 1; i < len(run); i++ {
			steps = append(steps, min(times[run[i]]-times[run[i-1]], math.MaxFloat64))
		}
	}
	if slices.Sort(steps); len(steps) > 0 {
		facts.Step = steps[len(steps)/2]
	}
	return facts, warnings
}

func (f *timeFacts) write(t *resultText) {
	if f == nil {
		t.field("time", "not in the file")
		return
	}
	span := fmt.Sprintf("%.7g", f.First)
	if f.Step > 0 {
		span += fmt.Sprintf(" to %.7g, every %.5g", f.Last, f.Step)
	}
	t.field("time", "%s %s", span, f.Unit)
	if f.Runs > 1 {
		t.field("runs", "%d", f.Runs)
	}
}
