//go:build plumed

package export

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fastcommittor/committor/internal/testenv"
)

// Debian has no PLUMED, so this test is built only with -tags plumed.
func TestPLUMEDMatchesDefinition(t *testing.T) {
	plumed := testenv.Program(t, "plumed")
	for _, c := range testCases(t) {
		t.Run(c.name, func(t *testing.T) {
			dir := c.export(t, "plumed", "committor.dat")
			for name, text := range c.driverFiles() {
				if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			run(t, dir, "", plumed, "--standalone-executable", "driver", "--ixyz", "frames.xyz", "--dump-forces", "forces", "--dump-forces-fmt", "%.12g")
			read := func(name string) [][]float64 {
				text, err := os.ReadFile(filepath.Join(dir, name))
				if err != nil {
					t.Fatal(err)
				}
				return parseRows(string(text))
			}
			rows := mapped(read("q"), func(row []float64) []float64 { return row[1:] })
			for n, forces := range slices.Collect(slices.Chunk(read("forces"), allAtoms+2)) {
				for _, force := range forces[2:][:c.atoms] {
					rows[n] = append(rows[n], -force[0], -force[1], -force[2])
				}
			}
			c.compare(t, rows, 2e-5) // the structures have five decimals of an ångström
		})
	}
}

// driverFiles makes plumed driver print q, and apply it as a bias.
func (c *testCase) driverFiles() map[string]string {
	var input, frames string
	table := "#! FIELDS time " + strings.Join(c.evaluator.Columns, " ") + "\n"
	for _, name := range c.evaluator.Columns {
		label, _, _ := strings.Cut(name, ".")
		input += fmt.Sprintf("%s: READ FILE=columns VALUES=%s IGNORE_FORCES\n", label, name)
	}
	for n, row := range c.split {
		table += fmt.Sprint(n, " ", numbersLine(row[3*c.atoms:]))
		frames += fmt.Sprint(allAtoms, "\n", c.input(nil))
		for position := range slices.Chunk(slices.Concat(row[:3*c.atoms], make([]float64, 3*(allAtoms-c.atoms))), 3) {
			frames += "X " + numbersLine(position)
		}
	}
	input += "INCLUDE FILE=committor.dat\nBIASVALUE ARG=fcm_q\nPRINT ARG=fcm_q FILE=q FMT=%.12g\n"
	return map[string]string{"plumed.dat": input, "columns": table, "frames.xyz": frames}
}
