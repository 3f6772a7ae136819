package reference

import (
	"bufio"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/memory"
	"github.com/fastcommittor/committor/internal/safefile"
)

// fieldColumns holds [Fields] as one array for each.
type fieldColumns struct{ potential, committor, density, gradient, current []float64 }

// add appends a point. Its vectors are padded with zeros to the given width.
func (c *fieldColumns) add(f Fields, width int) {
	c.potential, c.committor, c.density = append(c.potential, f.Potential), append(c.committor, f.Committor), append(c.density, f.PathDensity)
	c.gradient = append(c.gradient, []float64{f.Gradient[0], f.Gradient[1], 0}[:width]...)
	c.current = append(c.current, []float64{f.Current[0], f.Current[1], 0}[:width]...)
}

// SaveFields writes the fields on an n1×n2 grid over the box, ends included,
// as an npz archive. Entry [i, j] of a field belongs to (x1[i], x2[j]).
func (s *Solution) SaveFields(path string, n1, n2 int) error {
	if n1 < 2 || n2 < 2 {
		return fmt.Errorf("a grid of %d×%d points does not span the box: give at least 2 on each axis", n1, n2)
	}
	if err := memory.Check(fmt.Sprintf("a grid of %d×%d points", n1, n2), 128*float64(n1)*float64(n2)); err != nil {
		return err
	}
	var axes [2][]float64
	for axis, n := range [2]int{n1, n2} {
		for i := range n {
			t := float64(i) / float64(n-1)
			axes[axis] = append(axes[axis], (1-t)*s.summary.Box[2*axis]+t*s.summary.Box[2*axis+1])
		}
	}
	var c fieldColumns
	for _, x1 := range axes[0] {
		for _, x2 := range axes[1] {
			c.add(s.At(x1, x2), 2)
		}
	}
	return arrays.Save(path, "fields", func(w *arrays.Writer) {
		s.putSummary(w)
		w.Floats("x1", axes[0])
		w.Floats("x2", axes[1])
		w.Floats("potential", c.potential, n1, n2)
		w.Floats("committor", c.committor, n1, n2)
		w.Floats("path_density", c.density, n1, n2)
		w.Floats("gradient", c.gradient, n1, n2, 2)
		w.Floats("current", c.current, n1, n2, 2)
	})
}

// nodeFields returns the fields at the nodes. The gradient jumps between
// triangles, so the vectors are means over the free triangles around a node.
func (s *Solution) nodeFields() (c fieldColumns) {
	fields, counts := make([]Fields, len(s.q)), make([]float64, len(s.q))
	for i, t := range s.mesh.Triangles {
		if s.mesh.Parts[i] != fem2d.Free {
			continue
		}
		for k, node := range t {
			f, mean := s.fieldsAt(fem2d.NodeLocation(i, k), s.energies[node]), &fields[node]
			counts[node]++
			mean.PathDensity = f.PathDensity
			for axis := range 2 {
				mean.Gradient[axis] += (f.Gradient[axis] - mean.Gradient[axis]) / counts[node]
				mean.Current[axis] += (f.Current[axis] - mean.Current[axis]) / counts[node]
			}
		}
	}
	for node, f := range fields {
		f.Potential, f.Committor = s.energies[node], min(max(s.q[node], 0), 1)
		c.add(f, 3)
	}
	return c
}

// A vtkArray is a named field with one or three components.
type vtkArray struct {
	name       string
	components int
	values     []float64
}

// A vtkGrid is the solution as VTK's unstructured grid.
type vtkGrid struct {
	points []float64
	cells  [][6]int32
	states []int32
	fields []vtkArray
}

const vtkQuadraticTriangle = 22

// SaveVTK writes the mesh and its fields for ParaView: in VTK's XML format if
// the path ends in .vtu, and else in its legacy format.
func (s *Solution) SaveVTK(path string) error {
	c := s.nodeFields()
	g := vtkGrid{fields: []vtkArray{
		{"committor", 1, c.committor}, {"current", 3, c.current},
		{"potential", 1, c.potential}, {"path_density", 1, c.density}, {"gradient", 3, c.gradient},
	}}
	for _, p := range s.mesh.Nodes {
		g.points = append(g.points, p.X, p.Y, 0)
	}
	for i, t := range s.mesh.Triangles {
		g.cells = append(g.cells, [6]int32{t[0], t[1], t[2], t[5], t[3], t[4]}) // VTK's edges run 01, 12, 20
		g.states = append(g.states, int32(s.mesh.Parts[i]))
	}
	return safefile.Write(path, func(file io.Writer) error {
		w := bufio.NewWriter(file) // it keeps the first error for Flush
		if strings.EqualFold(filepath.Ext(path), ".vtu") {
			g.writeXML(w)
		} else {
			g.writeLegacy(w)
		}
		return w.Flush()
	})
}

func (g *vtkGrid) writeLegacy(w *bufio.Writer) {
	section := func(values any, format string, args ...any) {
		fmt.Fprintf(w, format+"\n", args...)
		_ = binary.Write(w, binary.BigEndian, values)
		fmt.Fprintln(w)
	}
	var cells, types []int32
	for _, cell := range g.cells {
		cells, types = append(append(cells, int32(len(cell))), cell[:]...), append(types, vtkQuadraticTriangle)
	}
	nodes := len(g.points) / 3
	fmt.Fprintf(w, "# vtk DataFile Version 3.0\nfcm fields, version %d\nBINARY\nDATASET UNSTRUCTURED_GRID\n", arrays.FormatVersion)
	section(g.points, "POINTS %d double", nodes)
	section(cells, "CELLS %d %d", len(g.cells), len(cells))
	section(types, "CELL_TYPES %d", len(g.cells))
	section(g.states, "CELL_DATA %d\nSCALARS state int 1\nLOOKUP_TABLE default", len(g.cells))
	// Readers take only the first SCALARS and VECTORS unless asked, but all of a FIELD.
	section(g.fields[0].values, "POINT_DATA %d\nSCALARS %s double 1\nLOOKUP_TABLE default", nodes, g.fields[0].name)
	section(g.fields[1].values, "VECTORS %s double", g.fields[1].name)
	fmt.Fprintf(w, "FIELD fields %d\n", len(g.fields[2:]))
	for _, field := range g.fields[2:] {
		section(field.values, "%s %d %d double", field.name, field.components, nodes)
	}
}

func (g *vtkGrid) writeXML(w *bufio.Writer) {
	array := func(name, kind string, components int, values any) {
		fmt.Fprintf(w, `<DataArray Name="%s" type="%s" NumberOfComponents="%d" format="binary">`, name, kind, components)
		encoder := base64.NewEncoder(base64.StdEncoding, w)
		_ = binary.Write(encoder, binary.LittleEndian, uint64(binary.Size(values)))
		_ = binary.Write(encoder, binary.LittleEndian, values)
		_ = encoder.Close()
		fmt.Fprintln(w, "</DataArray>")
	}
	var (
		cells, offsets []int32
		types          []uint8
	)
	for _, cell := range g.cells {
		cells = append(cells, cell[:]...)
		offsets, types = append(offsets, int32(len(cells))), append(types, vtkQuadraticTriangle)
	}
	fmt.Fprintf(w, `<?xml version="1.0"?>
<!-- fcm fields, version %d -->
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<UnstructuredGrid><Piece NumberOfPoints="%d" NumberOfCells="%d">
<Points>
`, arrays.FormatVersion, len(g.points)/3, len(g.cells))
	array("points", "Float64", 3, g.points)
	fmt.Fprintln(w, "</Points><Cells>")
	array("connectivity", "Int32", 1, cells)
	array("offsets", "Int32", 1, offsets)
	array("types", "UInt8", 1, types)
	fmt.Fprintln(w, "</Cells><CellData>")
	array("state", "Int32", 1, g.states)
	fmt.Fprintf(w, "</CellData><PointData Scalars=%q Vectors=%q>\n", g.fields[0].name, g.fields[1].name)
	for _, field := range g.fields {
		array(field.name, "Float64", field.components, field.values)
	}
	fmt.Fprintln(w, "</PointData></Piece></UnstructuredGrid></VTKFile>")
}
