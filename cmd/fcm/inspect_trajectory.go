package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/md"
)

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
