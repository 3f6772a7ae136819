package sampling

import (
	"math"

	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// A point is one frame, ready to be an end of a pair.
type point struct {
	md.Sample
	state     pairs.State
	logWeight float64
	crossings int // transitions between A and B up to this frame
}

// A pieceSink takes the pieces of windows. The first piece of each window
// carries the window's weight, and further pieces continue it.
type pieceSink func(x, y *point, logWeight float64, continues bool) error

// A windower turns consecutive frames into pairs. It keeps one window of
// frames, and spends constant time on each frame whatever the lag.
//
// A path that touches A or B between its ends is split: into the way from its
// start to the first state touched, the way from the last state touched to its
// end, and one piece from state to state for all the transitions in between.
// The committor is then the exact minimizer of the loss at any lag.
type windower struct {
	lag, stride int
	weigh       func(x, y *point) float64
	emit        pieceSink

	ring  []point // frame i is at i mod (lag+1)
	count int
	// Frames in a state: the latest, the one before it, and the ends of the
	// latest transition. Each is −1 until there is one.
	touch, touchBefore, from, to int
	touchState                   pairs.State
	crossings                    int
	scan                         int // no frame from the window's start to here is in a state
}

// restart forgets the frames so far, so that no pair spans a break.
func (w *windower) restart() {
	w.count, w.scan, w.crossings = 0, 0, 0
	w.touch, w.touchBefore, w.from, w.to, w.touchState = -1, -1, -1, -1, pairs.Between
}

func (w *windower) at(i int) *point { return &w.ring[i%(w.lag+1)] }

// next returns the storage for the next frame. Fill it, and call advance.
func (w *windower) next() *point {
	if w.count == len(w.ring) && w.count <= w.lag {
		w.ring = append(w.ring, point{})
	}
	return w.at(w.count)
}

// advance emits the window that ends at the frame just filled.
func (w *windower) advance() error {
	end := w.count
	w.count++
	if state := w.at(end).state; state != pairs.Between {
		if w.touchState != pairs.Between && state != w.touchState {
			w.crossings++
			w.from, w.to = w.touch, end
		}
		w.touchBefore, w.touch, w.touchState = w.touch, end, state
	}
	w.at(end).crossings = w.crossings
	if start := end - w.lag; start >= 0 && start%w.stride == 0 {
		return w.emitWindow(start, end)
	}
	return nil
}

func (w *windower) emitWindow(start, end int) error {
	x, y := w.at(start), w.at(end)
	logWeight := w.weigh(x, y)
	lastInside := w.touch
	if lastInside == end {
		lastInside = w.touchBefore
	}
	if lastInside <= start {
		return w.emit(x, y, logWeight, false)
	}

	for w.scan = max(w.scan, start); w.at(w.scan).state == pairs.Between; {
		w.scan++
	}
	first, last := w.at(w.scan), w.at(w.touch)
	crossings := last.crossings - first.crossings
	var err error
	switch {
	case first != x && last != y:
		if err = w.emit(x, first, logWeight, false); err == nil {
			err = w.emit(last, y, logWeight, true)
		}
	case first != x:
		err = w.emit(x, first, logWeight, false)
	case last != y:
		err = w.emit(last, y, logWeight, false)
	default:
		err = w.emit(x, y, logWeight, false)
		crossings -= crossings % 2 // this pair is itself one, if the ends differ
	}
	if err != nil || crossings == 0 {
		return err
	}
	return w.emit(w.at(w.from), w.at(w.to), logWeight+math.Log(float64(crossings)), true)
}
