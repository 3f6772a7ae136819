package arrays

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 1 << 20
	maxAxes      = 64
)

// The header is a Python dictionary with these three keys, in any order.
var (
	descrPattern = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:u?['"]([^'"]{1,32})['"]|([\[(]))`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^()]*)\)`)
)

var errHeader = errors.New("its NumPy header is damaged; write the file again")

func (f *File) listNPY(r io.ReaderAt, size int64) error {
	a, err := readNPY(io.NewSectionReader(r, 0, size), size, r)
	if err == nil {
		f.add("", func() (*Array, error) { return a, nil })
	}
	return err
}

// readNPY reads the header of an .npy file of the given size from stream, and
// returns an array that takes its values from data, which is the same file.
func readNPY(stream io.Reader, size int64, data io.ReaderAt) (*Array, error) {
	var start [12]byte
	if _, err := io.ReadFull(stream, start[:10]); err != nil {
		return nil, cutIfEOF(err)
	}
	if string(start[:6]) != npyMagic {
		return nil, errHeader
	}
	startSize := 10
	switch major := start[6]; major {
	case 1:
	case 2, 3:
		startSize = 12
		if _, err := io.ReadFull(stream, start[10:]); err != nil {
			return nil, cutIfEOF(err)
		}
	default:
		return nil, fmt.Errorf("it has NumPy format %d.%d, and fcm reads 1.0 to 3.0; save it again in one of those", major, start[7])
	}
	length := int64(binary.LittleEndian.Uint32(start[8:]))
	offset := int64(startSize) + length
	if offset > size {
		return nil, errCut
	}
	if length > maxNPYHeader {
		return nil, errHeader
	}
	header := make([]byte, length)
	if _, err := io.ReadFull(stream, header); err != nil {
		return nil, cutIfEOF(err)
	}
	a, err := parseNPYHeader(string(header))
	if err != nil {
		return nil, err
	}
	a.data, a.offset = data, offset
	if err := a.checkSize(size - offset); err != nil {
		return nil, err
	}
	return a, a.detectLongDouble()
}

func parseNPYHeader(header string) (*Array, error) {
	descr := descrPattern.FindStringSubmatch(header)
	order := orderPattern.FindStringSubmatch(header)
	shape := shapePattern.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return nil, errHeader
	}
	a := &Array{fortran: order[1] == "True"}
	for _, axis := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimRight(axis, "Ll")) // Python 2 wrote 2L
		if err != nil || n < 0 || len(a.Shape) == maxAxes {
			return nil, errHeader
		}
		a.Shape = append(a.Shape, n)
	}
	if descr[2] != "" {
		a.Type = "structured"
		a.unusable = errors.New("it is a structured array; save each field as an array of its own, or stack them with numpy.column_stack")
		return a, nil
	}
	a.dtype, a.Type, a.unusable = parseDtype(descr[1])
	return a, nil
}

// npyHeader returns the start of a version 1.0 file in C order.
func npyHeader(descr string, shape []int) []byte {
	axes := ""
	for _, n := range shape {
		axes += strconv.Itoa(n) + ", "
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, strings.TrimSuffix(axes, " "))
	const startSize, alignment = 10, 64
	text += strings.Repeat(" ", alignment-1-(startSize+len(text))%alignment) + "\n"
	header := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(text)))
	return append(header, text...)
}
