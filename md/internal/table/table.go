// Package table reads rows of numbers: PLUMED's COLVAR, Colvars' traj, GROMACS's xvg, CSV and
// plain columns. They differ in where the names stand, and share one reader of rows.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/md/internal/text"
)

// A Header describes the numeric columns. See md.TableHeader.
type Header struct {
	Format     string
	Names      []string
	Units      []string
	Periods    []float64
	TimeColumn int
	TimeUnit   float64
	Set        map[string]string
}

// A Reader streams the chosen columns of a table.
type Reader struct {
	Header       Header
	RowBytes     int  // the mean length of the first rows
	AllowMissing bool // let NaN and infinities through, with NaN for an empty cell

	lines   *text.Lines
	pending []text.Line // read, but not yet taken
	warn    func(string)
	ended   bool

	dialect      dialect
	title        string
	nameLine     []byte   // the heading, which repeats where files were joined
	cellNames    []string // of all cells of a row, under the latest header
	newFields    []string // of a header whose first row is still to come
	emptyCells   []int    // taken for padding
	walkerCell   int      // or -1
	lastDecimals int      // see fixedDecimals

	selected []string
	source   []int // the cell of each selected column
	cells    [][]byte
	plain    []float64 // room for every cell of a row, or nil if takePlain does not apply
	row      []float64
	walkers  map[string]int
}

// Select chooses the columns that Next returns: the named ones, or all if there are none.
func (r *Reader) Select(names []string) error {
	if len(names) == 0 {
		names = r.Header.Names
	}
	selected := slices.Clone(names)
	known := placesOf(r.Header.Names)
	for i, name := range names {
		if _, exact := known[name]; exact {
			continue
		}
		j := Find(r.Header.Names, name)
		if j < 0 && Find(r.cellNames, name) >= 0 {
			return fmt.Errorf("column %s holds no numbers; those that do are %s", name, List(r.Header.Names))
		}
		if j < 0 {
			return fmt.Errorf("it has no column %q; its columns are %s", name, List(r.Header.Names))
		}
		selected[i] = r.Header.Names[j]
	}
	r.selected, r.row = selected, make([]float64, len(selected))
	return r.locate()
}

// Selected returns the names of the columns that Next returns.
func (r *Reader) Selected() []string { return r.selected }

func placesOf(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for j, name := range names {
		places[name] = j
	}
	return places
}

// locate finds the selected columns under the latest header.
func (r *Reader) locate() error {
	places := placesOf(r.cellNames)
	r.source = r.source[:0]
	for _, name := range r.selected {
		j, ok := places[name]
		if !ok {
			return fmt.Errorf("after a restart, column %s is no longer written; use only columns that every part has, or split the file here", name)
		}
		r.source = append(r.source, j)
	}
	// The shortcut parses every cell, which does not pay for a few columns of many.
	r.plain = nil
	if r.walkerCell < 0 && r.emptyCells == nil && r.dialect.mark != ',' && 4*len(r.source) >= len(r.cellNames) {
		r.plain = make([]float64, len(r.cellNames))
	}
	return nil
}

// Next returns the next row, valid until the next call, or io.EOF.
func (r *Reader) Next() ([]float64, error) {
	for {
		if r.takePlain() {
			return r.row, nil
		}
		line, err := r.nextLine()
		if err != nil {
			return nil, err
		}
		if isRow, err := r.take(line); err != nil {
			return nil, err
		} else if isRow {
			return r.row, nil
		}
	}
}

// Walker numbers the walker of the last row, from 0 in the order of their first rows.
// It reports false if no column names walkers.
func (r *Reader) Walker() (int, bool) {
	if r.walkerCell < 0 {
		return 0, false
	}
	label := r.cells[r.walkerCell]
	walker, known := r.walkers[string(label)]
	if !known {
		walker = len(r.walkers)
		r.walkers[string(label)] = walker
	}
	return walker, true
}

func (r *Reader) nextLine() (text.Line, error) {
	if r.ended {
		return text.Line{}, io.EOF
	}
	if len(r.pending) > 0 {
		line := r.pending[0]
		r.pending = r.pending[1:]
		return line, nil
	}
	line, err := r.lines.NextFilled()
	if r.ended = err == io.EOF; r.ended && r.lines.Truncated() {
		r.warn("the compressed file is cut short; keeping the rows that are whole")
	}
	return line, err
}

// takePlain is a shortcut through take for a whole row of plain numbers, as nearly all are.
func (r *Reader) takePlain() bool {
	if r.plain == nil || r.newFields != nil || r.ended || len(r.pending) > 0 || !r.lines.NextRow(r.plain, r.dialect.separator) {
		return false
	}
	for i, j := range r.source {
		r.row[i] = r.plain[j]
	}
	return true
}

// take reads one line, and reports whether it was a row of data.
func (r *Reader) take(line text.Line) (bool, error) {
	content := bytes.TrimSpace(line.Text)
	if first := content[0]; first < '-' || first > '9' || first == '/' {
		if r.takeOther(line, content) {
			return false, nil
		}
	}
	line, err := r.joinQuoted(line)
	if err != nil {
		return false, err
	}
	content, comment := r.dialect.cutComment(line.Text)
	if fields := engineFields(r.Header.Format, comment); fields != nil {
		// The run died in the middle of a row, and its restart went on from there.
		r.newFields = fields
		r.warnCut(line)
		return false, nil
	}
	if err := r.applyNewFields(content); err != nil {
		return false, line.Errorf("%v", err)
	}
	if r.cells = r.dialect.split(r.cells[:0], content); allEmpty(r.cells) {
		return false, nil
	}
	if whole, err := r.checkWidth(line); !whole {
		return false, err
	}
	return r.parse(line)
}

// takeOther reports whether a line that does not start with a number is something other than a row.
func (r *Reader) takeOther(line text.Line, content []byte) bool {
	switch {
	case isComment(content):
		if fields := engineFields(r.Header.Format, content); fields != nil {
			r.newFields = fields
		}
		return true
	case content[0] == '&':
		if more, _ := r.rowFollows(); more {
			r.warn(fmt.Sprintf("line %d: & ends the first set of data; the sets after it are not read", line.Number))
		}
		r.ended = true
		return true
	case bytes.Equal(content, r.nameLine):
		return true
	}
	first := r.dialect.split(r.cells[:0], content)
	if len(first) > 0 && slices.Contains([]string{"total", "sum", "mean", "average"}, strings.ToLower(string(first[0]))) {
		r.warn(fmt.Sprintf("line %d: left out the row %s, which is a summary", line.Number, text.Quote(first[0])))
		return true
	}
	return false
}

// joinQuoted appends the lines that continue a quoted cell.
func (r *Reader) joinQuoted(line text.Line) (text.Line, error) {
	const maxJoined = 100
	for joined := 0; r.dialect.endsInQuotes(line.Text) && !line.Open; joined++ {
		start := append(bytes.Clone(line.Text), ' ')
		next, err := r.nextLine()
		if err == io.EOF || joined == maxJoined {
			return line, line.Errorf("a quote opens here and never closes; mend the line")
		}
		if err != nil {
			return line, err
		}
		line.Text, line.Open = append(start, next.Text...), next.Open
	}
	return line, nil
}

// applyNewFields follows the columns to their places under a restart's header.
func (r *Reader) applyNewFields(firstRow []byte) error {
	if r.newFields == nil {
		return nil
	}
	fields := r.newFields
	r.newFields = nil
	if r.dialect.vectors {
		if len(colvarsValue.FindAll(firstRow, -1)) != len(fields) {
			return nil // the row is cut, and cannot show which columns are vectors
		}
		fields = expandVectors(fields, firstRow)
	}
	names, _ := namesOf(fields)
	if slices.Equal(names, r.cellNames) {
		return nil
	}
	r.warn(fmt.Sprintf("after a restart the columns change to %s; matching them by name", List(names)))
	r.cellNames, r.walkerCell, r.lastDecimals = names, indexOfAny(names, walkerNames), 0
	return r.locate()
}

// checkWidth reports whether the row has all its cells. A short row is no error where a crash
// explains it: at the end of the file, or before a restart's header.
func (r *Reader) checkWidth(line text.Line) (bool, error) {
	have, want := len(r.cells), len(r.cellNames)
	for _, j := range r.emptyCells {
		if j < have && len(r.cells[j]) > 0 {
			return false, line.Errorf("column %d has no name and was empty until here, where it has %s; name it or remove it", j+1, text.Quote(r.cells[j]))
		}
		if j == have && j == want-1 && j != r.walkerCell {
			return true, nil
		}
	}
	if have >= want && allEmpty(r.cells[want:]) {
		if line.Open && text.Decimals(r.cells[want-1]) < r.lastDecimals {
			r.warnCut(line)
			return false, nil
		}
		return true, nil
	}
	shown := text.Quote(line.Text)
	if have < want {
		if more, err := r.rowFollows(); !more {
			r.warnCut(line)
			return false, err
		}
	}
	return false, line.Errorf("%s has %d values, but the table has %d columns; mend or remove the line", shown, have, want)
}

// rowFollows looks past comments for another row under the same header.
func (r *Reader) rowFollows() (bool, error) {
	for {
		line, err := r.nextLine()
		if errors.Is(err, io.EOF) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		content := bytes.TrimSpace(line.Text)
		if r.newFields = engineFields(r.Header.Format, content); r.newFields != nil {
			return false, nil
		}
		if !isComment(content) {
			return true, nil
		}
	}
}

func (r *Reader) warnCut(line text.Line) {
	r.warn(fmt.Sprintf("line %d is cut short, as by a crash; left it out and kept the rows that are whole", line.Number))
}

// parse converts the selected cells.
func (r *Reader) parse(line text.Line) (bool, error) {
	for i, j := range r.source {
		cell := r.cells[j]
		value, ok := r.dialect.number(cell)
		if r.row[i] = value; ok && (r.AllowMissing || !math.IsNaN(value-value)) {
			continue
		}
		if line.Open && j == len(r.cellNames)-1 && isCutNumber(cell) {
			r.warnCut(line)
			return false, nil
		}
		return false, line.Errorf("column %s %s", r.selected[i], complaint(cell, ok))
	}
	return true, nil
}

// isCutNumber reports whether one more digit would make cell a number.
func isCutNumber(cell []byte) bool {
	_, ok := text.Number(append(bytes.Clone(cell), '0'), '.')
	return ok
}

func complaint(cell []byte, parsed bool) string {
	const remedy = "mend or remove the row, or do without this column"
	switch {
	case len(cell) == 0:
		return "is empty; " + remedy
	case parsed:
		return fmt.Sprintf("holds %s, not a finite number; %s", text.Quote(cell), remedy)
	case looksNumeric(cell):
		return fmt.Sprintf("holds %s, whose mark may be a decimal mark or divide thousands; save the table with decimal points and no thousands marks", text.Quote(cell))
	}
	return fmt.Sprintf("holds %s, which is not a number; %s", text.Quote(cell), remedy)
}
