package md

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"
)

const cleanTable = "time,phi,bias\n0,-1.25,1500.5\n0.5,2.5,0.001\n1,0.75,-3\n"

var cleanValues = []float64{0, -1.25, 1500.5, 0.5, 2.5, 0.001, 1, 0.75, -3}

func inUTF16(s string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

// savedTables are cleanTable as programs and people save it, each with its warning.
func savedTables() map[string][2]string {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	body := strings.ReplaceAll(strings.TrimPrefix(cleanTable, "time,phi,bias\n"), ",", "  ")
	return map[string][2]string{
		"clean":                {cleanTable},
		"tabs":                 {with(",", "\t")},
		"blanks":               {with(",", "   ")},
		"bars":                 {with(",", " | ")},
		"comma and blank":      {with(",", ", ")},
		"decimal commas":       {with(",", ";", ".", ",")},
		"separator line":       {"sep=;\n" + with(",", ";")},
		"CRLF":                 {with("\n", "\r\n")},
		"CR":                   {with("\n", "\r")},
		"no last line end":     {strings.TrimSpace(cleanTable)},
		"empty rows":           {"\n" + with("\n", "\n,,\n\n")},
		"separator ends rows":  {with("\n", ",\n")},
		"byte-order mark":      {"\ufeff" + cleanTable},
		"UTF-16":               {inUTF16("\ufeff"+cleanTable, binary.LittleEndian)},
		"UTF-16 unmarked":      {inUTF16(cleanTable, binary.BigEndian)},
		"Ctrl-Z":               {cleanTable + "\x1a"},
		"zeros after a crash":  {cleanTable + "\x00\x00\x00\x00"},
		"gzip":                 {string(gzipped([]byte(cleanTable)))},
		"quotes":               {strings.TrimSuffix(`"`+with(",", `","`, "\n", "\"\n\""), `"`)},
		"thousands":            {with("1500.5", `"1,500.5"`)},
		"minus signs":          {with("-", "\u2212")},
		"Fortran":              {with("0.001", "1.0D-03", "2.5", "+.25E+01")},
		"units in names":       {with("time", "time (ps)", "phi", "phi [\xb0]")},
		"row of units":         {with("bias\n", "bias\nps,rad,kJ/mol\n")},
		"joined files":         {with("\n1,", "\ntime,phi,bias\n1,")},
		"title":                {"Run 7 of the dipeptide\n" + cleanTable, "passed over 1 line(s)"},
		"padded title":         {"Results,,\n" + cleanTable, "passed over 1 line(s)"},
		"total":                {cleanTable + "Total,2,1497.501\n", "a summary"},
		"column of text":       {with("bias\n", "bias,note\n", "\n", ",\"a, b\"\n"), "left out column note"},
		"savetxt":              {"# time phi bias\n" + body},
		"OpenMM":               {with("time,phi,bias", `#"time (ps)","phi","bias (kJ/mole)"`)},
		"comments after rows":  {"time phi bias\n" + strings.ReplaceAll(body, "\n", " # fine\n")},
		"PLUMED":               {"#! FIELDS time phi bias\n#! SET min_phi -pi\n#! SET max_phi pi\n" + body},
		"GROMACS":              {"# gmx\n@ xaxis label \"time (ps)\"\n@ s0 legend \"phi\"\n@ s1 legend \"bias\"\n" + body},
		"GROMACS, further set": {"# time phi bias\n@TYPE xy\n" + body + "&\n9 9 9\n", "the sets after it are not read"},
	}
}

func TestTablesAsTheyAreSaved(t *testing.T) {
	for name, c := range savedTables() {
		t.Run(name, func(t *testing.T) {
			table, err := tableFrom("table.txt", c[0])
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(table.Names, []string{"time", "phi", "bias"}) || table.TimeColumn != 0 || table.TimeUnit != 1 {
				t.Errorf("the header is %+v", table.TableHeader)
			}
			expectValues(t, "values", table.Values, cleanValues, 0)
			expectWarning(t, table.Warnings, c[1])
		})
	}
}

const (
	plumedHeader  = "#! FIELDS time a b\n"
	colvarsSample = "#       step  d   v\n 0  1.5  ( 1 , 2 , 3 )\n# step  d   v\n 10  2.5  ( 4 , 5 , 6 )\n"
	ramaSample    = "@ title \"Ramachandran Plot\"\n@ xaxis label \"Phi\"\n@ yaxis label \"Psi\"\n1 2 ALA-2\n3 4 GLY-3\n5 6 ALA-2\n7 8 GLY-3\n"
)

func TestTableLayouts(t *testing.T) {
	for _, c := range []struct {
		what, content, names string
		values               []float64
		warning              string
	}{
		{"no names", "1 2\n3 4\n", "c1 c2", []float64{1, 2, 3, 4}, ""},
		{"one column", "w\n0,25\n1,5\n", "w", []float64{0.25, 1.5}, ""},
		{"title and no names", "Results,,\n1,2,3\n", "c1 c2 c3", []float64{1, 2, 3}, "passed over"},
		{"repeated name", "x,x\n1,2\n", "x x_2", []float64{1, 2}, ""},
		{"pandas", ",0,1\n0,1.5,2.5\n", "c1 c2 c3", []float64{0, 1.5, 2.5}, "numbers of the columns"},
		{"pandas without index", "0,1\n1.0,2.5\n", "c1 c2", []float64{1, 2.5}, "numbers of the columns"},
		{"data that counts", "0,1\n1,2.5\n", "c1 c2", []float64{0, 1, 1, 2.5}, ""},
		{"R", "\"x\" \"y\"\n\"a\" 1 2\n\"b\" 3 4\n", "x y", []float64{1, 2, 3, 4}, "left out column c1"},
		{"vectors", colvarsSample, "step d v.x v.y v.z", []float64{0, 1.5, 1, 2, 3, 10, 2.5, 4, 5, 6}, ""},
		{"columns move", plumedHeader + "0 1 2\n#! FIELDS time b c a\n1 4 9 3\n", "time a b", []float64{0, 1, 2, 1, 3, 4}, "matching them by name"},
		{"cut between numbers", plumedHeader + "0 1 2\n1 3", "time a b", []float64{0, 1, 2}, "line 3 is cut short"},
		{"cut in a number", plumedHeader + "0 1.000 2.500\n1 3.000 4.2", "time a b", []float64{0, 1, 2.5}, "line 3 is cut short"},
		{"cut in an exponent", plumedHeader + "0 1 2\n1 3 4e-", "time a b", []float64{0, 1, 2}, "line 3 is cut short"},
		{"cut, then restarted", plumedHeader + "0 1 2\n1 3" + plumedHeader + "1 5 6\n", "time a b", []float64{0, 1, 2, 1, 5, 6}, "line 3 is cut short"},
	} {
		t.Run(c.what, func(t *testing.T) {
			table, err := tableFrom("table.txt", c.content)
			if err != nil {
				t.Fatal(err)
			}
			if names := strings.Join(table.Names, " "); names != c.names {
				t.Errorf("the columns are %s, want %s", names, c.names)
			}
			expectValues(t, "values", table.Values, c.values, 0)
			expectWarning(t, table.Warnings, c.warning)
		})
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\n":                                  "holds no rows of numbers",
		plumedHeader:                             "holds no rows of numbers",
		"a,b\n1,2\n3,four\n":                     `line 3: column b holds "four", which is not a number`,
		"a,b\n1,about 2\n3,4\n":                  `line 2: column b holds "about 2"`,
		"a,b\n1,2\n3,\n5,6\n":                    "line 3: column b is empty",
		"a b\n1 2\n3 nan\n":                      "not a finite number",
		"a b\n1 2\n3 1e999\n":                    "line 3: column b",
		"a b\n1 2\n3\n5 6\n":                     "line 3: \"3\" has 1 values, but the table has 2 columns",
		"a b\n1 2\n3 4 5\n6 7\n":                 "has 3 values",
		"a\tb\n1,234\t2\n":                       "may be a decimal mark or divide thousands",
		"a,b\n1,2\n\"3,4\n5,6\n":                 "a quote opens here",
		plumedHeader + "0 1 2\n#! FIELDS a\n3\n": "column time is no longer written",
	} {
		_, err := tableFrom("table.txt", content)
		expectRefusal(t, err, want)
		expectRefusal(t, err, "table.txt: ")
	}
}

func TestSelectedColumns(t *testing.T) {
	const content = "Time (ns),phi,bad\n0,1,nan\n2,3,4\n"
	table, err := tableFrom("table.csv", content, "PHI")
	if err != nil {
		t.Fatal(err)
	}
	expectValues(t, "values", table.Values, []float64{1, 3}, 0)
	expectValues(t, "times", append(table.Times, table.TimeUnit), []float64{0, 2, 1000}, 0)
	_, err = tableFrom("table.csv", content, "psi")
	expectRefusal(t, err, `no column "psi"; its columns are Time, phi, bad`)
}

func TestPeriodsOfColumns(t *testing.T) {
	table, err := tableFrom("COLVAR", "#! FIELDS a b c d\n#! SET min_a -pi\n#! SET max_a pi\n#! SET min_b 0\n#! SET max_b pi/2\n"+
		"#! SET min_c 0\n#! SET max_c 3\n#! SET periodic_c false\n0 0 0 0\n")
	if err != nil {
		t.Fatal(err)
	}
	expectValues(t, "periods", table.Periods, []float64{2 * math.Pi, math.Pi / 2, 0, 0}, 0)
}

func TestRunsInOneTable(t *testing.T) {
	for content, want := range map[string][][]int{
		"time\n0\n1\n2\n5\n":                   {{0, 1, 2, 3}},
		"time\n0\n1\n2\n3\n2\n3\n4\n":          {{0, 1, 4, 5, 6}},
		"time\n0\n1\n2\n2\n3\n":                {{0, 1, 3, 4}},
		"time\n0\n1\n2\n0\n1\n":                {{0, 1, 2}, {3, 4}},
		"time\n0\n0\n1\n1\n2\n2\n":             {{0, 2, 4}, {1, 3, 5}},
		"time\n0\n0\n0\n":                      {{0, 1, 2}},
		"time,walker\n0,x\n5,y\n1,x\n6,y\n":    {{0, 2}, {1, 3}},
		"step,replica\n0,1\n1,1\n2,2\n3,2\n":   {{0, 1}, {2, 3}},
		ramaSample:                             {{0, 2}, {1, 3}},
		"T,energy\n300,1\n299,2\n301,3\n300,4": {{0, 1, 2, 3}},
	} {
		if table, err := tableFrom("table.txt", content); err != nil {
			t.Errorf("%q: %v", content, err)
		} else if !reflect.DeepEqual(table.Runs, want) {
			t.Errorf("%q: the runs are %v, want %v", content, table.Runs, want)
		}
	}
}

func TestTimeIncreasesAlongEveryRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var times []float64
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 9), 2, 40).Draw(t, "times") {
			times = append(times, float64(step))
		}
		if slices.Min(times) == slices.Max(times) {
			return
		}
		runs, _ := SplitRuns(times)
		for _, run := range runs {
			for i := 1; i < len(run); i++ {
				if run[i] <= run[i-1] || times[run[i]] <= times[run[i-1]] {
					t.Fatalf("the runs are %v", runs)
				}
			}
		}
		rows := slices.Sorted(slices.Values(slices.Concat(runs...)))
		if rows[len(rows)-1] != len(times)-1 || len(slices.Compact(slices.Clone(rows))) != len(rows) {
			t.Fatalf("the runs %v lack the last row, or share one", runs)
		}
	})
}

// Whatever the style of its numbers, a table gives what strconv makes of each.
func TestTablesMatchStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{" ", "\t", ",", ", ", ";", "   "}).Draw(t, "separator")
		style := rapid.SampledFrom([]string{"%g", "%.3f", "%12.6f", "%.18e", "%.4E", "%.0f"}).Draw(t, "style")
		width, rows := rapid.IntRange(1, 4).Draw(t, "width"), rapid.IntRange(1, 6).Draw(t, "rows")
		var lines []string
		if rapid.Bool().Draw(t, "named") {
			lines = append(lines, strings.Join([]string{"a", "b", "c", "d"}[:width], separator))
		}
		var want []float64
		for range rows {
			var cells []string
			for range width {
				cell := fmt.Sprintf(style, rapid.Float64Range(-1e30, 1e30).Filter(func(v float64) bool { return v != 0 }).Draw(t, "value"))
				value, _ := strconv.ParseFloat(strings.TrimSpace(cell), 64)
				cells, want = append(cells, cell), append(want, value)
			}
			lines = append(lines, strings.Join(cells, separator))
		}
		content := strings.Join(lines, "\n") + "\n"
		if table, err := tableFrom("table.txt", content); err != nil || !slices.Equal(table.Values, want) {
			t.Fatalf("%q gives %v, %v", content, table, err)
		}
	})
}

// A crash can cut a file anywhere. What is kept must be whole rows, and the loss must be told.
func TestTableCutAtEveryByte(t *testing.T) {
	for _, c := range []struct{ header, row string }{
		{plumedHeader, " %f %8.4f %8.4f\n"},
		{"# step a b\n", " %.0f %21.14e %21.14e\n"},
		{"time,a,b\n", "%.1f,%.4f,%.4f\n"},
	} {
		content, start := c.header, 0
		for i := range 6 {
			if i == 3 {
				start = len(content)
			}
			content += fmt.Sprintf(c.row, float64(i), 1.25*float64(i), math.Sin(float64(i)))
		}
		whole, err := tableFrom("table.txt", content)
		if err != nil {
			t.Fatal(err)
		}
		for end := start; end < len(content); end++ {
			table, err := tableFrom("table.txt", content[:end])
			if err != nil {
				t.Fatalf("%q: %v", content[:end], err)
			}
			rows := strings.Count(content[:end+1], "\n") - 1
			expectValues(t, content[:end], table.Values, whole.Values[:3*rows], 0)
			if content[end] != '\n' && !strings.HasSuffix(strings.TrimRight(content[:end], " "), "\n") {
				expectWarning(t, table.Warnings, "cut short")
			}
		}
	}
}

// The layout is judged from the first rows, and later ones take a shortcut that must change nothing.
func TestRowsFarBelowTheHeader(t *testing.T) {
	for _, separator := range []string{" ", ", ", "\t"} {
		row := func(cells ...string) string { return strings.Join(cells, separator) + "\n" }
		start := row("a", "b") + strings.Repeat(row("1.5", "-2"), 10_000)
		table, err := tableFrom("table.txt", start+row("+3e2", ".25 ")+"# note\n\n"+row(`"5"`, "0.12345678901234567890")+row("7", "8"))
		if err != nil {
			t.Fatal(err)
		}
		expectValues(t, "last rows", table.Values[2*9999:], []float64{1.5, -2, 300, 0.25, 5, 0.12345678901234567890, 7, 8}, 0)
		for _, bad := range []string{row("1"), row("1-2"), row("1", "2", "3"), row("1", "2x"), row("1", "1e999")} {
			_, err := tableFrom("table.txt", start+bad+row("7", "8"))
			expectRefusal(t, err, "line 10002: ")
		}
	}
	content := plumedHeader + strings.Repeat("0 1 2\n", 300) + "#! FIELDS time b a\n1 4 3\n2 6 5\n&\n9 9 9\n"
	table, err := tableFrom("COLVAR", content)
	if err != nil {
		t.Fatal(err)
	}
	expectValues(t, "after a restart", table.Values[900:], []float64{1, 3, 4, 2, 5, 6}, 0)
}

func TestCutArchiveOfATable(t *testing.T) {
	content := plumedHeader
	for i := range 3000 {
		content += fmt.Sprintln(i, math.Sin(float64(i)), 1)
	}
	packed := gzipped([]byte(content))
	table, err := tableFrom("COLVAR.gz", string(packed[:len(packed)*3/4]))
	if err != nil {
		t.Fatal(err)
	}
	last := float64(table.Rows - 1)
	expectValues(t, "last row", table.Row(table.Rows-1), []float64{last, math.Sin(last), 1}, 0)
	expectWarning(t, table.Warnings, "cut short")
}
