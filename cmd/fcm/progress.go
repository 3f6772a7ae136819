package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// lineInterval separates the lines of progress in a log.
const lineInterval = 5 * time.Second

var stderrIsTerminal = term.IsTerminal(int(os.Stderr.Fd()))

// shownProgress is the one stage of work on display.
var shownProgress struct {
	sync.Mutex
	stage    string
	total    int
	bar      *progressbar.ProgressBar
	lastLine time.Time
}

// showProgress shows how far a stage is: as a bar on a terminal, and else as a
// line now and then. A total of 0 is unknown. It is safe for concurrent use.
func showProgress(stage string, done, total int) {
	p := &shownProgress
	p.Lock()
	defer p.Unlock()
	if !stderrIsTerminal {
		if p.lastLine.IsZero() {
			p.lastLine = time.Now()
		}
		if time.Since(p.lastLine) < lineInterval {
			return
		}
		p.lastLine = time.Now()
		if total > 0 {
			fmt.Fprintf(os.Stderr, "%s: %.0f%%\n", stage, 100*float64(done)/float64(total))
		} else {
			fmt.Fprintf(os.Stderr, "%s: %d\n", stage, done)
		}
		return
	}
	if p.bar == nil || stage != p.stage || total != p.total {
		clearBar()
		p.stage, p.total, p.bar = stage, total, newBar(stage, total)
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn is no reason to stop
}

// progressOf returns showProgress for one stage.
func progressOf(stage string) func(done, total int) {
	return func(done, total int) { showProgress(stage, done, total) }
}

func newBar(stage string, total int) *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetDescription(stage),
		progressbar.OptionSetWidth(24),
		progressbar.OptionThrottle(100 * time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionClearOnFinish(),
	}
	if total <= 0 {
		total, options = -1, append(options, progressbar.OptionShowCount())
	}
	return progressbar.NewOptions(total, options...)
}

// endProgress removes the bar. Whatever prints a line calls it first.
func endProgress() {
	shownProgress.Lock()
	defer shownProgress.Unlock()
	clearBar()
}

func clearBar() {
	if bar := shownProgress.bar; bar != nil {
		_ = bar.Clear()
		shownProgress.bar = nil
	}
}
