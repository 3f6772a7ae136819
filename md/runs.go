package md

import (
	"fmt"
	"slices"
)

// SplitRuns sorts the rows or frames of one file, given their times, into runs: lists of
// indices along which time increases.
//
//   - Where time goes back to the middle of a run, the run was restarted, and what follows
//     replaces all that the run had from that time on.
//   - Where time goes back to the start of a run or earlier, another run begins.
//   - If each time comes k times in a row, k walkers take turns.
//   - If all times are equal they say nothing, and there is one run.
//
// Gaps in time are left within their runs.
func SplitRuns(times []float64) (runs [][]int, warnings []string) {
	runs = splitRuns(len(times), times, nil, func(message string) { warnings = append(warnings, message) })
	return runs, warnings
}

// splitRuns also takes the walker of each of the n rows. Times and walkers may be nil.
func splitRuns(n int, times []float64, walkers []int, warn func(string)) [][]int {
	if n == 0 {
		return nil
	}
	if len(times) > 1 && walkers == nil && !slices.ContainsFunc(times, func(t float64) bool { return t != times[0] }) {
		warn(fmt.Sprintf("every time is %g; taking the order of the file", times[0]))
		times = nil
	}
	if walkers == nil {
		walkers = walkersByTurns(times, warn)
	}
	rowsOf := rowsByWalker(n, walkers)
	if times == nil {
		return rowsOf
	}
	var runs [][]int
	kept := 0
	for _, rows := range rowsOf {
		for _, run := range resolveRestarts(rows, times) {
			runs, kept = append(runs, run), kept+len(run)
		}
	}
	if kept < n {
		warn(fmt.Sprintf("time repeats, as after a restart: where order in time matters, the later entries replace %d earlier ones", n-kept))
	}
	if len(runs) > len(rowsOf) {
		warn(fmt.Sprintf("time goes back to its start: taking the file for %d separate runs", len(runs)))
	}
	return runs
}

func rowsByWalker(n int, walkers []int) [][]int {
	if walkers == nil {
		rows := make([]int, n)
		for i := range rows {
			rows[i] = i
		}
		return [][]int{rows}
	}
	rowsOf := make([][]int, slices.Max(walkers)+1)
	for i, walker := range walkers {
		rowsOf[walker] = append(rowsOf[walker], i)
	}
	return rowsOf
}

// walkersByTurns returns the walker of each row if most times come equally often, and more
// than once, in a row. Otherwise it returns nil.
func walkersByTurns(times []float64, warn func(string)) []int {
	groupsOfSize := map[int]int{}
	groups, turn := 0, 1
	for start, end := 0, 0; start < len(times); start = end {
		for end++; end < len(times) && times[end] == times[start]; {
			end++
		}
		groups++
		if size := end - start; size > 1 {
			if groupsOfSize[size]++; groupsOfSize[size] > groupsOfSize[turn] {
				turn = size
			}
		}
	}
	if turn == 1 || 3*groupsOfSize[turn] < 2*groups {
		return nil
	}
	warn(fmt.Sprintf("each time comes %d times in a row: taking these for %d walkers; if there is one, write its times with more digits", turn, turn))
	walkers := make([]int, len(times))
	for i := 1; i < len(times); i++ {
		if times[i] == times[i-1] {
			walkers[i] = (walkers[i-1] + 1) % turn
		}
	}
	return walkers
}

// resolveRestarts splits the rows of one walker, reusing their memory.
func resolveRestarts(rows []int, times []float64) [][]int {
	var runs [][]int
	run := rows[:0]
	for _, row := range rows {
		t := times[row]
		if len(run) > 0 && (t < times[run[0]] || t == times[run[0]] && len(run) > 1) {
			runs, run = append(runs, slices.Clip(run)), run[len(run):]
		}
		for len(run) > 0 && times[run[len(run)-1]] >= t {
			run = run[:len(run)-1]
		}
		run = append(run, row)
	}
	return append(runs, slices.Clip(run))
}
