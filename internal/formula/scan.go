package formula

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A source is a formula prepared for expr's parser. That parser knows neither
// names such as cv.node-0 nor our functions, and has keywords and integer
// literals of its own. So every name and number is masked by a plain
// identifier of the same length, and found again by its position.
type source struct {
	text   []rune
	masked []rune
	words  map[int]word
}

// A word is a name or a number.
type word struct {
	name   string // empty for a number
	number float64
	end    int
}

var (
	numberPattern = regexp.MustCompile(`^([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?`)
	// Longer spellings come first. Each maps to one of the same length.
	operators = [][2]string{
		{"&&", "&&"}, {"||", "||"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"**", "^ "},
		{"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"%", "%"}, {"<", "<"}, {">", ">"},
		{"!", "!"}, {"(", "("}, {")", ")"}, {",", ","}, {"?", "?"}, {":", ":"},
		{"−", "-"}, {"–", "-"}, {"×", "*"}, {"·", "*"},
	}
	keywords = map[string]string{"and": "&& ", "or": "||", "not": "!  "}
	advice   = map[rune]string{
		'=': "write == to compare", '&': "write &&", '|': "write ||, or abs(…)", '°': "write *deg",
		'≤': "write <=", '≥': "write >=", '²': "write ^2", '³': "write ^3",
		'[': "use round parentheses, and x1, x2, … for coordinates", '{': "use round parentheses",
	}
)

func (s *source) errorAt(at int, format string, args ...any) error {
	return &Error{Text: string(s.text), Column: at + 1, Cause: fmt.Sprintf(format, args...)}
}

// scan masks the words of text, and checks what needs no grammar.
func (p *parser) scan(text string) (*source, error) {
	s := &source{text: []rune(text), words: map[int]word{}}
	if len(s.text) > MaxLength {
		return nil, &Error{Text: text, Cause: fmt.Sprintf("the formula has %d characters, and the limit is %d", len(s.text), MaxLength)}
	}
	if strings.TrimSpace(text) == "" {
		return nil, &Error{Text: text, Cause: "the formula is empty"}
	}
	for len(s.masked) < len(s.text) {
		mask, err := p.nextToken(s, len(s.masked))
		if err != nil {
			return nil, err
		}
		s.masked = append(s.masked, []rune(mask)...)
	}
	return s, s.checkOrder()
}

// nextToken returns the mask of the token that starts at the given position.
func (p *parser) nextToken(s *source, at int) (string, error) {
	rest := s.text[at:]
	if unicode.IsSpace(rest[0]) || rest[0] == '\ufeff' {
		return " ", nil
	}
	start := string(rest[:min(2, len(rest))])
	for _, operator := range operators {
		if strings.HasPrefix(start, operator[0]) {
			return operator[1], nil
		}
	}
	w, err := p.nextWord(s, at)
	if err != nil {
		return "", err
	}
	if mask, ok := keywords[w.name]; ok && rest[0] != '`' {
		return mask, nil
	}
	s.words[at] = w
	return "w" + strings.Repeat("_", w.end-at-1), nil
}

func (p *parser) nextWord(s *source, at int) (word, error) {
	rest := s.text[at:]
	if rest[0] == '`' {
		n := slices.Index(rest[1:], '`')
		if n < 1 {
			return word{}, s.errorAt(at, "a name and a closing backquote must follow")
		}
		return word{name: string(rest[1 : n+1]), end: at + n + 2}, nil
	}
	const longestNumber = 400
	digits := ""
	if unicode.IsDigit(rest[0]) || rest[0] == '.' {
		digits = numberPattern.FindString(string(rest[:min(len(rest), longestNumber)]))
	}
	for n := min(p.longestName, len(rest)); n > len(digits); n-- {
		if name := string(rest[:n]); p.knows(name) && (n == len(rest) || !continuesName(rest[n])) {
			return word{name: name, end: at + n}, nil
		}
	}
	if digits != "" {
		number, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			return word{}, s.errorAt(at, "the number %s is too large", digits)
		}
		return word{number: number, end: at + len(digits)}, nil
	}
	n := 0
	for n < len(rest) && continuesName(rest[n]) {
		n++
	}
	if n > 0 {
		return word{name: string(rest[:n]), end: at + n}, nil
	}
	if hint, ok := advice[rest[0]]; ok {
		return word{}, s.errorAt(at, "unexpected %q: %s", rest[0], hint)
	}
	return word{}, s.errorAt(at, "unexpected %q", rest[0])
}

func continuesName(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '.' || r == '@'
}

// checkOrder checks that values and operators alternate and that parentheses
// match, so that the common slips get a message in the user's own terms.
func (s *source) checkOrder() error {
	var open []int
	afterValue, afterName := false, false
	for at := 0; at < len(s.masked); at++ {
		r := s.masked[at]
		if r == ' ' {
			continue
		}
		w, isWord := s.words[at]
		if strings.ContainsRune("&|<>=!", r) && at+1 < len(s.masked) && strings.ContainsRune("&|=", s.masked[at+1]) {
			r = '&' // one binary operator of two characters
		}
		startsValue := isWord || r == '(' || r == '!'
		switch {
		case afterValue && startsValue && !(r == '(' && afterName):
			return s.errorAt(at, "an operator is missing here: write * to multiply")
		case !afterValue && !startsValue && r != '-' && r != '+':
			return s.errorAt(at, "a value is missing before %q", s.text[at])
		case r == '(' && len(open) == MaxDepth:
			return s.errorAt(at, "parentheses nest deeper than the limit of %d", MaxDepth)
		case r == ')' && len(open) == 0:
			return s.errorAt(at, "this parenthesis closes nothing")
		case r == ',' && len(open) == 0:
			return s.errorAt(at, "unexpected comma: write decimals with a point, and join conditions with && or ||")
		case r == '(':
			open = append(open, at)
		case r == ')':
			open = open[:len(open)-1]
		case r == '&':
			at++
		case isWord:
			at = w.end - 1
		}
		afterValue, afterName = isWord || r == ')', w.name != ""
	}
	if !afterValue {
		return s.errorAt(len(s.text), "the formula ends where a value is expected")
	}
	if len(open) > 0 {
		return s.errorAt(open[len(open)-1], "this parenthesis is never closed")
	}
	return nil
}
