package export

import (
	"errors"
	"fmt"

	"github.com/fastcommittor/committor/md"
)

const (
	// mostVariables is the limit of a CustomCVForce.
	mostVariables = 32
	// slowTerms is the product of centers and directions from which OpenMM
	// takes many seconds to build the force.
	slowTerms = 5000
)

func (p *plan) openMM() ([]File, error) {
	if columns := p.OfKind(md.Column); len(columns) > 0 {
		return nil, fmt.Errorf("OpenMM cannot compute the feature %q, which the model takes as a plain column; train on a trajectory imported with --features aligned, coordinates, distances or torsions, or with quantities from --define", columns[0].Name)
	}
	if p.Atoms == 0 {
		return nil, errors.New("the model reads no atoms; train on a trajectory")
	}
	if p.prune(); p.Directions() > mostVariables {
		return nil, fmt.Errorf("the model depends on %d directions, and a CustomCVForce takes %d; train with --method auto, which keeps few, or on fewer features", p.Directions(), mostVariables)
	}
	if err := p.checkVariableCounts(); err != nil {
		return nil, err
	}
	if len(p.Centers)*p.Directions() > slowTerms {
		p.warnings = append(p.warnings, fmt.Sprintf("with %d centers in %d directions the force is slow to build and to run; a model from --method auto, or of a lower --rank, is faster", len(p.Centers), p.Directions()))
	}
	if p.superposesSeveralMolecules() {
		p.warnings = append(p.warnings, "the features take positions from several molecules, which OpenMM does not gather in one periodic image; start with them side by side, or train on distances")
	}
	return p.render("openmm.py", leptonDialect, pythonLiterals)
}

func (p *plan) checkVariableCounts() error {
	for _, v := range p.OfKind(md.Formula) {
		if n := len(v.Definition.Inputs()); n > mostVariables {
			return fmt.Errorf("%q is a formula of %d quantities, and a CustomCVForce takes %d; define it in parts", v.Name, n, mostVariables)
		}
	}
	if p.A != nil && max(len(p.A.Inputs()), len(p.B.Inputs())) > mostVariables {
		return fmt.Errorf("a state reads more than the %d quantities that a CustomCVForce takes; define it in parts, or say --no-states", mostVariables)
	}
	return nil
}

// superposesSeveralMolecules reports whether the periodic image of one
// molecule relative to another matters.
func (p *plan) superposesSeveralMolecules() bool {
	home := make([]int, len(p.Used))
	for n, m := range p.Molecules {
		for _, i := range m.Atoms {
			home[i] = n
		}
	}
	groups := append(mapped(p.OfKind(md.RMSD), func(v *variable) []int { return v.Atoms }), p.Selected)
	for _, atoms := range groups {
		for _, i := range atoms {
			if home[i] != home[atoms[0]] {
				return true
			}
		}
	}
	return false
}
