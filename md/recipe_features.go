package md

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

func (b *recipeBuilder) featureList() []string {
	items := splitList(strings.Join(b.settings.Features, ","))
	switch {
	case len(items) > 0:
		return items
	case b.Atoms >= 3:
		return []string{"aligned"}
	case b.Atoms > 0:
		return []string{"coordinates"}
	}
	return []string{"*"}
}

func (b *recipeBuilder) addFeatures(item string) error {
	fromAtoms := map[string]func() error{
		"aligned": b.addAligned, "coordinates": b.addCoordinates, "distances": b.addDistances,
		"torsions": b.addTorsions, "dihedrals": b.addTorsions,
	}[item]
	named := findVariable(b.Variables[:b.named], item)
	var err error
	switch {
	case fromAtoms != nil && b.Atoms > 0:
		if b.chosen, err = b.settings.Topology.Select(b.selection); err != nil {
			return err
		}
		err = fromAtoms()
	case named >= 0:
		b.addFeature(named)
	case fromAtoms != nil:
		err = fmt.Errorf("the run has no atoms; give a trajectory, or name columns: %s", b.available())
	case geometricCall.MatchString(item):
		var v Variable
		if v, err = parseGeometric(item, b.settings.Topology, b.selection); err == nil {
			b.addNew(v)
		}
	default:
		err = b.addMatches(item)
	}
	if err != nil {
		return fmt.Errorf("--features %q: %w", item, err)
	}
	return nil
}

func (b *recipeBuilder) addFeature(i int) {
	switch {
	case b.featured[i]:
	case b.Variables[i].Period > 0:
		b.Features = append(b.Features, Feature{i, "sin"}, Feature{i, "cos"})
	default:
		b.Features = append(b.Features, Feature{Variable: i})
	}
	b.featured[i] = true
}

func (b *recipeBuilder) addNew(v Variable) {
	b.Variables = append(b.Variables, v)
	b.addFeature(len(b.Variables) - 1)
}

// addMatches reads a pattern as a shell would or, if that matches nothing, as
// a regular expression.
func (b *recipeBuilder) addMatches(pattern string) error {
	matchers := []func(string) bool{func(name string) bool {
		matched, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
		return matched
	}}
	if expression, err := regexp.Compile("^(?:" + pattern + ")$"); err == nil {
		matchers = append(matchers, expression.MatchString)
	}
	matchers = append(matchers, func(name string) bool { return strings.EqualFold(name, pattern) })
	for _, matches := range matchers {
		found := false
		for i, name := range visibleNames(b.Variables[:b.named]) {
			if name == b.Variables[i].Name && matches(name) && !slices.Contains(b.settings.Reserved, name) {
				b.addFeature(i)
				found = true
			}
		}
		if found {
			return nil
		}
	}
	if b.Atoms > 0 {
		return fmt.Errorf("this is not aligned, coordinates, distances or torsions, and matches no column; %s", b.available())
	}
	return fmt.Errorf("no column matches, apart from time, bias and weights; %s", b.available())
}

func (b *recipeBuilder) available() string {
	const shown = 20
	var names []string
	for _, v := range b.Variables[:min(b.named, shown)] {
		names = append(names, v.Name)
	}
	if b.named == 0 {
		return "there is no --table and no --define"
	} else if b.named > shown {
		names = append(names, "…")
	}
	return "the names are " + strings.Join(names, ", ")
}

func (b *recipeBuilder) addCoordinates() error {
	if b.Selected != nil {
		return errors.New("give aligned or coordinates once only")
	}
	b.Selected, b.Labels = b.chosen, atomLabels(b.settings.Topology, b.chosen)
	return nil
}

func (b *recipeBuilder) addAligned() error {
	if len(b.chosen) < 3 {
		return fmt.Errorf("alignment needs 3 atoms or more, and %q chooses %d; use distances or coordinates", b.selection, len(b.chosen))
	}
	if err := b.addCoordinates(); err != nil {
		return err
	}
	top := b.settings.Topology
	if b.settings.Reference == "" {
		b.Reference = centered(wholeStructure(top, b.chosen), b.chosen)
	} else {
		var err error
		if b.Reference, err = readReference(b.settings.Reference, top, b.chosen, b.selection); err != nil {
			return err
		}
	}
	if isCollinear(b.Reference) {
		return errors.New("the reference atoms lie on one line, which fixes no rotation; give another structure with --reference, or use distances")
	}
	return nil
}

func isCollinear(centered []vector) bool {
	axis := slices.MaxFunc(centered, func(a, b vector) int { return cmp.Compare(length(a), length(b)) })
	return !slices.ContainsFunc(centered, func(p vector) bool { return length(crossed(p, axis)) > 1e-3*inner(axis, axis) })
}

func (b *recipeBuilder) addDistances() error {
	if n := len(b.chosen); n < 2 || n*(n-1)/2 > maxPairDistances {
		return fmt.Errorf("%q chooses %d atoms, which have %d distances; choose with --atoms so that there are 1 to %d, or use aligned", b.selection, n, n*(n-1)/2, maxPairDistances)
	}
	labels := atomLabels(b.settings.Topology, b.chosen)
	for k, i := range b.chosen {
		for l := k + 1; l < len(b.chosen); l++ {
			b.addNew(Variable{Name: "d(" + labels[k] + "," + labels[l] + ")", Kind: Distance, Atoms: []int{i, b.chosen[l]}})
		}
	}
	return nil
}

func (b *recipeBuilder) addTorsions() error {
	torsions := findTorsions(b.settings.Topology, b.chosen)
	if len(torsions) == 0 {
		return fmt.Errorf("a torsion needs 4 atoms, and %q chooses %d", b.selection, len(b.chosen))
	}
	for _, v := range torsions {
		b.addNew(v)
	}
	return nil
}
