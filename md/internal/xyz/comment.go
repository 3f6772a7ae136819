package xyz

import (
	"bytes"
	"regexp"

	"github.com/fastcommittor/committor/md/internal/text"
)

var (
	latticeKey    = regexp.MustCompile(`(?i)\bLattice="([^"]*)"`)
	propertiesKey = regexp.MustCompile(`(?i)\bProperties="?([\w:]+)`)
	cp2kTime      = regexp.MustCompile(`^\s*i =\s*\d+, time =\s*([-+.\deE]+)`)
)

// A comment is what the second line of a frame tells.
type comment struct {
	box           [3][3]float64
	time          float64
	hasTime       bool
	positionField int
	fromPLUMED    bool
}

// parseComment knows PLUMED's bare box, the keys of extended XYZ, and CP2K's time in fs.
func parseComment(line []byte) comment {
	c := comment{positionField: 1}
	if c.box, c.fromPLUMED = parseBox(line); c.fromPLUMED || !bytes.Contains(line, []byte("=")) {
		return c
	}
	if match := latticeKey.FindSubmatch(line); match != nil {
		c.box, _ = parseBox(match[1])
	}
	if match := propertiesKey.FindSubmatch(line); match != nil {
		c.positionField = positionField(bytes.Split(match[1], []byte(":")))
	}
	if match := cp2kTime.FindSubmatch(line); match != nil {
		c.time, c.hasTime = text.Float(match[1])
		c.time /= 1000
	}
	return c
}

// parseBox reads three lengths or three vectors.
func parseBox(b []byte) (box [3][3]float64, ok bool) {
	fields := text.Fields(nil, b)
	var v [9]float64
	if len(fields) != 3 && len(fields) != 9 || !text.Floats(v[:len(fields)], fields) {
		return box, false
	}
	if len(fields) == 9 {
		return [3][3]float64{[3]float64(v[:3]), [3]float64(v[3:6]), [3]float64(v[6:])}, true
	}
	if min(v[0], v[1], v[2]) <= 0 {
		return box, false
	}
	return [3][3]float64{{v[0], 0, 0}, {0, v[1], 0}, {0, 0, v[2]}}, true
}

// positionField finds "pos" among triples of name, type and number of fields.
func positionField(properties [][]byte) int {
	field := 0
	for ; len(properties) >= 3; properties = properties[3:] {
		if string(properties[0]) == "pos" {
			return field
		}
		width, _ := text.Int(properties[2])
		field += max(0, min(width, text.MaxLine))
	}
	return 1
}
