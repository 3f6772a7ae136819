package dcd

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/fastcommittor/committor/md/internal/frame"
)

// akma is CHARMM's unit of time, √(Å² · amu / (kcal/mol)), in ps.
const akma = 0.04888821

// The first record is "CORD" and twenty words.
const (
	controlBytes  = 84
	wordFrames    = 0
	wordFirstStep = 1
	wordInterval  = 2
	wordFixed     = 8
	wordTimeStep  = 9
	wordCell      = 10
	wordFourthDim = 11
	wordCharges   = 12
	wordVersion   = 19
)

type header struct {
	claimed             int // frames
	firstStep, interval int
	timeStep            float64 // ps, or 0 if unknown
	version             int     // of CHARMM, or 0 for X-PLOR
	hasCell             bool
	extraRecords        int // after x, y and z
	atoms               int
	free                []int // the atoms that move, or nil if all do
}

// Matches reports whether a file that starts with head is a DCD file.
func Matches(head []byte) bool {
	order, _ := encodingOf(head)
	return order != nil
}

// encodingOf returns the byte order and the width of record lengths, or nil.
func encodingOf(head []byte) (binary.ByteOrder, int) {
	if len(head) < 12 {
		return nil, 0
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if string(head[4:8]) == "CORD" && order.Uint32(head) == controlBytes {
			return order, 4
		}
		if string(head[8:12]) == "CORD" && order.Uint64(head) == controlBytes {
			return order, 8
		}
	}
	return nil, 0
}

func (r *Reader) readHeader() error {
	head, err := r.bytes.Read(12)
	if err != nil {
		return err
	}
	if r.order, r.marker = encodingOf(head); r.order == nil {
		return errors.New("it does not start as a DCD file of coordinates does")
	}
	r.bytes.In = io.MultiReader(bytes.NewReader(bytes.Clone(head)), r.bytes.In)
	control, err := r.record(controlBytes)
	if err != nil {
		return err
	}
	fixed := r.decodeControl(control[4:])
	title, err := r.anyRecord()
	if err != nil {
		return err
	}
	if bytes.Contains(title, []byte("LAMMPS")) {
		r.timeStep = 0 // it is in the units of the run, which the file does not name
	}
	count, err := r.record(4)
	if err != nil {
		return err
	}
	r.atoms = r.integer(count, 0)
	if err := frame.CheckAtoms(r.atoms); err != nil {
		return err
	}
	if fixed != 0 {
		return r.readFreeAtoms(r.atoms - fixed)
	}
	return nil
}

// decodeControl takes in the twenty words, and returns the number of fixed atoms.
func (r *Reader) decodeControl(words []byte) int {
	word := func(i int) int { return r.integer(words, i) }
	r.claimed, r.firstStep, r.interval = word(wordFrames), word(wordFirstStep), word(wordInterval)
	r.version = word(wordVersion)
	// X-PLOR's time step is a double, which covers the word of the cell flag.
	step := math.Float64frombits(r.order.Uint64(words[4*wordTimeStep:]))
	if r.version != 0 {
		step = float64(math.Float32frombits(uint32(word(wordTimeStep))))
		r.hasCell = word(wordCell) != 0
		for _, flag := range []int{wordFourthDim, wordCharges} {
			if word(flag) == 1 {
				r.extraRecords++
			}
		}
	}
	// VMD and MDTraj write a step of exactly 1 because they do not know it.
	if step > 0 && step != 1 && !math.IsInf(step, 0) && r.interval > 0 {
		// Five digits undo the engines' differing values of the unit.
		r.timeStep, _ = strconv.ParseFloat(strconv.FormatFloat(step*akma, 'g', 5, 64), 64)
	}
	return word(wordFixed)
}

func (r *Reader) readFreeAtoms(count int) error {
	errFree := errors.New("its list of moving atoms does not fit its number of atoms; the file is damaged")
	if count < 1 || count > r.atoms {
		return errFree
	}
	list, err := r.record(4 * count)
	if err != nil {
		return err
	}
	r.free = make([]int, count)
	for i := range r.free {
		if r.free[i] = r.integer(list, i) - 1; r.free[i] < 0 || r.free[i] >= r.atoms {
			return errFree
		}
	}
	return nil
}
