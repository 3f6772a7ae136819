package fcm

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/simd"
)

const fileKind = "model"

// Save replaces the file at path, all at once, with the model as an npz archive.
func (m *Model) Save(path string) error {
	return arrays.Save(path, fileKind, func(w *arrays.Writer) {
		w.Text("kernel", string(m.q.kernel))
		w.Text("link", string(m.q.link))
		w.Floats("origin", m.q.origin)
		putMatrix(w, "map", m.q.linear)
		putMatrix(w, "centers", m.q.centers.Points())
		w.Floats("coefficients", m.q.coef)
		w.Scalar("constant", m.q.constant)
		w.Floats("deviations", m.deviations)
		if m.errors != nil {
			m.errors.save(w)
		}
		w.JSON("description", m.description)
		w.JSON("summary", m.Summary())
		for i, iteration := range m.summary.History {
			putMatrix(w, iterationMapName(i), simd.Matrix(iteration.Map.RawMatrix()))
		}
	})
}

func iterationMapName(i int) string { return fmt.Sprintf("map_%d", i+1) }

func putMatrix(w *arrays.Writer, name string, m simd.Matrix) {
	w.Floats(name, m.Clone().Data, m.Rows, m.Cols)
}

// Load reads a model that [Model.Save] wrote.
func Load(path string) (*Model, error) {
	f, err := arrays.OpenKind(path, fileKind)
	if err != nil {
		return nil, err
	}
	defer f.Close()

	var m Model
	if m.q, err = loadExpansion(f); err != nil {
		return nil, err
	}
	if err := f.JSON("description", &m.description); err != nil {
		return nil, err
	}
	if m.states, err = described.States(m.description, m.Dim()); err != nil {
		return nil, damaged(f, "description", err)
	}
	if err := f.JSON("summary", &m.summary); err != nil {
		return nil, err
	}
	if m.deviations, _, err = f.Floats("deviations", m.Dim()); err != nil {
		return nil, err
	}
	if f.Has("error_factor") {
		if m.errors, err = loadErrorModel(f, m.q); err != nil {
			return nil, err
		}
	}
	for i := range m.summary.History {
		linear, err := loadMap(f, iterationMapName(i), m.Dim())
		if err != nil {
			return nil, err
		}
		m.summary.History[i].Map = dense(linear)
	}
	return &m, nil
}

func loadExpansion(f *arrays.File) (*expansion, error) {
	kernel, err := f.Text("kernel")
	if err != nil {
		return nil, err
	}
	if err := Kernel(kernel).check(); err != nil {
		return nil, damaged(f, "kernel", err)
	}
	link, err := f.Text("link")
	if err != nil {
		return nil, err
	}
	if Link(link) != Identity && Link(link) != Logistic {
		return nil, damaged(f, "link", fmt.Errorf("there is no link %q", link))
	}
	var s space
	if s.origin, _, err = f.Floats("origin", arrays.Any); err != nil {
		return nil, err
	}
	if s.linear, err = loadMap(f, "map", len(s.origin)); err != nil {
		return nil, err
	}
	coef, _, err := f.Floats("coefficients", arrays.Any)
	if err != nil {
		return nil, err
	}
	centers, _, err := f.Floats("centers", len(coef), s.linear.Cols)
	if err != nil {
		return nil, err
	}
	constant, err := f.Scalar("constant")
	if err != nil {
		return nil, err
	}
	return newExpansion(s, Kernel(kernel), simd.View(centers, len(coef), s.linear.Cols), coef, constant, Link(link)), nil
}

func loadMap(f *arrays.File, name string, dim int) (simd.Matrix, error) {
	values, shape, err := f.Floats(name, dim, arrays.Any)
	if err != nil {
		return simd.Matrix{}, err
	}
	if shape[1] < 1 || shape[1] > dim {
		return simd.Matrix{}, damaged(f, name, fmt.Errorf("it maps %d features to %d directions", dim, shape[1]))
	}
	return simd.View(values, dim, shape[1]), nil
}

func damaged(f *arrays.File, array string, cause error) error {
	return fmt.Errorf("%s: array %q: %w; the file is damaged, so train the model again", f.Path, array, cause)
}
