package sampling

import (
	"fmt"
	"os"
	"slices"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/md"
)

// A series is one number per frame of a run: a column, or values from a file.
type series struct {
	name   string
	column string
	values []float64
	slot   int // of the column among those that the run's reader gives
}

func (s *series) at(frame int, columns []float64) float64 {
	if s.column != "" {
		return columns[s.slot]
	}
	return s.values[frame]
}

// findSeries returns, for each run, the series that a flag's items name.
func (set *runSet) findSeries(flag string, lists []string) ([][]*series, error) {
	found := make([][]*series, len(set.runs))
	var fromFiles []*series
	for _, item := range splitItems(lists) {
		own, err := set.ownSeries(flag, item)
		if err != nil {
			return nil, err
		}
		for k := range own {
			found[k] = append(found[k], own[k]...)
		}
		if own == nil {
			more, err := set.fileSeries(flag, item)
			if err != nil {
				return nil, err
			}
			fromFiles = append(fromFiles, more...)
		}
	}
	if len(fromFiles) == 1 && len(set.runs) > 1 {
		fromFiles = set.cutAmongRuns(fromFiles[0])
	}
	if len(fromFiles)%len(set.runs) != 0 {
		return nil, fmt.Errorf("%s gives %d series for %d runs; give one per run, in the order of the runs", flag, len(fromFiles), len(set.runs))
	}
	for n, s := range fromFiles {
		found[n%len(set.runs)] = append(found[n%len(set.runs)], s)
	}
	return found, nil
}

// ownSeries looks for an item in each run's columns and own file. It returns
// nil if the first run does not have it.
func (set *runSet) ownSeries(flag, item string) ([][]*series, error) {
	own := make([][]*series, len(set.runs))
	for k, r := range set.runs {
		for _, name := range r.matchColumns(item) {
			own[k] = append(own[k], &series{name: r.tableName() + ", column " + name, column: name})
		}
		sharesFile := k > 0 && set.runs[k-1].file == r.file || k+1 < len(set.runs) && set.runs[k+1].file == r.file
		if own[k] == nil && r.file != nil && !sharesFile && r.file.Has(item) {
			a, err := r.file.Array(item)
			if err != nil {
				return nil, err
			}
			s, err := arraySeries(flag, a)
			if err != nil {
				return nil, err
			}
			own[k] = []*series{s}
		}
		if own[k] == nil && k == 0 {
			return nil, nil
		} else if own[k] == nil {
			return nil, fmt.Errorf("%s %s: %s has this and %s does not; import runs with and without it separately, and train on both files", flag, item, set.runs[0].tableName(), r.tableName())
		}
	}
	return own, nil
}

func (r *run) matchColumns(pattern string) []string {
	if r.table != nil && r.table.Index(pattern) >= 0 {
		return []string{r.table.Names[r.table.Index(pattern)]}
	}
	return slices.DeleteFunc(r.columns(), func(name string) bool { return !matchesPattern(pattern, name) })
}

// fileSeries reads the arrays of a file, or a table with a single column.
func (set *runSet) fileSeries(flag, item string) ([]*series, error) {
	first := set.runs[0]
	filePath, _ := arrays.Split(item)
	if _, err := os.Stat(filePath); err != nil && first.file != nil && slices.ContainsFunc(first.file.Names(), func(name string) bool { return matchesPattern(item, name) }) {
		item = first.path + ":" + item
	} else if err != nil {
		if first.table == nil {
			return nil, fmt.Errorf("%s %s: there is no such file or array, and %s has no table with such a column; give the table with --table", flag, item, first.name)
		}
		return nil, fmt.Errorf("%s %s: there is no such file, and %s has the columns %s", flag, item, first.table.name, listNames(first.table.Names))
	}
	if !arrays.Is(item) {
		s, err := set.tableSeries(flag, item)
		return []*series{s}, err
	}
	_, found, err := set.openArrays(item, nil)
	if err != nil {
		return nil, err
	}
	set.orderLikeRuns(found)
	var all []*series
	for _, a := range found {
		s, err := arraySeries(flag, a)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

// orderLikeRuns puts arrays that bear the names of the runs in their order.
func (set *runSet) orderLikeRuns(found []*arrays.Array) {
	position := map[string]int{}
	for k, r := range set.runs {
		if r.array != nil {
			position[r.array.Name] = k + 1
		}
	}
	if !slices.ContainsFunc(found, func(a *arrays.Array) bool { return position[a.Name] == 0 }) {
		slices.SortFunc(found, func(a, b *arrays.Array) int { return position[a.Name] - position[b.Name] })
	}
}

func arraySeries(flag string, a *arrays.Array) (*series, error) {
	if a = a.Vector(); len(a.Shape) != 1 {
		return nil, fmt.Errorf("%s: %s has the shape %s, where one number per frame is needed; name the array with FILE:NAME", flag, a, arrays.FormatShape(a.Shape))
	}
	values, err := a.Floats()
	return &series{name: a.String(), values: values}, err
}

func (set *runSet) tableSeries(flag, path string) (*series, error) {
	table, err := md.ReadTable(path)
	if err != nil {
		return nil, err
	}
	if len(table.Names) != 1 {
		return nil, fmt.Errorf("%s: %s has the columns %s; give it with --table, and name the column here", flag, path, listNames(table.Names))
	}
	set.note(table.Warnings...)
	return &series{name: path, values: table.Values}, nil
}

// cutAmongRuns shares out a series that covers all array runs end to end.
func (set *runSet) cutAmongRuns(s *series) []*series {
	var parts []*series
	rest := s.values
	for _, r := range set.runs {
		if r.array == nil || r.array.Rows() > len(rest) {
			return []*series{s}
		}
		parts = append(parts, &series{name: s.name, values: rest[:r.array.Rows()]})
		rest = rest[r.array.Rows():]
	}
	if len(rest) > 0 {
		return []*series{s}
	}
	return parts
}

// withSlots appends the columns of the series to those that a reader gives.
func withSlots(columns []string, all []*series) []string {
	columns = slices.Clone(columns)
	for _, s := range all {
		if s.column != "" {
			s.slot = len(columns)
			columns = append(columns, s.column)
		}
	}
	return columns
}

func checkLengths(r *run, frames int, all []*series) error {
	for _, s := range all {
		if s.column == "" && len(s.values) != frames {
			return fmt.Errorf("%s has %d values and %s has %d frames; give one value per frame", s.name, len(s.values), r.name, frames)
		}
	}
	return nil
}
