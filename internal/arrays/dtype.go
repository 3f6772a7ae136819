package arrays

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// maxNumberSize is the size of a long double.
const maxNumberSize = 16

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// A dtype is the way an element is stored.
type dtype struct {
	kind      byte // NumPy's letter: b, i, u, f, U or S
	size      int
	bigEndian bool
	// quadruple tells IEEE binary128 from the x87 format. NumPy calls both f16.
	quadruple bool
}

// parseDtype reads a description such as "<f8". For a type that fcm cannot use
// it returns a name and the reason.
func parseDtype(descr string) (t dtype, name string, unusable error) {
	code := strings.TrimLeft(descr, "<>|=")
	t.bigEndian = strings.HasPrefix(descr, ">")
	if code == "?" {
		code = "b1"
	}
	if code != "" {
		t.kind = code[0]
		if n, err := strconv.ParseUint(code[1:], 10, 28); err == nil {
			t.size = int(n)
		}
	}
	bits := strconv.Itoa(8 * t.size)
	whole := slices.Contains([]int{1, 2, 4, 8}, t.size)
	switch {
	case t.kind == 'b' && t.size == 1:
		return t, "bool", nil
	case t.kind == 'i' && whole:
		return t, "int" + bits, nil
	case t.kind == 'u' && whole:
		return t, "uint" + bits, nil
	case t.kind == 'f' && slices.Contains([]int{2, 4, 8, 12, 16}, t.size):
		return t, "float" + bits, nil
	case t.kind == 'U':
		t.size *= 4
		return t, "text", nil
	case t.kind == 'S':
		return t, "text", nil
	case t.kind == 'O':
		return t, "object", errors.New("it is an object array, which holds pickles that fcm never loads; " +
			"save it as numpy.asarray(a, dtype=float), and runs of different lengths as separate arrays")
	case t.kind == 'c':
		return t, "complex" + bits, errors.New("it holds complex numbers; save its real part")
	}
	return t, descr, fmt.Errorf("its type %q is not a real number; convert it with astype(float)", descr)
}

func (t dtype) order() binary.ByteOrder {
	if t.bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (t dtype) isNativeFloat64() bool {
	return t.kind == 'f' && t.size == 8 && t.bigEndian == hostIsBigEndian
}

// decode converts len(dst) elements. It may change raw.
func (t dtype) decode(dst []float64, raw []byte) {
	if t.bigEndian {
		for element := range slices.Chunk(raw, t.size) {
			slices.Reverse(element)
		}
	}
	le := binary.LittleEndian
	switch {
	case t.kind == 'b':
		for i, b := range raw {
			dst[i] = float64(min(b, 1))
		}
	case t.kind == 'f' && t.size == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(le.Uint32(raw[4*i:])))
		}
	case t.kind == 'f' && t.size == 8:
		for i := range dst {
			dst[i] = math.Float64frombits(le.Uint64(raw[8*i:]))
		}
	case t.kind == 'f' && t.size == 2:
		for i := range dst {
			dst[i] = fromHalf(le.Uint16(raw[2*i:]))
		}
	case t.kind == 'f' && t.quadruple:
		for i := range dst {
			dst[i] = fromQuadruple(raw[t.size*i:])
		}
	case t.kind == 'f':
		for i := range dst {
			dst[i] = fromX87(raw[t.size*i:])
		}
	case t.kind == 'i':
		decodeIntegers[int8, int16, int32, int64](dst, raw, t.size)
	default:
		decodeIntegers[uint8, uint16, uint32, uint64](dst, raw, t.size)
	}
}

// decodeIntegers converts little-endian integers, signed or not as the type
// parameters are.
func decodeIntegers[I8 int8 | uint8, I16 int16 | uint16, I32 int32 | uint32, I64 int64 | uint64](dst []float64, raw []byte, size int) {
	le := binary.LittleEndian
	switch size {
	case 1:
		for i, b := range raw {
			dst[i] = float64(I8(b))
		}
	case 2:
		for i := range dst {
			dst[i] = float64(I16(le.Uint16(raw[2*i:])))
		}
	case 4:
		for i := range dst {
			dst[i] = float64(I32(le.Uint32(raw[4*i:])))
		}
	case 8:
		for i := range dst {
			dst[i] = float64(I64(le.Uint64(raw[8*i:])))
		}
	}
}

// A Number is a type of element that can be written.
type Number interface {
	~float64 | ~float32 | ~int64 | ~int32 | ~int | ~int8 | ~uint8 | ~bool
}

// bytesOf returns the memory of values.
func bytesOf[T Number](values []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(element)))
}
