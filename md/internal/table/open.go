package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/md/internal/text"
)

// The layout of a table is judged from its first rows.
const (
	sampleRows  = 200
	sampleBytes = 1 << 20
	// maxComments bounds the comments that are searched for names and settings.
	maxComments = 100_000
)

// MaxColumns is the most columns that a table may have.
const MaxColumns = 200_000

var errNoRows = errors.New("it holds no rows of numbers; check that the run wrote any, and that this is the file you meant")

// A sample is the start of a table.
type sample struct {
	comments  [][]byte    // above the first row
	rows      []text.Line // up to the first change of columns
	fields    []string    // from an engine's header
	format    string
	separator byte // from Excel's "sep=;" line
}

// NewReader reads the start of a table and works out its layout.
func NewReader(lines *text.Lines, warn func(string)) (*Reader, error) {
	r := &Reader{lines: lines, warn: warn, walkers: map[string]int{}}
	s, err := r.readSample()
	if err != nil {
		return nil, err
	}
	r.Header.Format = s.format
	r.dialect = s.sniffDialect()
	rows := r.dialect.splitSample(s.rows)
	width := usualWidth(rows)
	if width == 0 {
		return nil, errNoRows
	}
	if width > MaxColumns {
		return nil, fmt.Errorf("it has %d columns, over the limit of %d; are its rows and columns swapped?", width, MaxColumns)
	}
	if s.format == Colvars {
		s.fields = expandVectors(s.fields, rows[0].line.Text)
		if len(s.fields) != width { // only a comment that starts with "step"
			r.Header.Format, s.fields = Columns, nil
		}
	}
	if r.Header.Format == Columns && r.dialect.separator != blanks {
		r.Header.Format = CSV
	}

	var labels []string
	var numeric []bool
	if s.fields != nil {
		labels, numeric = s.fields, slices.Repeat([]bool{true}, len(s.fields))
	} else {
		numeric = numericColumns(rows, width)
		labels, rows = r.takeHeading(s, rows, numeric)
	}
	r.dialect.mark = sniffMark(rows)
	r.lastDecimals = fixedDecimals(rows)
	for _, row := range rows {
		r.RowBytes += len(row.line.Text) + 1
	}
	r.RowBytes /= len(rows)
	r.pending = slices.DeleteFunc(r.pending, func(l text.Line) bool { return l.Number < rows[0].line.Number })
	if r.describe(s, labels, numeric, rows[0]); len(r.Header.Names) == 0 {
		return nil, errNoRows
	}
	return r, r.Select(nil)
}

// readSample reads the first lines, and keeps those from the first row on for Next.
func (r *Reader) readSample() (*sample, error) {
	s := &sample{format: Columns}
	for size := 0; len(s.rows) < sampleRows && (size < sampleBytes || len(s.rows) < 3) && len(r.pending) < maxComments; {
		line, err := r.lines.NextFilled()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		line.Text = bytes.Clone(line.Text)
		content := bytes.TrimSpace(line.Text)
		if len(s.rows) == 0 && s.takePreamble(content) {
			continue
		}
		r.pending = append(r.pending, line)
		size += len(line.Text)
		if content[0] == '&' || s.fields != nil && s.changesColumns(content) {
			break
		}
		if !isComment(content) {
			s.rows = append(s.rows, line)
		}
	}
	return s, nil
}

// takePreamble reports whether a line above the first row is a comment, and notes what it tells.
func (s *sample) takePreamble(line []byte) bool {
	if hint := bytes.Trim(line, `"`); len(hint) == 5 && bytes.HasPrefix(hint, []byte("sep=")) {
		s.separator = hint[4]
		return true
	}
	if !isComment(line) {
		return false
	}
	if len(s.comments) < maxComments {
		s.comments = append(s.comments, line)
	}
	if fields := plumedFields(line); fields != nil {
		s.format, s.fields = COLVAR, fields
	} else if fields := colvarsFields(line); fields != nil && s.format != COLVAR {
		s.format, s.fields = Colvars, fields
	} else if line[0] == '@' && s.fields == nil {
		s.format = XVG
	}
	return true
}

func (s *sample) changesColumns(line []byte) bool {
	fields := engineFields(s.format, line)
	return fields != nil && !slices.Equal(fields, s.fields)
}

// engineFields returns the names in a header line of the given format, or nil.
func engineFields(format string, line []byte) []string {
	switch format {
	case COLVAR:
		return plumedFields(line)
	case Colvars:
		return colvarsFields(line)
	}
	return nil
}

func (s *sample) sniffDialect() dialect {
	if s.format == Colvars && len(s.rows) > 0 && bytes.ContainsRune(s.rows[0].Text, '(') {
		return dialect{separator: blanks, vectors: true}
	}
	if s.separator != 0 {
		return dialect{separator: s.separator}
	}
	separator := sniffSeparator(s.rows)
	if separator == '\t' && s.format != Columns {
		separator = blanks
	}
	return dialect{separator: separator, vectors: s.format == Colvars}
}

// takeHeading returns the labels of a table without an engine's header, and its rows of data.
func (r *Reader) takeHeading(s *sample, rows []sampleRow, numeric []bool) ([]string, []sampleRow) {
	width := len(numeric)
	padHeading(rows, numeric)
	h := findHeading(rows, numeric)
	if len(h.titles) > 0 {
		r.warn(fmt.Sprintf("passed over %d line(s) of text above the table, from line %d: %s",
			len(h.titles), h.titles[0].Number, text.Quote(h.titles[0].Text)))
	}
	if h.nameRow.hasNumber() {
		r.warn(fmt.Sprintf("took line %d, %s, for the numbers of the columns and not for data", h.nameRow.line.Number, text.Quote(h.nameRow.line.Text)))
	}
	r.nameLine = bytes.TrimSpace(h.nameRow.line.Text)
	labels := h.labels
	if labels == nil && s.format == XVG {
		numbers := len(slices.DeleteFunc(slices.Clone(numeric), func(is bool) bool { return !is }))
		labels, r.title = graceLabels(s.comments, width, numbers)
	}
	if h.labels == nil && strings.Join(labels, "") == "" {
		labels = labelsInComments(s.comments, r.dialect, width)
	}
	if labels == nil {
		labels = make([]string, width)
	}
	return labels, rows[min(h.firstRow, len(rows)-1):]
}

// padHeading adds the label that a first row lacks: R writes none above its quoted row names,
// and some programs end each row of data, but not the heading, with a separator.
func padHeading(rows []sampleRow, numeric []bool) {
	width := len(numeric)
	if len(rows) < 2 || len(rows[0].cells) != width-1 || len(rows[1].cells) != width || rows[0].hasNumber() {
		return
	}
	if len(rows[1].cells[width-1]) == 0 {
		rows[0].cells = append(rows[0].cells, nil)
	} else if rows[0].line.Text[0] == '"' && rows[1].line.Text[0] == '"' {
		rows[0].cells = slices.Insert(rows[0].cells, 0, nil)
	}
}

// describe fills in the header from the label and kind of each cell.
func (r *Reader) describe(s *sample, labels []string, numeric []bool, first sampleRow) {
	h := &r.Header
	names, units := namesOf(labels)
	r.cellNames = names
	r.walkerCell = indexOfAny(names, walkerNames)
	if h.Format == COLVAR {
		h.Set = plumedSettings(s.comments)
	}
	// gmx rama writes degrees, and for each frame a row for each residue, with its name last.
	ramachandran := strings.HasPrefix(r.title, "Ramachandran") && len(names) == 3
	if ramachandran {
		r.walkerCell = 2
	}
	for j, name := range names {
		if !numeric[j] {
			r.leaveOut(j, labels[j] != "", first)
			continue
		}
		period := plumedPeriod(h.Set, name)
		if ramachandran {
			period, units[j] = 360, "deg"
		}
		h.Names, h.Units, h.Periods = append(h.Names, name), append(h.Units, units[j]), append(h.Periods, period)
	}
	h.TimeColumn, h.TimeUnit = findTime(h.Names, h.Units)
}

func (r *Reader) leaveOut(cell int, labeled bool, first sampleRow) {
	var example []byte
	if cell < len(first.cells) {
		example = first.cells[cell]
	}
	if !labeled && len(example) == 0 {
		r.emptyCells = append(r.emptyCells, cell)
	} else if cell != r.walkerCell {
		r.warn(fmt.Sprintf("left out column %s, which holds no numbers (line %d has %s)", r.cellNames[cell], first.line.Number, text.Quote(example)))
	}
}
