package figure

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fastcommittor/committor/internal/testenv"
)

func sampled(n int, f func(x, y float64) float64) Grid {
	g := NewGrid(-1, 1, -2, 2, n, n)
	return g.Map(func(k int) float64 { return f(g.Center(k)) })
}

func TestLevelCurveOfACircleIsOneClosedLine(t *testing.T) {
	xs, ys := sampled(80, math.Hypot).LevelCurves(0.7)
	last, length := len(xs)-2, 0.0
	for i := range last {
		length += math.Hypot(xs[i+1]-xs[i], ys[i+1]-ys[i])
	}
	if !(math.Abs(length-2*math.Pi*0.7) < 0.01) || xs[0] != xs[last] || ys[0] != ys[last] {
		t.Errorf("the curve has length %v, and runs from (%v, %v) to (%v, %v)", length, xs[0], ys[0], xs[last], ys[last])
	}
}

func TestLevelCurvesOfASaddleDoNotCross(t *testing.T) {
	xs, _ := sampled(10, func(x, y float64) float64 { return x * y }).LevelCurves(1e-3)
	for i := 1; i < len(xs); i++ {
		if xs[i]*xs[i-1] < 0 {
			t.Fatalf("a branch of the hyperbola crosses x = 0: %v", xs)
		}
	}
}

func TestInterpolationIsExactForBilinearFunctions(t *testing.T) {
	f := func(x, y float64) float64 { return 1 + 2*x - y + 3*x*y }
	g := sampled(10, f)
	rapid.Check(t, func(t *rapid.T) {
		x, y := rapid.Float64Range(-0.9, 0.9).Draw(t, "x"), rapid.Float64Range(-1.8, 1.8).Draw(t, "y")
		if got := g.At(x, y); !(math.Abs(got-f(x, y)) < 1e-12) {
			t.Fatalf("got %v, want %v", got, f(x, y))
		}
	})
}

func TestTickLabels(t *testing.T) {
	for want, axis := range map[string]Axis{
		"−0.2 0 0.2 0.4 0.6":  {Min: -0.3, Max: 0.7},
		"1 2 3":               {Min: 0.9, Max: 3.1, Whole: true},
		"−180 −90 0 90 180":   {Min: -180, Max: 180, Step: 90},
		"1e−5 1e−4 1e−3 1e−2": {Min: 1e-5, Max: 0.05, Log: true},
		"0 5e4 1e5 1.5e5":     {Min: 0, Max: 1.6e5},
	} {
		var labels []string
		for _, tick := range axis.settle(span{}, 0).ticks(5) {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// topRight is a map that is red in that quarter, and blue in the others.
func topRight() *Figure {
	return &Figure{Title: "φ = ½", Heat: &Heat{Grid: Grid{0, 1, 0, 1, 2, 2, []float64{0, 0, 0, 1}}, Map: BlueRed}}
}

func checkTopRight(t *testing.T, file []byte) {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for at, want := range map[image.Point]color.NRGBA{{7, 3}: BlueRed.At(1), {3, 3}: BlueRed.At(0), {7, 7}: BlueRed.At(0)} {
		if got := color.NRGBAModel.Convert(picture.At(at.X*size.X/10, at.Y*size.Y/10)); got != want {
			t.Errorf("at %v tenths the color is %v, want %v", at, got, want)
		}
	}
}

func TestPNGIsTheRightWayUp(t *testing.T) {
	var file bytes.Buffer
	if err := Write(&file, PNG, topRight()); err != nil {
		t.Fatal(err)
	}
	checkTopRight(t, file.Bytes())
}

func TestPDFIsTheRightWayUp(t *testing.T) {
	program, path := testenv.Program(t, "pdftoppm"), filepath.Join(t.TempDir(), "map.pdf")
	if err := Save(path, topRight()); err != nil {
		t.Fatal(err)
	}
	file, err := exec.Command(program, "-png", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	checkTopRight(t, file)
}

func TestCSVHoldsTheNumbers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot.SVG")
	g := Matrix(2, 1, []float64{0.25, math.NaN()})
	err := Save(path, &Figure{
		Y:        Axis{Names: []string{"=1+1", "a,b"}},
		Heat:     &Heat{Grid: g, Label: "@q"},
		Contours: []Contour{{Grid: g}},
		Series:   []Series{{Name: " -x", X: []float64{-1.5}, Y: []float64{1}, Err: []float64{1e-7}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	const want = "series,x,y,value,error\n'@q,0,'=1+1,0.25,\n' -x,-1.5,\"a,b\",,1e-07\n"
	if got, err := os.ReadFile(CSVPath(path)); string(got) != want {
		t.Errorf("got %q (%v), want %q", got, err, want)
	}
}

func TestAnyTextAndNumbersGiveSoundFiles(t *testing.T) {
	numbers := rapid.SampledFrom([]float64{0, 1, -1, 0.5, 1 + 1e-15, 1e-320, 1e308, -1e308, math.NaN(), math.Inf(1), math.Inf(-1)})
	texts := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"<script>", "]]>", "=1+1", "\xff\x00", "\t=1", strings.Repeat("W", 300)}))
	rapid.Check(t, func(t *rapid.T) {
		four := func(label string) []float64 { return rapid.SliceOfN(numbers, 4, 4).Draw(t, label) }
		axis := func() Axis {
			return Axis{
				Label: texts.Draw(t, "label"), Min: numbers.Draw(t, "min"), Max: numbers.Draw(t, "max"),
				Log: rapid.Bool().Draw(t, "log"), Names: rapid.SliceOfN(texts, 0, 1).Draw(t, "names"),
			}
		}
		f := &Figure{Title: texts.Draw(t, "title"), X: axis(), Y: axis(), Width: 160, Height: 120, EqualScales: rapid.Bool().Draw(t, "equal")}
		f.Series = []Series{{Name: texts.Draw(t, "name"), X: four("x"), Y: four("y"), Err: four("err"), Style: Style(rapid.IntRange(0, int(Mesh)).Draw(t, "style"))}}
		if rapid.Bool().Draw(t, "heat") {
			f.Heat = &Heat{Grid: Matrix(2, 2, four("z")), Bands: rapid.IntRange(0, 2).Draw(t, "bands")}
			f.Contours = []Contour{{Grid: f.Heat.Grid, Levels: []float64{0.25}}}
		}
		var picture, table bytes.Buffer
		if err := errors.Join(Write(&picture, SVG, f), WriteCSV(&table, f)); err != nil {
			t.Fatal(err)
		}
		for decoder := xml.NewDecoder(&picture); ; {
			token, err := decoder.Token()
			if err == io.EOF {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			if element, ok := token.(xml.StartElement); ok {
				if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, element.Name.Local) {
					t.Fatalf("the SVG has an element %s", element.Name.Local)
				}
				for _, a := range element.Attr {
					if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf")) {
						t.Fatalf("%s has %s=%q", element.Name.Local, a.Name.Local, a.Value)
					}
				}
			}
		}
		rows, err := csv.NewReader(&table).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range slices.Concat(rows...) {
			if strings.IndexAny(strings.TrimSpace(cell), "=+@") == 0 {
				t.Fatalf("the CSV has the formula %q", cell)
			}
		}
	})
}
