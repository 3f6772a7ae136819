package fcm

import (
	"context"

	"github.com/fastcommittor/committor/pairs"
)

// Fit learns the committor from weighted time-lagged pairs, which it neither
// changes nor retains. Zero settings select the defaults.
func Fit(ctx context.Context, source pairs.Source, s Settings) (*Model, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	data, err := surveyData(ctx, source, s)
	if err != nil {
		return nil, err
	}
	if s.Method == Paper {
		return fitPaper(ctx, data, s)
	}
	return fitAuto(ctx, data, s)
}
