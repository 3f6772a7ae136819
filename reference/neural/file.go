package neural

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/described"
	"github.com/fastcommittor/committor/internal/simd"
)

const fileKind = "neural"

// Save replaces the file at path, all at once, with the network as an npz archive.
func (n *Net) Save(path string) error {
	return arrays.Save(path, fileKind, func(w *arrays.Writer) {
		w.Floats("mean", n.inputs.mean)
		w.Floats("scale", n.inputs.scale)
		for l := range n.weights.layers + 1 {
			layer := n.weights.layer(l)
			inputs := layer.Rows - 1
			w.Floats(weightsName(l), layer.RowRange(0, inputs).Clone().Data, inputs, layer.Cols)
			w.Floats(biasName(l), layer.Row(inputs))
		}
		w.JSON("description", n.description)
		w.JSON("summary", n.Summary())
	})
}

func weightsName(l int) string { return fmt.Sprintf("weights_%d", l+1) }
func biasName(l int) string    { return fmt.Sprintf("bias_%d", l+1) }

// Load reads a network that [Net.Save] wrote.
func Load(path string) (*Net, error) {
	f, err := arrays.OpenKind(path, fileKind)
	if err != nil {
		return nil, err
	}
	defer f.Close()

	var n Net
	if n.inputs.mean, _, err = f.Floats("mean", arrays.Any); err != nil {
		return nil, err
	}
	if n.inputs.scale, _, err = f.Floats("scale", n.Dim()); err != nil {
		return nil, err
	}
	if err := f.JSON("description", &n.description); err != nil {
		return nil, err
	}
	if n.states, err = described.States(n.description, n.Dim()); err != nil {
		return nil, damaged(f, "description", err)
	}
	if err := f.JSON("summary", &n.summary); err != nil {
		return nil, err
	}
	if n.weights, err = loadParameters(f, shape{n.Dim(), n.summary.Layers, n.summary.Width}); err != nil {
		return nil, err
	}
	return &n, nil
}

// loadParameters allocates for the shape only after the arrays have borne it out.
func loadParameters(f *arrays.File, s shape) (parameters, error) {
	if s.dim < 1 || s.layers < 1 || s.width < 1 {
		return parameters{}, damaged(f, "summary", fmt.Errorf("the network has %d features and %d layers of %d neurons", s.dim, s.layers, s.width))
	}
	var layers []simd.Matrix
	for l, inputs := 0, s.dim; l <= s.layers; l, inputs = l+1, s.width {
		neurons := s.width
		if l == s.layers {
			neurons = 1
		}
		weights, _, err := f.Floats(weightsName(l), inputs, neurons)
		if err != nil {
			return parameters{}, err
		}
		bias, _, err := f.Floats(biasName(l), neurons)
		if err != nil {
			return parameters{}, err
		}
		layers = append(layers, simd.View(append(weights, bias...), inputs+1, neurons))
	}
	p := newParameters(s)
	for l, layer := range layers {
		p.layer(l).CopyFrom(layer)
	}
	return p, nil
}

func damaged(f *arrays.File, array string, cause error) error {
	return fmt.Errorf("%s: array %q: %w; the file is damaged, so train the network again", f.Path, array, cause)
}
