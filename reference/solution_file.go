package reference

import (
	"errors"
	"fmt"
	"math"

	"github.com/fastcommittor/committor/fem2d"
	"github.com/fastcommittor/committor/internal/arrays"
)

const solutionKind = "reference"

// Save writes the solution as an npz archive.
func (s *Solution) Save(path string) error {
	nodes := make([]float64, 0, 2*len(s.mesh.Nodes))
	for _, p := range s.mesh.Nodes {
		nodes = append(nodes, p.X, p.Y)
	}
	triangles := make([]int32, 0, 6*len(s.mesh.Triangles))
	for _, t := range s.mesh.Triangles {
		triangles = append(triangles, t[:]...)
	}
	return arrays.Save(path, solutionKind, func(w *arrays.Writer) {
		s.putSummary(w)
		w.Floats("nodes", nodes, len(s.mesh.Nodes), 2)
		arrays.Put(w, "triangles", triangles, len(s.mesh.Triangles), 6)
		arrays.Put(w, "triangle_state", s.mesh.Parts)
		w.Floats("committor", s.q)
		w.Floats("complement", s.complement)
		w.Floats("potential", s.energies)
	})
}

// putSummary adds the summary, and its main numbers on their own for NumPy's users.
func (s *Solution) putSummary(w *arrays.Writer) {
	w.JSON("summary", s.Summary())
	w.Scalar("flux", s.summary.Flux)
	w.Scalar("rho_a", s.summary.RhoA)
	w.Scalar("rate_ab", s.summary.RateAB)
	w.Scalar("rate_ba", s.summary.RateBA)
	w.Scalar("transition_time", s.summary.TransitionTime)
}

// Load reads a file from [Solution.Save].
func Load(path string) (*Solution, error) {
	f, err := arrays.OpenKind(path, solutionKind)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	s := new(Solution)
	if err := f.JSON("summary", &s.summary); err != nil {
		return nil, err
	}
	if s.mesh, err = readMesh(f, s.summary.box()); err != nil {
		return nil, err
	}
	for _, field := range []struct {
		name   string
		values *[]float64
	}{{"committor", &s.q}, {"complement", &s.complement}, {"potential", &s.energies}} {
		if *field.values, _, err = f.Floats(field.name, len(s.mesh.Nodes)); err != nil {
			return nil, err
		}
	}
	err = s.mesh.Check()
	if !(s.summary.Beta > 0 && s.summary.TransitionTime > 0 && s.summary.Dim > 0) {
		err = errors.New("its summary is incomplete")
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; make it again with `fcm reference`", path, err)
	}
	return s.index(), nil
}

func readMesh(f *arrays.File, box fem2d.Box) (*fem2d.Mesh, error) {
	nodes, _, err := f.Floats("nodes", arrays.Any, 2)
	if err != nil {
		return nil, err
	}
	triangles, shape, err := f.Floats("triangles", arrays.Any, 6)
	if err != nil {
		return nil, err
	}
	states, _, err := f.Floats("triangle_state", shape[0])
	if err != nil {
		return nil, err
	}
	m := &fem2d.Mesh{Box: box, Nodes: make([]fem2d.Point, len(nodes)/2), Triangles: make([][6]int32, shape[0]), Parts: make([]fem2d.Part, shape[0])}
	for i := range m.Nodes {
		m.Nodes[i] = fem2d.Point{X: nodes[2*i], Y: nodes[2*i+1]}
	}
	// Values out of range stay so, for Check to refuse.
	for i := range m.Triangles {
		m.Parts[i] = fem2d.Part(min(max(states[i], -1), math.MaxInt8))
		for k := range 6 {
			m.Triangles[i][k] = int32(min(max(triangles[6*i+k], -1), math.MaxInt32))
		}
	}
	return m, nil
}
