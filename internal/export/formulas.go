package export

import (
	"fmt"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/md"
)

// parsedFormulas are the texts of a recipe, over the recipe's variables.
type parsedFormulas struct {
	definitions map[int]*formula.Expression
	a, b        *formula.Expression // 1 inside and 0 outside; nil without states
}

func parseFormulas(r *md.Recipe) (*parsedFormulas, error) {
	f := &parsedFormulas{definitions: map[int]*formula.Expression{}}
	var scope formula.Scope
	latest := map[string]int{}
	for i, v := range r.Variables {
		if v.Kind == md.Formula {
			var err error
			if f.definitions[i], err = formula.ParseExpression(v.Formula, scope); err != nil {
				return nil, fmt.Errorf("the model's definition of %q: %w", v.Name, err)
			}
		}
		if hidden, taken := latest[v.Name]; taken {
			scope.Names[hidden] += " (hidden)"
		}
		latest[v.Name] = i
		scope.Names, scope.Periods = append(scope.Names, v.Name), append(scope.Periods, v.Period)
	}
	if r.A == "" || r.B == "" {
		return f, nil
	}
	a, err := formula.ParseCondition(r.A, scope)
	if err != nil {
		return nil, fmt.Errorf("the model's state A: %w", err)
	}
	b, err := formula.ParseCondition(r.B, scope)
	if err != nil {
		return nil, fmt.Errorf("the model's state B: %w", err)
	}
	f.a, f.b = a.Indicator(), b.Indicator()
	return f, nil
}

// needed marks the variables behind the features and, if asked, the states.
func (f *parsedFormulas) needed(r *md.Recipe, states bool) []bool {
	var inputs []int
	for _, feature := range r.Features {
		inputs = append(inputs, feature.Variable)
	}
	if states {
		inputs = append(inputs, f.stateInputs()...)
	}
	return f.behind(r, inputs)
}

func (f *parsedFormulas) stateInputs() []int {
	if f.a == nil {
		return nil
	}
	return append(f.a.Uses(), f.b.Uses()...)
}

// behind marks the given variables and all that their definitions read.
func (f *parsedFormulas) behind(r *md.Recipe, variables []int) []bool {
	marked := make([]bool, len(r.Variables))
	for len(variables) > 0 {
		i := variables[0]
		if variables = variables[1:]; !marked[i] && f.definitions[i] != nil {
			variables = append(variables, f.definitions[i].Uses()...)
		}
		marked[i] = true
	}
	return marked
}

// firstColumn returns the name of a marked variable that is a column, or "".
func firstColumn(r *md.Recipe, marked []bool) string {
	for i, v := range r.Variables {
		if marked[i] && v.Kind == md.Column {
			return v.Name
		}
	}
	return ""
}

// definitionLines computes the defined variables in order.
func (p *plan) definitionLines(d *dialect) []string {
	w := &listingWriter{dialect: d}
	for _, v := range p.OfKind(md.Formula) {
		value := w.write(v.Definition.places, v.Definition.Expression)[0]
		w.statement("%s = %s", d.element("v", v.Index), value)
	}
	return w.lines
}

// chainRuleLines passes the derivatives dv by the defined variables on to
// those that they read.
func (p *plan) chainRuleLines(d *dialect) []string {
	w := &listingWriter{dialect: d}
	defined := p.OfKind(md.Formula)
	for k := len(defined) - 1; k >= 0; k-- {
		v := defined[k]
		var partials []*formula.Expression
		for _, i := range v.Definition.Uses() {
			partials = append(partials, v.Definition.Derivative(i))
		}
		inputs := v.Definition.Inputs()
		for n, partial := range w.write(v.Definition.places, partials...) {
			w.statement("%s += %s", d.element("dv", inputs[n]), fmt.Sprintf(d.chain, d.element("dv", v.Index), partial))
		}
	}
	return w.lines
}

// stateLines sets in_a and in_b.
func (p *plan) stateLines(d *dialect) []string {
	w := &listingWriter{dialect: d}
	inside := w.write(p.A.places, p.A.Expression, p.B.Expression)
	w.statement("in_a = %s != 0", inside[0])
	w.statement("in_b = %s != 0", inside[1])
	return w.lines
}
