// Package export writes a model as code for other programs: the committor and
// its gradient from raw input, features included, with no need for fcm.
//
// A model becomes a plan (plan.go), which each target spells out. Users' text
// never enters the code as it stands: formulas are parsed and written anew
// (dialect.go), and names become escaped strings (literals.go).
package export

import (
	"bytes"
	"embed"
	"fmt"
	"regexp"
	"strings"
	"text/template"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// Targets lists what a model can be exported to.
var Targets = []string{"numpy", "c", "openmm", "plumed"}

// Settings say what to write.
type Settings struct {
	Target string
	// Path is the main file. Any others lie beside it.
	Path string
	// Name starts the identifiers of C and the labels of PLUMED.
	Name string
	// WithoutStates leaves out the tests that make q exactly 0 in A and 1 in B.
	WithoutStates bool
}

// A File is one to be written.
type File struct {
	Path    string
	Content []byte
}

// A Result is an export, with its main file first.
type Result struct {
	Files []File
	// Atoms and Columns are the input that the code takes.
	Atoms    int
	Columns  []string
	Warnings []string
}

var identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,31}$`)

// CheckName refuses a name that cannot start an identifier.
func CheckName(name string) error {
	if !identifier.MatchString(name) {
		return fmt.Errorf("the name %q must be a letter followed by up to 31 letters, digits or underscores", name)
	}
	return nil
}

// Export returns the code for a model with the given numbers and description.
func Export(q fcm.Expansion, d pairs.Description, s Settings) (*Result, error) {
	if err := CheckName(s.Name); err != nil {
		return nil, err
	}
	p, err := newPlan(q, d, s)
	if err != nil {
		return nil, err
	}
	var files []File
	switch s.Target {
	case "numpy":
		files, err = p.render("numpy.py", numpyDialect, pythonLiterals)
	case "c":
		files, err = p.render("c.h", cDialect, cLiterals)
	case "openmm":
		files, err = p.openMM()
	case "plumed":
		files, err = p.plumed()
	default:
		err = fmt.Errorf("there is no target %q; choose %s", s.Target, strings.Join(Targets, ", "))
	}
	if err != nil {
		return nil, err
	}
	return &Result{Files: files, Atoms: p.Atoms, Columns: p.Columns, Warnings: p.warnings}, nil
}

//go:embed templates
var templates embed.FS

// controlLine is a line of a template that holds only an if, else, range or end.
var controlLine = regexp.MustCompile(`(?m)^[ \t]*(\{\{(?:if|else|range|end)\b[^{}]*\}\})\n`)

func (p *plan) render(name string, d *dialect, l *literals) ([]File, error) {
	source, err := templates.ReadFile("templates/" + name + ".tmpl")
	if err != nil {
		return nil, err
	}
	text := controlLine.ReplaceAllString(strings.ReplaceAll(string(source), "\r\n", "\n"), "$1")
	text = strings.NewReplacer("fcm_", p.settings.Name+"_", "FCM_", strings.ToUpper(p.settings.Name)+"_").Replace(text)
	t, err := template.New(name).Funcs(template.FuncMap{
		"number": number, "list": l.list,
		"upper":       func(kind md.VariableKind) string { return strings.ToUpper(string(kind)) },
		"definitions": func() []string { return p.definitionLines(d) },
		"chainRule":   func() []string { return p.chainRuleLines(d) },
		"states":      func() []string { return p.stateLines(d) },
	}).Parse(text)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return []File{{p.settings.Path, out.Bytes()}}, err
}
