package fcm

import "slices"

// WithWarnings returns the same committor with further warnings in its
// summary, for a caller who knows of doubts that the pairs do not show.
func (m *Model) WithWarnings(warnings ...string) *Model {
	annotated := *m
	annotated.summary.Warnings = slices.Concat(warnings, m.summary.Warnings)
	return &annotated
}
