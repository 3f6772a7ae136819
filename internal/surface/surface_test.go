package surface

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fastcommittor/committor/internal/arrays"
)

func energy(x, y float64) float64 { return 2*math.Cos(2*x) + math.Cos(y-0.5) + math.Sin(x+y) }

func angle(i, n int) float64 { return -math.Pi + 2*math.Pi*float64(i)/float64(n) }

// table writes rows×columns points of a grid that has n points in a period, x1 fastest.
func table(header, format string, rows, columns, n int, shift float64) string {
	text := []byte(header)
	for j := range columns {
		for i := range rows {
			x, y := angle(i, n)+shift, angle(j, n)+shift
			text = fmt.Appendf(text, format, x, y, energy(x, y))
		}
		text = append(text, '\n')
	}
	return string(text)
}

func plumedHeader(n int) string {
	header := "#! FIELDS phi psi file.free der_phi der_psi\n"
	for _, name := range []string{"phi", "psi"} {
		header += fmt.Sprintf("#! SET min_%[1]s -pi\n#! SET max_%[1]s pi\n#! SET nbins_%[1]s  %d\n#! SET periodic_%[1]s true\n", name, n)
	}
	return header
}

const plumedRow = "%14.9f %14.9f %14.9f 0 0\n"

func textFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "fes.dat")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func arrayFile(t *testing.T, rows, columns, n int) string {
	var values []float64
	for k := range rows * columns {
		values = append(values, energy(angle(k/columns, n), angle(k%columns, n)))
	}
	path := filepath.Join(t.TempDir(), "fes.npy")
	if err := arrays.SaveNPY(path, values, rows, columns); err != nil {
		t.Fatal(err)
	}
	return path
}

// worstError returns the largest errors of the value and of the first slope over the grid's range.
func worstError(g *Grid) (value, slope float64) {
	in := g.Interpolant()
	for k := range 97 * 97 {
		x := g.Axes[0].Min + (g.Axes[0].Max-g.Axes[0].Min)*float64(k/97)/96
		y := g.Axes[1].Min + (g.Axes[1].Max-g.Axes[1].Min)*float64(k%97)/96
		dx, _ := in.Slopes(x, y)
		value, slope = max(value, math.Abs(in.Value(x, y)-energy(x, y))), max(slope, math.Abs(dx+4*math.Sin(2*x)-math.Cos(x+y)))
	}
	return value, slope
}

func TestLayoutsGiveTheSameSurface(t *testing.T) {
	const n = 60
	torus, both := []float64{-math.Pi, math.Pi, -math.Pi, math.Pi}, []string{"x1", "x2"}
	for name, c := range map[string]struct {
		path     string
		box      []float64
		periodic []string
		wraps    [2]bool
	}{
		"PLUMED":             {textFile(t, table(plumedHeader(n), plumedRow, n, n, n, 0)), nil, nil, [2]bool{true, true}},
		"PLUMED, cropped":    {textFile(t, table(plumedHeader(n), plumedRow, n, n, n, 0)), []float64{2, 4, 0, 2 * math.Pi}, nil, [2]bool{false, true}},
		"PLUMED, both ends":  {textFile(t, table(plumedHeader(n), plumedRow, n+1, n+1, n, 0)), nil, nil, [2]bool{true, true}},
		"rounded bin center": {textFile(t, table("a,b,G\n", "%.4f,%.4f,%.5f\n", n, n, n, math.Pi/n)), nil, []string{"a", "b"}, [2]bool{true, true}},
		"x2 before x1":       {textFile(t, table("x2,x1,V\n", "%[2]g,%[1]g,%[3]g\n", 40, 25, n, 0)), nil, nil, [2]bool{}},
		"plain columns":      {textFile(t, table("", "%g %g %g\n", 40, 25, n, 0)), nil, nil, [2]bool{}},
		"array":              {arrayFile(t, n, n, n), torus, both, [2]bool{true, true}},
		"array, both ends":   {arrayFile(t, n+1, n+1, n), torus, both[:1], [2]bool{true, false}},
	} {
		g, err := Read(c.path, c.box, c.periodic)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		value, slope := worstError(g)
		if wraps := [2]bool{g.Axes[0].Wraps(), g.Axes[1].Wraps()}; !(value < 1e-3 && slope < 2e-2) || wraps != c.wraps || len(g.Warnings) > 0 {
			t.Errorf("%s: errors %g and %g, periodic %v, warnings %q", name, value, slope, wraps, g.Warnings)
		}
	}
}

func TestInterpolantIsOfFourthOrder(t *testing.T) {
	var worst [2]float64
	for i, n := range []int{40, 160} {
		g, err := Read(textFile(t, table(plumedHeader(n), plumedRow, n, n, n, 0)), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		worst[i], _ = worstError(g)
	}
	if order := math.Log2(worst[0]/worst[1]) / 2; !(order > 3.6) {
		t.Errorf("order = %.2f, want 4 (errors %g)", order, worst)
	}
}

func TestCliffDigsNoWell(t *testing.T) {
	g, err := Read(textFile(t, strings.Repeat("0 0 0 0 inf inf nan 9999999\n", 6)), []float64{0, 1, 0, 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if missing := g.FillMissing(50); missing != 24 {
		t.Errorf("%d values are missing, want 24", missing)
	}
	for in, y := g.Interpolant(), 0.0; y <= 1; y += 0.01 {
		if v := in.Value(0.3, y); !(v > -1e-9 && v < 50+1e-9) {
			t.Fatalf("the value at %g is %g, beyond the data", y, v)
		}
	}
}

func TestBadSurfaces(t *testing.T) {
	plain := table("", "%g %g %g\n", 8, 8, 8, 0)
	for want, c := range map[string]struct {
		text     string
		box      []float64
		periodic []string
	}{
		"repeats the point":          {text: plain + plain},
		"not evenly spaced":          {text: plain + "0.3 0 1\n"},
		"fewer than two coordinates": {text: "#! FIELDS d file.free der_d\n0 1 2\n1 2 3\n"},
		"at least 4":                 {text: table("", "%g %g %g\n", 8, 3, 8, 0)},
		"give its extent":            {text: strings.Repeat("1 2 3 4 5\n", 5)},
		"no finite value":            {text: strings.ReplaceAll(table("", "%g %g inf#%g\n", 8, 8, 8, 0), "#", " ")},
		"give one whole period":      {text: table(plumedHeader(8), plumedRow, 8, 6, 8, 0)},
		"give a smaller box":         {text: plain, box: []float64{-9, 9, -1, 1}},
		`no axis "phi"`:              {text: plain, periodic: []string{"phi"}},
	} {
		path := textFile(t, c.text)
		if _, err := Read(path, c.box, c.periodic); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("error = %v, want the file and %q", err, want)
		}
	}
}
