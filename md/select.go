package md

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const maxSelectionDepth = 100

// Select returns the indices, from 0 and in order, of the atoms that text
// chooses. Its terms are heavy, backbone, ca, protein, water, ions and all;
// atom numbers from 1, such as 5,7,9-15; atom names, such as CA or C*; and
// name, element, resname, resid or chain followed by values. Terms combine
// with and, or, not and parentheses, and a comma means or.
//
// Water and ions are left out unless the text asks for them, through water,
// ions, all, resname, resid or their numbers.
func (t *Topology) Select(text string) ([]int, error) {
	spaced := strings.NewReplacer("(", " ( ", ")", " ) ", ",", " , ").Replace(text)
	p := selector{atoms: t.Atoms, words: strings.Fields(spaced), asked: make([]bool, len(t.Atoms))}
	chosen, err := p.union(0)
	if err == nil && len(p.words) > 0 {
		err = fmt.Errorf("unexpected %q; join terms with and, or", p.words[0])
	}
	if err != nil {
		return nil, fmt.Errorf("atoms %q: %w", text, err)
	}
	var indices []int
	for i, a := range t.Atoms {
		if chosen[i] && (p.asked[i] || !isSolvent(a)) {
			indices = append(indices, i)
		}
	}
	if len(indices) == 0 {
		return nil, fmt.Errorf("atoms %q: none of the %d atoms is chosen; water and ions count only when asked for, as in 'water and heavy'", text, len(t.Atoms))
	}
	return indices, nil
}

// A selector reads the words of a selection from left to right.
type selector struct {
	atoms []Atom
	words []string
	asked []bool // atoms that count even if they are solvent
}

var atomClasses = map[string]func(Atom) bool{
	"heavy":    func(a Atom) bool { return !isHydrogen(a) },
	"hydrogen": isHydrogen,
	"protein":  isProtein,
	"backbone": func(a Atom) bool { return isProtein(a) && backboneNames[a.Name] },
	"ca":       func(a Atom) bool { return isProtein(a) && a.Name == "CA" },
	"water":    isWater,
	"ions":     isIon,
}

var atomFields = map[string]func(Atom) string{
	"name":    func(a Atom) string { return a.Name },
	"element": func(a Atom) string { return a.Element },
	"resname": func(a Atom) string { return a.Residue },
	"resid":   func(a Atom) string { return strconv.Itoa(a.ResidueNumber) },
	"chain":   func(a Atom) string { return a.Chain },
}

var (
	selectionSyntax = wordSet("and or not all ( ) ,")
	numberRange     = regexp.MustCompile(`^(\d{1,9})(?:[-:](\d{1,9}))?$`)
)

func isSelectionKeyword(word string) bool {
	return selectionSyntax[word] || atomClasses[word] != nil || atomFields[word] != nil
}

// take consumes the next word if it is one of those given.
func (p *selector) take(words ...string) bool {
	if len(p.words) == 0 || !slices.Contains(words, p.words[0]) {
		return false
	}
	p.words = p.words[1:]
	return true
}

func (p *selector) union(depth int) ([]bool, error) {
	chosen, err := p.intersection(depth)
	for err == nil && p.take("or", ",") {
		var more []bool
		more, err = p.intersection(depth)
		for i := range more {
			chosen[i] = chosen[i] || more[i]
		}
	}
	return chosen, err
}

func (p *selector) intersection(depth int) ([]bool, error) {
	chosen, err := p.term(depth)
	for err == nil && p.take("and") {
		var more []bool
		more, err = p.term(depth)
		for i := range more {
			chosen[i] = chosen[i] && more[i]
		}
	}
	return chosen, err
}

func (p *selector) term(depth int) ([]bool, error) {
	switch {
	case depth > maxSelectionDepth:
		return nil, fmt.Errorf("nested more than %d deep", maxSelectionDepth)
	case len(p.words) == 0:
		return nil, errors.New("a term is missing; try heavy, backbone, ca, protein, atom names or numbers")
	case p.take("("):
		chosen, err := p.union(depth + 1)
		if err == nil && !p.take(")") {
			err = errors.New("a closing parenthesis is missing")
		}
		return chosen, err
	case p.take("not"):
		chosen, err := p.term(depth + 1)
		for i := range chosen {
			chosen[i] = !chosen[i]
		}
		return chosen, err
	case p.take("all"):
		return p.ask(p.where(func(Atom) bool { return true })), nil
	case numberRange.MatchString(p.words[0]):
		return p.byNumber()
	case !slices.ContainsFunc(p.atoms, func(a Atom) bool { return a.Name != "" }):
		return nil, fmt.Errorf("%q needs the atoms' names; give a PDB or GRO file with --top, or choose atoms by number", p.words[0])
	}
	word := p.words[0]
	if class := atomClasses[word]; class != nil {
		p.take(word)
		if word == "water" || word == "ions" {
			return p.ask(p.where(class)), nil
		}
		return p.where(class), nil
	}
	if atomFields[word] == nil {
		word = "name"
	}
	p.take(word)
	return p.byField(word)
}

// values consumes a list, separated by spaces or commas, of words that fit.
func (p *selector) values(fits func(string) bool) []string {
	var values []string
	for {
		if len(values) > 0 && len(p.words) > 1 && fits(p.words[1]) {
			p.take(",")
		}
		if len(p.words) == 0 || !fits(p.words[0]) {
			return values
		}
		values = append(values, p.words[0])
		p.words = p.words[1:]
	}
}

func (p *selector) byNumber() ([]bool, error) {
	chosen := make([]bool, len(p.atoms))
	for _, value := range p.values(numberRange.MatchString) {
		first, last, _ := parseRange(value)
		if first < 1 || first > last || last > len(p.atoms) {
			return nil, fmt.Errorf("%s is not within 1-%d; atoms count from 1", value, len(p.atoms))
		}
		for i := first; i <= last; i++ {
			chosen[i-1] = true
		}
	}
	return p.ask(chosen), nil
}

func (p *selector) byField(field string) ([]bool, error) {
	values := p.values(func(word string) bool {
		isName := field == "name" && word == "ca" // after "name", ca is the atom's name
		return isName || !isSelectionKeyword(word) && !(field == "name" && numberRange.MatchString(word))
	})
	if len(values) == 0 {
		return nil, fmt.Errorf("an atom's %s is missing", field)
	}
	chosen := make([]bool, len(p.atoms))
	for _, value := range values {
		matches := p.where(fieldMatcher(field, value))
		if !slices.Contains(matches, true) {
			return nil, fmt.Errorf("no atom has the %s %q; the keywords are heavy, backbone, ca, protein, water, ions, all, name, element, resname, resid and chain", field, value)
		}
		for i := range matches {
			chosen[i] = chosen[i] || matches[i]
		}
	}
	if field == "resname" || field == "resid" {
		p.ask(chosen)
	}
	return chosen, nil
}

func fieldMatcher(field, value string) func(Atom) bool {
	if first, last, ok := parseRange(value); ok && field == "resid" {
		return func(a Atom) bool { return first <= a.ResidueNumber && a.ResidueNumber <= last }
	}
	pattern, read := strings.ToUpper(value), atomFields[field]
	return func(a Atom) bool {
		matched, _ := path.Match(pattern, strings.ToUpper(read(a)))
		return matched
	}
}

func parseRange(text string) (first, last int, ok bool) {
	parts := numberRange.FindStringSubmatch(text)
	if parts == nil {
		return 0, 0, false
	}
	first, _ = strconv.Atoi(parts[1])
	if last, err := strconv.Atoi(parts[2]); err == nil {
		return first, last, true
	}
	return first, first, true
}

func (p *selector) where(test func(Atom) bool) []bool {
	chosen := make([]bool, len(p.atoms))
	for i, a := range p.atoms {
		chosen[i] = test(a)
	}
	return chosen
}

func (p *selector) ask(chosen []bool) []bool {
	for i := range chosen {
		p.asked[i] = p.asked[i] || chosen[i]
	}
	return chosen
}
