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
