package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/md/internal/text"
)

// The kinds of table.
const (
	COLVAR  = "colvar"
	Colvars = "colvars.traj"
	XVG     = "xvg"
	CSV     = "csv"
	Columns = "columns"
)

// plumedFields returns the names in "#! FIELDS time phi psi", or nil.
func plumedFields(comment []byte) []string {
	if !bytes.HasPrefix(comment, []byte("#!")) {
		return nil
	}
	if words := strings.Fields(text.String(comment[2:])); len(words) > 1 && words[0] == "FIELDS" {
		return words[1:]
	}
	return nil
}

// plumedSettings gathers the lines "#! SET key value".
func plumedSettings(comments [][]byte) map[string]string {
	settings := map[string]string{}
	for _, comment := range comments {
		if words := strings.Fields(text.String(comment)); len(words) > 3 && words[0] == "#!" && words[1] == "SET" {
			settings[words[2]] = strings.Join(words[3:], " ")
		}
	}
	return settings
}

// plumedPeriod returns the period of a column, or 0. Grids give bounds to all their axes,
// and say separately which are periodic.
func plumedPeriod(settings map[string]string, name string) float64 {
	period := plumedNumber(settings["max_"+name]) - plumedNumber(settings["min_"+name])
	if settings["periodic_"+name] == "false" || !(period > 0) || math.IsInf(period, 0) {
		return 0
	}
	return period
}

var multipleOfPi = regexp.MustCompile(`^([-+]?)([\d.]*)\*?pi(?:/([\d.]+))?$`)

// plumedNumber parses a bound such as 1.5, -pi, 2*pi or pi/2, or returns NaN.
func plumedNumber(s string) float64 {
	parse := func(s string) float64 {
		if value, ok := text.Float([]byte(s)); ok {
			return value
		}
		return math.NaN()
	}
	m := multipleOfPi.FindStringSubmatch(strings.ToLower(s))
	if m == nil {
		return parse(s)
	}
	value := math.Pi * parse(m[1]+"1")
	if m[2] != "" {
		value *= parse(m[2])
	}
	if m[3] != "" {
		value /= parse(m[3])
	}
	return value
}

// colvarsFields returns the names in "# step d angle", or nil.
func colvarsFields(comment []byte) []string {
	names, ok := bytes.CutPrefix(comment, []byte("# "))
	if !ok || !bytes.HasPrefix(bytes.TrimLeft(names, " "), []byte("step ")) {
		return nil
	}
	return strings.Fields(text.String(names))
}

var colvarsValue = regexp.MustCompile(`\([^)]*\)|[^\s(]+`)

// expandVectors gives a name to each component of the vectors in a Colvars row: d.x, d.y and
// d.z for three, and q.1, q.2, … otherwise.
func expandVectors(fields []string, row []byte) []string {
	values := colvarsValue.FindAll(row, -1)
	if len(values) != len(fields) {
		return fields
	}
	var names []string
	for j, value := range values {
		switch n := bytes.Count(value, []byte(",")) + 1; n {
		case 1:
			names = append(names, fields[j])
		case 3:
			names = append(names, fields[j]+".x", fields[j]+".y", fields[j]+".z")
		default:
			for k := range n {
				names = append(names, fmt.Sprintf("%s.%d", fields[j], k+1))
			}
		}
	}
	return names
}

var (
	graceLabel  = regexp.MustCompile(`^@\s*(title|xaxis\s+label|yaxis\s+label|s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"`)
	graceEscape = regexp.MustCompile(`\\(f\{[^}]*\}|.)`)
	graceMicro  = strings.NewReplacer(`\xm\f{}`, "u", `\8m\4`, "u")
)

// graceLabels returns the labels that the @ lines of an xvg file give to its columns, and its title.
func graceLabels(comments [][]byte, width, numeric int) (labels []string, title string) {
	labels = make([]string, width)
	var yLabel string
	for _, comment := range comments {
		m := graceLabel.FindStringSubmatch(text.String(comment))
		if m == nil {
			continue
		}
		label := graceEscape.ReplaceAllString(graceMicro.Replace(m[4]), "")
		switch m[1][0] {
		case 't':
			title = label
		case 'x':
			labels[0] = label
		case 'y':
			yLabel = label
		default:
			if set, err := strconv.Atoi(m[2] + m[3]); err == nil && set < width-1 {
				labels[set+1] = label
			}
		}
	}
	if numeric == 2 && labels[1] == "" && !strings.HasPrefix(yLabel, "(") {
		labels[1] = yLabel
	}
	return labels, title
}
