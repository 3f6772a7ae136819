package export

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// structure adds a PDB file beside the input, and returns its name and its
// center in nm, which rounding moves off the origin.
func (w *plumedWriter) structure(role string, places []int, positions [][3]float64) (name string, center [3]float64) {
	dir, base := filepath.Split(w.settings.Path)
	name = notPlain.ReplaceAllString(strings.TrimSuffix(base, filepath.Ext(base)), "_") + "." + role + ".pdb"
	var out bytes.Buffer
	for k, atom := range w.AtomsAt(places) {
		fmt.Fprintf(&out, "ATOM  %5s  X   XXX     1    ", hybrid36(atom+1))
		for a, nm := range positions[k] {
			text, angstroms := eightColumns(10 * nm)
			out.WriteString(text)
			center[a] += angstroms / 10 / float64(len(places))
		}
		out.WriteString("  1.00  1.00\n")
	}
	out.WriteString("END\n")
	w.structures = append(w.structures, File{dir + name, out.Bytes()})
	return name, center
}

// eightColumns writes all the decimals that fit, where a PDB file usually has three.
func eightColumns(v float64) (text string, rounded float64) {
	for decimals := 6; decimals == 6 || len(text) > 8 && decimals >= 0; decimals-- {
		text = fmt.Sprintf("%8.*f", decimals, v)
	}
	rounded, _ = strconv.ParseFloat(strings.TrimSpace(text), 64)
	return text, rounded
}

// hybrid36 goes on from 99999 with A0000 to ZZZZZ, and then a0000 to zzzzz.
func hybrid36(serial int) string {
	const decimal, perLetter = 100_000, 36 * 36 * 36 * 36
	switch {
	case serial < decimal:
		return strconv.Itoa(serial)
	case serial < decimal+26*perLetter:
		return strings.ToUpper(strconv.FormatInt(int64(serial-decimal+10*perLetter), 36))
	}
	return strconv.FormatInt(int64(serial-decimal-16*perLetter), 36)
}
