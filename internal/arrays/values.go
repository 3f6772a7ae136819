package arrays

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Any stands for an axis of any length in [File.Floats].
const Any = -1

// Floats reads an array of finite numbers in C order, and returns its shape.
// If want is given, the shape must match it.
func (f *File) Floats(name string, want ...int) (values []float64, shape []int, err error) {
	a, err := f.Array(name)
	if err != nil {
		return nil, nil, err
	}
	matches := func(want, n int) bool { return want == Any || want == n }
	if len(want) > 0 && !slices.EqualFunc(want, a.Shape, matches) {
		return nil, nil, fmt.Errorf("%s: its shape %s does not fit the rest of the file; write the file again", a, FormatShape(a.Shape))
	}
	if values, err = a.Floats(); err != nil {
		return nil, nil, err
	}
	return values, a.Shape, a.CheckFinite(values, 0)
}

// single returns an array that must have one element.
func (f *File) single(name string) (*Array, error) {
	a, err := f.Array(name)
	if err == nil && a.Len() != 1 {
		err = fmt.Errorf("%s: it has the shape %s; save a single value", a, FormatShape(a.Shape))
	}
	return a, err
}

// Scalar reads one finite number.
func (f *File) Scalar(name string) (float64, error) {
	if _, err := f.single(name); err != nil {
		return 0, err
	}
	values, _, err := f.Floats(name)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// Texts reads an array of strings.
func (f *File) Texts(name string) ([]string, error) {
	a, err := f.Array(name)
	if err != nil {
		return nil, err
	}
	return a.Strings()
}

// Text reads one string.
func (f *File) Text(name string) (string, error) {
	a, err := f.single(name)
	if err != nil {
		return "", err
	}
	texts, err := a.Strings()
	if err != nil {
		return "", err
	}
	return texts[0], nil
}

// JSON reads a string and decodes it into v.
func (f *File) JSON(name string, v any) error {
	text, err := f.Text(name)
	if err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(text), v); err != nil {
		return fmt.Errorf("%s: it is not the JSON that fcm writes (%w); write the file again", label(f.Path, name), err)
	}
	return nil
}
