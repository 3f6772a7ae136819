package md

import (
	"fmt"
	"slices"
	"strings"
)

// covalentRadii are in nm. Other elements count as carbon.
var covalentRadii = map[string]float64{
	"N": 0.071, "O": 0.066, "F": 0.057, "SI": 0.111, "P": 0.107, "S": 0.105,
	"CL": 0.102, "SE": 0.120, "BR": 0.120, "I": 0.139,
}

func covalentRadius(a Atom) float64 {
	if isHydrogen(a) {
		return 0.031
	}
	if radius, ok := covalentRadii[strings.ToUpper(a.Element)]; ok {
		return radius
	}
	return 0.076
}

// findTorsions returns one torsion about each bond that joins two chosen
// atoms which both have a further chosen neighbor. If there is no such bond,
// as in a Cα trace, successive chosen atoms count as bonded.
func findTorsions(top *Topology, chosen []int) []Variable {
	neighbors := findBonds(top, chosen)
	var quartets [][]int
	for _, b := range chosen {
		for _, c := range neighbors[b] {
			a, d := outerAtom(top, neighbors[b], c), outerAtom(top, neighbors[c], b)
			if b < c && a >= 0 && d >= 0 && a != d {
				quartets = append(quartets, []int{a, b, c, d})
			}
		}
	}
	if len(quartets) == 0 {
		for k := 4; k <= len(chosen); k++ {
			quartets = append(quartets, chosen[k-4:k])
		}
	}
	torsions := make([]Variable, len(quartets))
	taken := map[string]bool{}
	for k, atoms := range quartets {
		name := proteinTorsionName(top, atoms)
		if name == "" || taken[name] {
			name = fmt.Sprintf("torsion(%d,%d,%d,%d)", atoms[0]+1, atoms[1]+1, atoms[2]+1, atoms[3]+1)
		}
		taken[name] = true
		torsions[k] = Variable{Name: name, Kind: Torsion, Atoms: atoms, Period: fullTurn}
	}
	return torsions
}

// findBonds returns each chosen atom's bonded neighbors among them, in order.
func findBonds(top *Topology, chosen []int) map[int][]int {
	const slack = 0.04 // nm, for thermal stretching
	cell := newLattice(top.Frame.Box)
	radii := make([]float64, len(chosen))
	for k, i := range chosen {
		radii[k] = covalentRadius(top.Atoms[i])
	}
	neighbors := map[int][]int{}
	for k, i := range chosen {
		for l, j := range chosen[:k] {
			if length(cell.shortest(minus(top.Frame.Positions[i], top.Frame.Positions[j]))) < radii[k]+radii[l]+slack {
				neighbors[i], neighbors[j] = append(neighbors[i], j), append(neighbors[j], i)
			}
		}
	}
	return neighbors
}

// outerAtom chooses the neighbor that ends a torsion, or returns −1. It
// prefers the main chain, which gives φ, ψ, ω and χ₁ their usual atoms, and
// then heavy atoms.
func outerAtom(top *Topology, neighbors []int, except int) int {
	rank := func(i int) int {
		if isHydrogen(top.Atoms[i]) {
			return -2
		}
		return slices.Index([]string{"CH3", "C", "CA", "N"}, top.Atoms[i].Name)
	}
	best := -1
	for _, i := range neighbors {
		if i != except && (best < 0 || rank(i) > rank(best)) {
			best = i
		}
	}
	return best
}

// proteinTorsionName returns a name such as phi(ALA2), or "".
func proteinTorsionName(top *Topology, atoms []int) string {
	a, b, c, d := top.Atoms[atoms[0]], top.Atoms[atoms[1]], top.Atoms[atoms[2]], top.Atoms[atoms[3]]
	name := ""
	switch bond := b.Name + "-" + c.Name; {
	case !isProtein(b):
		return ""
	case bond == "N-CA" && a.Name == "C" && d.Name == "C":
		name = "phi"
	case bond == "CA-C" && a.Name == "N" && d.Name == "N":
		name = "psi"
	case bond == "C-N" && a.Name != "O" && !isHydrogen(d):
		name = "omega"
	case bond == "CA-CB" && a.Name == "N" && !isHydrogen(d):
		name = "chi1"
	default:
		return ""
	}
	return fmt.Sprintf("%s(%s%d)", name, b.Residue, b.ResidueNumber)
}
