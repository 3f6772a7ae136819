package arrays

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/testenv"
)

// An expectation is an entry of expected.json, as NumPy and SciPy read the file.
type expectation struct {
	Format     Format
	Shape      []int
	Numeric    *bool
	FirstRow   []float64 `json:"first_row"`
	LastRow    []float64 `json:"last_row"`
	ColumnSums []float64 `json:"column_sums"`

	Arrays, Variables map[string]expectation
}

func TestFilesOfOtherPrograms(t *testing.T) {
	dir := testenv.Shared(t, "data", "formats")
	text, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	check(t, err)
	var entries map[string]json.RawMessage
	check(t, json.Unmarshal(text, &entries))
	tested := 0
	for name, entry := range entries {
		if !slices.Contains([]string{".npy", ".npz", ".mat"}, filepath.Ext(name)) {
			continue
		}
		tested++
		t.Run(name, func(t *testing.T) {
			var want expectation
			check(t, json.Unmarshal(entry, &want))
			f, err := Open(filepath.Join(dir, name))
			if strings.HasPrefix(name, "v73") {
				wantError(t, err, name, "7.3", "-v7")
				return
			}
			check(t, err)
			defer f.Close()
			members := map[Format]map[string]expectation{NPY: {"": want}, NPZ: want.Arrays, MAT: want.Variables}[want.Format]
			if f.Format != want.Format || len(members) == 0 {
				t.Fatalf("the format is %s, want %s with some arrays", f.Format, want.Format)
			}
			for member, want := range members {
				a, err := f.Array(member)
				check(t, err)
				want.compare(t, a)
			}
		})
	}
	if tested < 12 {
		t.Errorf("found only %d files", tested)
	}
}

func (want expectation) compare(t *testing.T, a *Array) {
	values, err := a.Floats()
	if want.Numeric != nil && !*want.Numeric {
		wantError(t, err, a.Name)
		return
	}
	check(t, err)
	if !slices.Equal(a.Shape, want.Shape) {
		t.Fatalf("%s has the shape %v, want %v", a, a.Shape, want.Shape)
	}
	if a.Len() == 0 {
		return
	}
	width := a.Width()
	if !slices.Equal(values[:width], want.FirstRow) || !slices.Equal(values[len(values)-width:], want.LastRow) {
		t.Errorf("%s: the first or last row differs", a)
	}
	sums, sizes := make([]float64, width), make([]float64, width)
	for i, v := range values {
		sums[i%width] += v
		sizes[i%width] += math.Abs(v)
	}
	for j, sum := range sums {
		if !(math.Abs(sum-want.ColumnSums[j]) <= 1e-12*sizes[j]) {
			t.Errorf("%s: column %d sums to %v, want %v", a, j, sum, want.ColumnSums[j])
		}
	}
}

func TestEveryTypeOrderAndVersionThatNumPyWrites(t *testing.T) {
	dir := t.TempDir()
	python(t, dir, `
a = np.arange(60).reshape(5, 4, 3)
every = {f"{kind}{end}{order}": a.astype(np.dtype(kind).newbyteorder(end), order=order)
         for kind in "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 g".split() for end in "LB" for order in "CF"}
np.savez("plain.npz", **every)
np.savez_compressed("packed.npz", **every)
for major in 1, 2, 3:
    with open(f"v{major}.npy", "wb") as f:
        np.lib.format.write_array(f, a, version=(major, 0))`)
	want := floats.Span(make([]float64, 60), 0, 59)
	for name, count := range map[string]int{"plain.npz": 48, "packed.npz": 48, "v1.npy": 1, "v2.npy": 1, "v3.npy": 1} {
		f, err := Open(filepath.Join(dir, name))
		check(t, err)
		defer f.Close()
		if len(f.Names()) != count {
			t.Errorf("%s has %d arrays, want %d", name, len(f.Names()), count)
		}
		for _, member := range f.Names() {
			got, _, err := f.Floats(member, 5, 4, 3)
			check(t, err)
			a, _ := f.Array(member)
			middle := make([]float64, 24)
			check(t, a.Read(middle, 2, 4))
			if !slices.Equal(got, want) || !slices.Equal(middle, want[24:48]) {
				t.Errorf("%s holds %v, with rows 2 and 3 %v", a, got, middle)
			}
		}
	}
}

func TestArraysThatAreNotRealNumbers(t *testing.T) {
	dir := t.TempDir()
	python(t, dir, `np.savez("odd.npz", ragged=np.array([[1], [1, 2]], dtype=object), wave=np.ones(2, complex),
    records=np.zeros(2, [("a", "f8")]), words=np.array(["1.5"]), fine=[True, False])`)
	f, err := Open(filepath.Join(dir, "odd.npz"))
	check(t, err)
	defer f.Close()
	for name, cause := range map[string]string{"ragged": "object", "wave": "complex", "records": "field", "words": "text"} {
		_, _, err := f.Floats(name)
		wantError(t, err, "odd.npz, array "+name, cause)
	}
	if got, _, err := f.Floats("fine"); !slices.Equal(got, []float64{1, 0}) {
		t.Errorf("the array beside them is %v, %v", got, err)
	}
}

func TestDamageIsFoundInAnyOrderOfReading(t *testing.T) {
	const rows = 4000
	path := filepath.Join(t.TempDir(), "a.npz")
	check(t, Save(path, "sample", func(w *Writer) { w.Floats("a", slices.Repeat([]float64{1.5}, rows)) }))
	whole, err := os.ReadFile(path)
	check(t, err)
	start := strings.Index(string(whole), string(bytesOf([]float64{1.5})))
	rapid.Check(t, func(r *rapid.T) {
		content, damaged := slices.Clone(whole), rapid.Bool().Draw(r, "damaged")
		if damaged {
			content[start+rapid.IntRange(0, 8*rows-1).Draw(r, "byte")] ^= 4
		}
		f, err := parseBytes(content)
		check(t, err)
		a, err := f.Array("a")
		check(t, err)
		for range rapid.IntRange(0, 6).Draw(r, "reads") {
			lo := rapid.IntRange(0, rows).Draw(r, "lo")
			_ = a.Read(make([]float64, rows), lo, rapid.IntRange(lo, rows).Draw(r, "hi")) // Verify repeats any error
		}
		if err := a.Verify(); (err != nil) != damaged {
			r.Fatalf("Verify = %v", err)
		}
	})
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, whole := range [][]byte{sampleNPY(), sampleNPZ(t), sampleMAT(false), sampleMAT(true)} {
		if values := readAll(whole); values == 0 {
			t.Fatal("the whole file gives no values")
		}
		for size := range whole {
			if values := readAll(whole[:size]); values > 0 {
				t.Fatalf("%d of the %d bytes of %q gave %d values", size, len(whole), whole[:6], values)
			}
		}
	}
}
