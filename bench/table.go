package main

import (
	"fmt"
	"os"
	"runtime"
	"text/tabwriter"
)

// The verdicts on a target.
const (
	met    = "met"
	missed = "NOT MET"
)

// A row is a line of the table. Any cell may be empty.
type row struct {
	what, ours, peer, ratio, target, verdict string
	heading                                  bool
}

func verdictOf(ok bool) string {
	if ok {
		return met
	}
	return missed
}

// figure formats a number for a cell.
func figure(v float64) string {
	if 1e3 <= v && v < 1e6 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}

func (b *bench) add(r row) {
	b.rows = append(b.rows, r)
	b.logf("-> %s: %s %s", r.what, r.ours, r.verdict)
}

// note adds a figure that has no target.
func (b *bench) note(what string, ours float64) { b.add(row{what: what, ours: figure(ours)}) }

func (b *bench) atMost(what string, ours, limit float64) {
	b.add(row{what: what, ours: figure(ours), target: "≤ " + figure(limit), verdict: verdictOf(ours <= limit)})
}

func (b *bench) atLeast(what string, ours, limit float64) {
	b.add(row{what: what, ours: figure(ours), target: "≥ " + figure(limit), verdict: verdictOf(ours >= limit)})
}

// faster compares times: the peer's must be at least factor times ours.
func (b *bench) faster(what string, ours, peer, factor float64) {
	b.compare(what, ours, peer, peer/ours, "≥ "+figure(factor)+"× faster", peer/ours >= factor)
}

// ratioWithin requires low ≤ ours/peer ≤ high.
func (b *bench) ratioWithin(what string, ours, peer, low, high float64) {
	ratio := ours / peer
	b.compare(what, ours, peer, ratio, "ratio "+figure(low)+" to "+figure(high), low <= ratio && ratio <= high)
}

// ratioAtMost requires ours/peer ≤ limit.
func (b *bench) ratioAtMost(what string, ours, peer, limit float64) {
	b.compare(what, ours, peer, ours/peer, "ratio ≤ "+figure(limit), ours/peer <= limit)
}

// ratioAtLeast requires ours/peer ≥ limit.
func (b *bench) ratioAtLeast(what string, ours, peer, limit float64) {
	b.compare(what, ours, peer, ours/peer, "ratio ≥ "+figure(limit), ours/peer >= limit)
}

func (b *bench) compare(what string, ours, peer, ratio float64, target string, ok bool) {
	b.add(row{what: what, ours: figure(ours), peer: figure(peer), ratio: figure(ratio), target: target, verdict: verdictOf(ok)})
}

// printTable prints all rows, and returns an error if a target was missed.
func (b *bench) printTable() error {
	fmt.Printf("\n%s/%s, %d cores\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if b.maxSeeds > 0 {
		fmt.Printf("at most %d seeds, which may be fewer than a target asks for\n", b.maxSeeds)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tours\tpeer\tratio\ttarget\t")
	misses := 0
	for _, r := range b.rows {
		if !r.heading {
			r.what = "  " + r.what
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", r.what, r.ours, r.peer, r.ratio, r.target, r.verdict)
		if r.verdict == missed {
			misses++
		}
	}
	if err := table.Flush(); err != nil || misses == 0 {
		return err
	}
	return fmt.Errorf("%d targets were not met", misses)
}
