package pairs

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// mergeDescriptions takes each part from the files that give it, which must agree.
func (fs *Files) mergeDescriptions(statesAreReplaced bool) error {
	d := &fs.description
	*d = fs.files[0].description
	withoutSpaces := func(text string) string { return strings.Join(strings.Fields(text), "") }
	for _, part := range []struct {
		what   string
		text   func(*Description) string
		take   func(*Description)
		ignore bool
	}{
		{what: "names of features", text: func(e *Description) string { return strings.Join(e.Features, "\n") }, take: func(e *Description) { d.Features = e.Features }},
		{what: "periods", text: periodsText, take: func(e *Description) { d.Periods = e.Periods }},
		{what: "states A and B", text: func(e *Description) string { return withoutSpaces(e.A + e.B) }, take: func(e *Description) { d.A, d.B = e.A, e.B }, ignore: statesAreReplaced},
		{what: "units of time", text: func(e *Description) string { return e.TimeUnit }, take: func(e *Description) { d.TimeUnit = e.TimeUnit }},
		{what: "recipes for features and states", text: func(e *Description) string { return e.Recipe }, take: func(e *Description) { d.Recipe = e.Recipe }},
	} {
		var giver *file
		for _, f := range fs.files {
			switch text := part.text(&f.description); {
			case text == "":
			case giver == nil:
				giver = f
				part.take(&f.description)
			case text != part.text(&giver.description) && !part.ignore:
				return fmt.Errorf("%s and %s have different %s; make all the files with the same settings", giver.Path, f.Path, part.what)
			}
		}
	}
	for _, f := range fs.files {
		d.Overdamped = d.Overdamped && f.description.Overdamped
		if !slices.Equal(d.Variables, f.description.Variables) {
			d.Variables = nil
		}
		if d.Ensemble != f.description.Ensemble {
			d.Ensemble = ""
		}
	}
	return nil
}

func periodsText(d *Description) string {
	if !slices.ContainsFunc(d.Periods, func(period float64) bool { return period != 0 }) {
		return ""
	}
	return fmt.Sprintf("%.6g", d.Periods)
}

// mergeLags takes the mean lag, given each file's share of the weight. The
// loss grows in proportion to the lag, so this keeps the flux.
func (fs *Files) mergeLags(shares []float64) {
	first, other := fs.files[0], fs.withOtherLag()
	if other == nil {
		return
	}
	mean := 0.0
	for i, f := range fs.files {
		if f.description.Lag == 0 {
			fs.description.Lag = 0
			fs.warnf("%s gives no lag, so the flux is per lag: save a lag in every file", f.Path)
			return
		}
		mean += shares[i] * f.description.Lag
	}
	fs.description.Lag = mean
	fs.warnf("%s has the lag %g and %s has %g, so the flux is for their mean of %.4g: prefer one lag if the flux depends on it",
		first.Path, first.description.Lag, other.Path, other.description.Lag, mean)
}

// withOtherLag returns a file whose lag differs from the first's, or nil.
func (fs *Files) withOtherLag() *file {
	const singlePrecision = 1e-6
	lag := fs.files[0].description.Lag
	for _, f := range fs.files {
		if math.Abs(f.description.Lag-lag) > singlePrecision*lag {
			return f
		}
	}
	return nil
}
