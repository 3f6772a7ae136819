package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// picoseconds gives the length of each unit of time.
var picoseconds = map[string]float64{"fs": 1e-3, "ps": 1, "ns": 1e3, "us": 1e6, "μs": 1e6, "ms": 1e9, "s": 1e12}

var (
	otherUnits   = []string{"nm", "a", "å", "angstrom", "deg", "degree", "degrees", "°", "rad", "k", "bar", "kj/mol", "kcal/mol", "ev", "-"}
	stepNames    = []string{"step", "steps", "timestep", "frame"}
	walkerNames  = []string{"walker", "walker_id", "replica", "replica_id", "run", "run_id", "traj", "traj_id", "trajectory"}
	unitInLabel  = regexp.MustCompile(`^(.*?)(\s*)[(\[]([^()\[\]]+)[)\]]$`)
	unitInSuffix = regexp.MustCompile(`^(?:time|t)[_/]+(\pL+)$`)
)

func isUnit(s string) bool {
	s = strings.ToLower(s)
	return picoseconds[s] > 0 || slices.Contains(otherUnits, s)
}

// splitLabel turns "Potential Energy (kJ/mol)" into a name that a formula can use, and a unit.
// The brackets of x[0] and d(1,2) are part of the name.
func splitLabel(label string) (name, unit string) {
	label = strings.TrimSpace(norm.NFKC.String(label))
	if m := unitInLabel.FindStringSubmatch(label); m != nil && m[1] != "" && (m[2] != "" || isUnit(m[3])) {
		label, unit = m[1], strings.TrimSpace(m[3])
	}
	words := strings.FieldsFunc(label, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.Join(words, "_"), unit
}

// namesOf gives each label a name of its own, and its unit. A column with no label is c1, c2, ….
func namesOf(labels []string) (names, units []string) {
	names, units = make([]string, len(labels)), make([]string, len(labels))
	taken, uses := map[string]bool{}, map[string]int{}
	for j, label := range labels {
		base, unit := splitLabel(label)
		if base == "" {
			base = fmt.Sprintf("c%d", j+1)
		}
		name := base
		for taken[name] {
			uses[base]++
			name = fmt.Sprintf("%s_%d", base, uses[base]+1)
		}
		names[j], units[j], taken[name] = name, unit, true
	}
	return names, units
}

// Find returns the place of name among names, or -1. Without an exact match it ignores case,
// and takes a label as the file has it.
func Find(names []string, name string) int {
	if j := slices.Index(names, name); j >= 0 {
		return j
	}
	name, _ = splitLabel(name)
	return slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
}

// findTime returns the column of times, or else of steps, or -1; and its unit in ps, or 0.
func findTime(names, units []string) (column int, unit float64) {
	for j, name := range names {
		lower := strings.ToLower(name)
		named := picoseconds[strings.ToLower(units[j])]
		if m := unitInSuffix.FindStringSubmatch(lower); m != nil && picoseconds[m[1]] > 0 {
			return j, picoseconds[m[1]]
		}
		// A capital T is a temperature, unless its unit says otherwise.
		if lower == "time" || name == "t" || lower == "t" && named > 0 {
			if units[j] == "" {
				return j, 1
			}
			return j, named
		}
	}
	return indexOfAny(names, stepNames), 0
}

func indexOfAny(names, wanted []string) int {
	return slices.IndexFunc(names, func(name string) bool { return slices.Contains(wanted, strings.ToLower(name)) })
}

// List joins names for a message, leaving out the middle of a long list.
func List(names []string) string {
	const shown = 24
	if len(names) > shown {
		return fmt.Sprintf("%s, … %s (%d in all)", strings.Join(names[:shown-1], ", "), names[len(names)-1], len(names))
	}
	return strings.Join(names, ", ")
}
