package md

import (
	"fmt"
	"slices"
	"strings"
)

// Residue names as the PDB, AMBER, CHARMM and GROMACS spell them.
var (
	aminoAcids = wordSet(`ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL
		AIB ARN ASH ASPH ASPP CYM CYX CYS2 CYSH GLH GLUH GLUP HID HIE HIP HSD HSE HSP HISA HISB HISD HISE HISH
		HYP LYN LYSH LYSN LSN MSE NLE ORN PTR PYL SEC SEP TPO ACE NME NMA NAC NH2 NHE CT3 ALAD`)
	waters = wordSet(`HOH H2O WAT SOL DOD OH2 TIP TIP2 TIP3 TIP3P TIP4 TIP4P TIP5 TIP5P TP3 TP4 TP5
		T3P T4P T4E T5P SPC SPCE OPC OPC3 HO4 HO5 SWM4 W WF PW`)
	ions = wordSet(`NA CL K LI RB CS F BR I MG CA ZN BA SR CD CU FE MN NI CO IOD ION
		SOD CLA POT LIT RUB CES CAL BAR CIO CIP CIM IB`)
	backboneNames = wordSet("N CA C O")
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(words) {
		set[word] = true
	}
	return set
}

// isProtein also accepts AMBER's terminal residues, such as NALA and CALA.
func isProtein(a Atom) bool {
	name := strings.ToUpper(a.Residue)
	terminal := len(name) == 4 && (name[0] == 'N' || name[0] == 'C')
	return aminoAcids[name] || terminal && aminoAcids[name[1:]]
}

func isWater(a Atom) bool { return waters[strings.ToUpper(a.Residue)] }

// isIon ignores a charge in the name, as in Na+ and ZN2.
func isIon(a Atom) bool { return ions[strings.TrimRight(strings.ToUpper(a.Residue), "+-23")] }

func isSolvent(a Atom) bool { return isWater(a) || isIon(a) }

func isHydrogen(a Atom) bool {
	if a.Element != "" {
		return strings.EqualFold(a.Element, "H") || strings.EqualFold(a.Element, "D")
	}
	return strings.HasPrefix(strings.TrimLeft(strings.ToUpper(a.Name), "0123456789"), "H")
}

// atomLabels gives each chosen atom a distinct, readable name, such as
// ALA2:CA, with the chain in front when the atoms lie in several.
func atomLabels(top *Topology, chosen []int) []string {
	severalChains := slices.ContainsFunc(chosen, func(i int) bool {
		return top.Atoms[i].Chain != top.Atoms[chosen[0]].Chain
	})
	labels := make([]string, len(chosen))
	uses := map[string]int{}
	for k, i := range chosen {
		a := top.Atoms[i]
		labels[k] = fmt.Sprintf("%s%d:%s", a.Residue, a.ResidueNumber, a.Name)
		if a.Residue == "" {
			labels[k] = fmt.Sprintf("atom%d", i+1)
		} else if severalChains && a.Chain != "" {
			labels[k] = a.Chain + "/" + labels[k]
		}
		uses[labels[k]]++
	}
	for k, i := range chosen {
		if uses[labels[k]] > 1 {
			labels[k] += fmt.Sprintf("#%d", i+1)
		}
	}
	return labels
}
