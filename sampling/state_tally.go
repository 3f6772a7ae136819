package sampling

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
)

// A stateTally watches the states of frames, to explain conditions that
// overlap or never hold.
type stateTally struct {
	recipe       *md.Recipe
	variables    []md.Variable
	low, high    []float64
	frames, both int
	visited      [3]bool
	firstInBoth  string
}

func newStateTally(recipe *md.Recipe, variables []md.Variable) *stateTally {
	t := &stateTally{recipe: recipe, variables: variables}
	for range variables {
		t.low, t.high = append(t.low, math.Inf(1)), append(t.high, math.Inf(-1))
	}
	return t
}

func (t *stateTally) add(p *point, r *run, frame int) {
	t.frames++
	t.visited[p.state] = true
	for k, value := range p.Values {
		t.low[k], t.high[k] = min(t.low[k], value), max(t.high[k], value)
	}
	if p.InA && p.InB {
		if t.both++; t.both == 1 {
			t.firstInBoth = fmt.Sprintf("frame %d of %s", frame+1, r.name)
		}
	}
}

func (t *stateTally) checkOverlap() error {
	if t.both == 0 {
		return nil
	}
	return fmt.Errorf("the states A and B overlap: %d of %d frames lie in both, first %s; make the conditions exclude each other%s", t.both, t.frames, t.firstInBoth, t.ranges())
}

// empty names the states without a frame.
func (t *stateTally) empty() string {
	var names []string
	if !t.visited[pairs.A] {
		names = append(names, "A")
	}
	if !t.visited[pairs.B] {
		names = append(names, "B")
	}
	return strings.Join(names, " or ")
}

func (t *stateTally) checkVisited() error {
	const further = "If these runs are to be trained on with others that reach it, say --allow-empty"
	switch {
	case t.empty() != "" && t.recipe.A == "":
		return fmt.Errorf("a state is empty: none of the %d frames is labeled %s; the labels are 0 between the states, 1 in A and 2 in B. %s", t.frames, t.empty(), further)
	case t.empty() != "":
		return fmt.Errorf("a state is empty: none of the %d frames lies in %s; check the conditions%s\n%s", t.frames, t.empty(), t.ranges(), further)
	case !t.visited[pairs.Between]:
		return errors.New("every frame lies in A or B, which leaves nothing to learn; make the states smaller" + t.ranges())
	}
	return nil
}

// ranges shows the conditions and what their variables span.
func (t *stateTally) ranges() string {
	if t.recipe.A == "" {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n  A is %s\n  B is %s", t.recipe.A, t.recipe.B)
	radians, degrees := false, false
	for k, v := range t.variables[:min(len(t.variables), maxValues)] {
		fmt.Fprintf(&text, "\n  %s ranges from %.4g to %.4g", v.Name, t.low[k], t.high[k])
		reach := max(-t.low[k], t.high[k])
		switch {
		case v.Kind == md.Angle || sameStep(v.Period, 2*math.Pi):
			fmt.Fprintf(&text, " radians (%.4g to %.4g degrees)", t.low[k]*180/math.Pi, t.high[k]*180/math.Pi)
			radians = true
		case v.Kind == md.Distance || v.Kind == md.RMSD:
			text.WriteString(" nm")
		case reach > 2*math.Pi && reach <= 360:
			degrees = true
		}
	}
	if degrees && !radians {
		text.WriteString("\nColumns keep their own units: for an angle in degrees write 60, not 60*deg, which is in radians.")
	} else {
		text.WriteString("\nAngles are in radians, not degrees: write 60*deg for 60 degrees. Lengths are in nm.")
	}
	return text.String()
}
