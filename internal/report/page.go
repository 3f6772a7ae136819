// Package report explains a committor in one page that needs no other file:
// the verdict first, and then the pictures.
package report

import (
	"bytes"
	"context"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/fastcommittor/committor/internal/figure"
	"github.com/fastcommittor/committor/internal/par"
)

// A Page is a report, ready to be written.
type Page struct {
	Title, Subtitle string
	Verdict         Verdict
	Warnings        []string
	// Highlights are the few numbers shown under the verdict, and Details all others.
	Highlights, Details []Fact
	Sections            []Section
}

// A Fact is a named value, as text.
type Fact struct{ Name, Value, Note string }

// A Section is a group of plots on one question.
type Section struct {
	Title, Text string
	Plots       []Plot
}

// A Plot is a figure on the page. Its Name is that of its files, and never
// holds a user's text.
type Plot struct {
	Name, Caption string
	Figure        *figure.Figure
}

func (p *Page) add(title, text string, plots ...Plot) {
	p.Sections = append(p.Sections, Section{title, text, plots})
}

// Plots lists those of all sections.
func (p *Page) Plots() (plots []Plot) {
	for _, s := range p.Sections {
		plots = append(plots, s.Plots...)
	}
	return plots
}

// Pictures returns the panels of each picture file by its name: one for every
// plot, and an overview of the main ones.
func (p *Page) Pictures() map[string][]*figure.Figure {
	pictures := map[string][]*figure.Figure{}
	for _, plot := range p.Plots() {
		pictures[plot.Name] = []*figure.Figure{plot.Figure}
	}
	for _, choices := range [][]string{
		{"potential"}, {"committor", "committor-directions"}, {"scaling-last"}, {"current", "calibration", "free-energy"},
	} {
		if i := slices.IndexFunc(choices, func(name string) bool { return pictures[name] != nil }); i >= 0 {
			pictures["overview"] = append(pictures["overview"], pictures[choices[i]]...)
		}
	}
	return pictures
}

//go:embed page.html
var pageSource string

// WriteHTML writes the page. It has no script, and refers to nothing outside itself.
func (p *Page) WriteHTML(w io.Writer) error {
	plots := p.Plots()
	drawn := make([]template.HTML, len(plots))
	err := par.For(context.Background(), len(plots), func(_, i int) (err error) {
		drawn[i], err = inlineSVG(plots[i].Figure)
		return err
	})
	if err != nil {
		return err
	}
	svg := func(plot Plot) template.HTML { return drawn[slices.Index(plots, plot)] }
	page, err := template.New("page").Funcs(template.FuncMap{"svg": svg, "text": figure.Printable}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

func inlineSVG(f *figure.Figure) (template.HTML, error) {
	var file bytes.Buffer
	err := figure.Write(&file, figure.SVG, f)
	// Package figure has escaped all text. The XML prologue is dropped.
	_, rest, _ := strings.Cut(file.String(), "<svg")
	return template.HTML("<svg" + rest), err
}
