package arrays

import (
	"archive/zip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"time"
	"unicode/utf8"

	"github.com/sbinet/npyio/npy"

	"github.com/fastcommittor/committor/internal/safefile"
)

// A Writer adds arrays to an .npz archive. It keeps the first error, which
// [Save] returns.
type Writer struct {
	archive *zip.Writer
	err     error
}

// Save replaces path, all at once, with an archive of the given kind that
// holds what fill adds.
func Save(path, kind string, fill func(*Writer)) error {
	return safefile.Write(path, func(out io.Writer) error {
		w := &Writer{archive: zip.NewWriter(out)}
		w.Text(kindName, kind)
		w.Int(versionName, FormatVersion)
		w.Text(madeByName, MadeBy)
		fill(w)
		if w.err != nil {
			return w.err
		}
		return w.archive.Close()
	})
}

// SaveNPY replaces path with one array. Without a shape it is a vector.
func SaveNPY[T Number](path string, values []T, shape ...int) error {
	return safefile.Write(path, func(out io.Writer) error { return writeNPY(out, values, shape) })
}

// Fail makes [Save] return err and leave the old file, unless err is nil.
func (w *Writer) Fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *Writer) member(name string, write func(io.Writer) error) {
	if w.err != nil {
		return
	}
	// A fixed date keeps equal results equal byte for byte.
	date := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
	out, err := w.archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store, Modified: date})
	if err == nil {
		err = write(out)
	}
	w.Fail(err)
}

// Put adds values in C order. Without a shape they are a vector.
func Put[T Number](w *Writer, name string, values []T, shape ...int) {
	w.member(name, func(out io.Writer) error { return writeNPY(out, values, shape) })
}

// Floats is Put for float64.
func (w *Writer) Floats(name string, values []float64, shape ...int) { Put(w, name, values, shape...) }

// Scalar adds one number.
func (w *Writer) Scalar(name string, value float64) {
	w.member(name, func(out io.Writer) error { return npy.Write(out, value) })
}

// Int adds one whole number.
func (w *Writer) Int(name string, value int) {
	w.member(name, func(out io.Writer) error { return npy.Write(out, int64(value)) })
}

// Text adds one string.
func (w *Writer) Text(name, text string) { w.texts(name, []string{text}, nil) }

// Texts adds a vector of strings.
func (w *Writer) Texts(name string, texts []string) { w.texts(name, texts, []int{len(texts)}) }

// JSON adds v as one string of JSON.
func (w *Writer) JSON(name string, v any) {
	text, err := json.Marshal(v)
	if err != nil {
		w.Fail(fmt.Errorf("cannot store %s: %w", name, err))
	}
	w.Text(name, string(text))
}

func (w *Writer) texts(name string, texts []string, shape []int) {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	raw := npyHeader(fmt.Sprintf("<U%d", width), shape)
	for _, text := range texts {
		points := make([]rune, width)
		copy(points, []rune(text))
		for _, point := range points {
			raw = binary.LittleEndian.AppendUint32(raw, uint32(point))
		}
	}
	w.member(name, func(out io.Writer) error {
		_, err := out.Write(raw)
		return err
	})
}

func writeNPY[T Number](out io.Writer, values []T, shape []int) error {
	if len(shape) == 0 {
		shape = []int{len(values)}
	}
	if product(shape) != len(values) {
		return fmt.Errorf("cannot store %d values in the shape %s", len(values), FormatShape(shape))
	}
	if _, err := out.Write(npyHeader(descrOf[T](), shape)); err != nil {
		return err
	}
	_, err := out.Write(bytesOf(values))
	return err
}

func product(shape []int) int {
	count := 1
	for _, n := range shape {
		count *= n
	}
	return count
}

// descrOf describes T as it lies in memory.
func descrOf[T Number]() string {
	t := reflect.TypeFor[T]()
	order, kind := "<", "i"
	if t.Size() == 1 {
		order = "|"
	} else if hostIsBigEndian {
		order = ">"
	}
	switch t.Kind() {
	case reflect.Float32, reflect.Float64:
		kind = "f"
	case reflect.Uint8:
		kind = "u"
	case reflect.Bool:
		kind = "b"
	}
	return fmt.Sprint(order, kind, t.Size())
}
