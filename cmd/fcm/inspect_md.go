package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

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

type columnFacts struct {
	Name      string    `json:"name"`
	Unit      string    `json:"unit,omitempty"`
	Period    float64   `json:"period,omitempty"`
	Range     []float64 `json:"range,omitempty"`
	NonFinite int       `json:"non_finite,omitempty"`
}

func (f *columnFacts) add(v float64) {
	switch {
	case math.IsNaN(v - v):
		f.NonFinite++
	case f.Range == nil:
		f.Range = []float64{v, v}
	case v < f.Range[0]:
		f.Range[0] = v
	case v > f.Range[1]:
		f.Range[1] = v
	}
}

func (f *columnFacts) write(t *resultText) {
	values := "-"
	if f.Range != nil {
		values = strings.TrimSpace(fmt.Sprintf("%.6g to %.6g %s", f.Range[0], f.Range[1], f.Unit))
	}
	if f.Period > 0 {
		values += fmt.Sprintf(", period %.6g", f.Period)
	}
	if f.NonFinite > 0 {
		values += fmt.Sprintf(", and %d missing or not finite", f.NonFinite)
	}
	t.field("  "+f.Name, "%s", values)
}

func inspectTable(c *cli.Context, path string) error {
	table, err := md.OpenTable(path)
	if err != nil {
		return err
	}
	defer table.Close()
	table.AllowMissing()
	header := table.Header()
	result := struct {
		Kind     string        `json:"kind"`
		Format   md.Format     `json:"format"`
		Rows     int           `json:"rows"`
		Time     *timeFacts    `json:"time,omitempty"`
		Columns  []columnFacts `json:"columns"`
		Warnings []string      `json:"warnings"`
	}{Kind: "table", Format: header.Format}
	for j, name := range header.Names {
		result.Columns = append(result.Columns, columnFacts{Name: name, Unit: header.Units[j], Period: header.Periods[j]})
	}
	var times []float64
	result.Rows, err = countRecords(c, path, func() error {
		row, err := table.Next()
		for j, v := range row {
			result.Columns[j].add(v)
			if t := v * cmp.Or(header.TimeUnit, 1); j == header.TimeColumn && !math.IsNaN(t-t) {
				times = append(times, t)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	unit := "ps"
	if header.TimeColumn >= 0 && header.TimeUnit == 0 {
		unit = cmp.Or(header.Units[header.TimeColumn], "steps")
	}
	result.Time, result.Warnings = describeTimes(path, times, unit)
	result.Warnings = warn(slices.Concat(table.Warnings(), result.Warnings)...)
	return printResult(c, result, func(t *resultText) {
		t.line("%s: table (%s)", path, result.Format)
		t.field("rows", "%d", result.Rows)
		result.Time.write(t)
		t.field("columns", "%d", len(result.Columns))
		for _, column := range result.Columns {
			column.write(t)
		}
	})
}

type boxFacts struct {
	Lengths [3]float64 `json:"lengths"`
	Degrees [3]float64 `json:"degrees"`
}

func inspectTrajectory(c *cli.Context, path string) error {
	trajectory, err := openTrajectoryFile(c, path)
	if err != nil {
		return err
	}
	defer trajectory.Close()
	result := struct {
		Kind     string         `json:"kind"`
		Format   md.Format      `json:"format"`
		Frames   int            `json:"frames"`
		Atoms    int            `json:"atoms"`
		Time     *timeFacts     `json:"time,omitempty"`
		Box      *boxFacts      `json:"box,omitempty"`
		Residues map[string]int `json:"residues,omitempty"`
		Warnings []string       `json:"warnings"`
	}{Kind: "trajectory", Format: trajectory.Format(), Atoms: trajectory.Atoms()}
	var frame md.Frame
	var times []float64
	result.Frames, err = countRecords(c, path, func() error {
		if err := trajectory.Next(&frame); err != nil {
			return err
		}
		if frame.HasTime {
			times = append(times, frame.Time)
		}
		if result.Box == nil && frame.HasBox() {
			lengths, degrees := frame.Cell()
			result.Box = &boxFacts{lengths, degrees}
		}
		return nil
	})
	if err != nil {
		return err
	}
	var residueNames []string
	if result.Format.HasTopology() {
		if residueNames, result.Residues, err = countResidues(path); err != nil {
			return err
		}
	}
	result.Time, result.Warnings = describeTimes(path, times, "ps")
	result.Warnings = warn(slices.Concat(trajectory.Warnings(), result.Warnings)...)
	return printResult(c, result, func(t *resultText) {
		t.line("%s: trajectory (%s)", path, result.Format)
		t.field("frames", "%d", result.Frames)
		t.field("atoms", "%d", result.Atoms)
		result.Time.write(t)
		if box := result.Box; box != nil {
			t.field("first box", "%.4g × %.4g × %.4g nm, angles %.4g°, %.4g°, %.4g°",
				box.Lengths[0], box.Lengths[1], box.Lengths[2], box.Degrees[0], box.Degrees[1], box.Degrees[2])
		} else {
			t.field("box", "none")
		}
		var counts []string
		for _, name := range residueNames {
			counts = append(counts, fmt.Sprintf("%d %s", result.Residues[name], name))
		}
		if counts != nil {
			t.field("residues", "%s", strings.Join(counts, ", "))
		}
	})
}

// countResidues returns the residues' names in the order of the file, and how many have each.
func countResidues(path string) (names []string, counts map[string]int, err error) {
	top, err := md.ReadTopology(path)
	if err != nil {
		return nil, nil, err
	}
	counts = map[string]int{}
	for i, atom := range top.Atoms {
		if i > 0 && atom.ResidueIndex == top.Atoms[i-1].ResidueIndex {
			continue
		}
		if counts[atom.Residue]++; counts[atom.Residue] == 1 {
			names = append(names, atom.Residue)
		}
	}
	return names, counts, nil
}
