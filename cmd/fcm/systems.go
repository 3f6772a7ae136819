package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fastcommittor/committor/potentials"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:   "systems",
			Usage:  "list the named systems with their formulas",
			Flags:  []cli.Flag{jsonFlag()},
			Action: runSystems,
		}
	})
}

func runSystems(c *cli.Context) error {
	catalog := potentials.Catalog()
	return printResult(c, map[string]any{"systems": catalog}, func(t *resultText) {
		for i, entry := range catalog {
			if i > 0 {
				t.line("")
			}
			t.line("%s: %s", entry.Name, entry.Summary)
			t.field("  --potential", "'%s'", entry.Potential)
			t.field("  --a", "'%s'", entry.A)
			t.field("  --b", "'%s'", entry.B)
			t.field("  --beta", "%.6g", entry.Beta)
			t.field("  --box", "%s", strings.ReplaceAll(strings.Trim(fmt.Sprint(entry.Box), "[]"), " ", ","))
			t.field("  --dim", "%d (each extra coordinate x adds %g*x^2)", entry.Dim, entry.Stiffness)
		}
	})
}
