package export

import (
	"slices"
	"strings"

	"github.com/fastcommittor/committor/md"
)

// The methods here lay a plan out as flat tables for the templates.

// ColumnTable has a row (variable, column) for each variable that is a column.
func (p *plan) ColumnTable() [][]int {
	return mapped(p.OfKind(md.Column), func(v *variable) []int { return []int{v.Index, v.Column} })
}

// InternalTable has a row (variable, nearest image, atoms…) for each variable
// of the kind: distance, angle or torsion.
func (p *plan) InternalTable(kind md.VariableKind) [][]int {
	return mapped(p.OfKind(kind), func(v *variable) []int {
		row := []int{v.Index, 0}
		if v.NearestImage {
			row[1] = 1
		}
		return append(row, v.Atoms...)
	})
}

// InternalKinds lists which of distance, angle and torsion occur.
func (p *plan) InternalKinds() []md.VariableKind {
	return slices.DeleteFunc([]md.VariableKind{md.Distance, md.Angle, md.Torsion}, func(kind md.VariableKind) bool { return len(p.OfKind(kind)) == 0 })
}

// BondTable has a row (atom, anchor) for each atom, molecule by molecule.
func (p *plan) BondTable() (rows [][]int) {
	for _, m := range p.Molecules {
		for k, i := range m.Atoms {
			rows = append(rows, []int{i, m.Anchors[k]})
		}
	}
	return rows
}

// MoleculeSizes counts the rows of each molecule in the BondTable.
func (p *plan) MoleculeSizes() []int {
	return mapped(p.Molecules, func(m md.Molecule) int { return len(m.Atoms) })
}

// TermVariables gives the variable of each term.
func (p *plan) TermVariables() []int { return mapped(p.Terms, func(t term) int { return t.Variable }) }

// TermWaves has a row (frequency, phase) for each term.
func (p *plan) TermWaves() [][]float64 {
	return mapped(p.Terms, func(t term) []float64 { return []float64{t.Frequency, t.Phase} })
}

// Superposes reports whether anything needs an optimal rotation.
func (p *plan) Superposes() bool { return len(p.Reference) > 0 || len(p.OfKind(md.RMSD)) > 0 }

// UsesErf reports whether Python needs its math module.
func (p *plan) UsesErf() bool {
	lines := p.definitionLines(numpyDialect)
	if p.A != nil {
		lines = append(lines, p.stateLines(numpyDialect)...)
	}
	return slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, "math.erf") })
}

// Bonds returns the number of steps from atom to atom in an internal coordinate.
func (p *plan) Bonds(kind md.VariableKind) int { return len(p.OfKind(kind)[0].Atoms) - 1 }
