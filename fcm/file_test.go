package fcm

import (
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

func TestSavedModelsLoadAsTheyWere(t *testing.T) {
	s := wells{barrier: 3, dim: 3}
	x, _ := s.truth()
	for _, method := range []Method{Auto, Paper} {
		path, want := filepath.Join(t.TempDir(), "model.npz"), fitted(t, s.pairs(2000, 1), Settings{Method: method, Rank: 30})
		must(t, want.Save(path))
		got, err := Load(path)
		must(t, err)
		gotErrors, _ := got.StandardError(nil, x)
		wantErrors, _ := want.StandardError(nil, x)
		if !slices.Equal(predicted(t, got, x), predicted(t, want, x)) || !slices.Equal(gotErrors, wantErrors) || (gotErrors == nil) != (method == Paper) ||
			!reflect.DeepEqual(got.Summary(), want.Summary()) || !reflect.DeepEqual(got.Directions(), want.Directions()) {
			t.Errorf("%s: the model changed on its way through a file", method)
		}
	}
}

// The files hold fits to wells{barrier: 3, dim: 3}.
func TestModelsOfVersion1Open(t *testing.T) {
	s := wells{barrier: 3, dim: 3}
	for _, method := range []Method{Auto, Paper} {
		m, err := Load("testdata/model_" + string(method) + "_v1.npz")
		must(t, err)
		x, _ := s.truth()
		errors, _ := m.StandardError(nil, x)
		if rmse := s.rmse(t, m); !(rmse < 0.03) || m.Summary().Method != method || !(m.Directions()[0].Loadings[0] > 0.9) ||
			method == Auto && !(errors[100] > 1e-3 && errors[100] < 0.05) {
			t.Errorf("%s: RMSE = %.3g, summary %+v", method, rmse, m.Summary())
		}
	}
}
