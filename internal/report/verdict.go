package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Verdict says whether to rely on a committor, and why.
type Verdict struct {
	Grade            Grade
	Headline, Reason string
}

// A Grade is a verdict in a word.
type Grade string

// The verdicts.
const (
	Good      Grade = "good"
	Rough     Grade = "rough"
	Doubtful  Grade = "doubtful"
	Unchecked Grade = "unchecked"
)

// The greatest RMSE, beyond counting noise, for each grade.
const (
	goodError  = 0.05
	roughError = 0.12
)

// fewestBarrierPoints is the least number on which an error there is judged.
const fewestBarrierPoints = 10

// judge gives the verdict from the warnings and from the comparison with the
// truth, which may be nil. unchecked is the verdict that rests on neither.
func judge(warnings []string, c *comparison, unchecked Verdict) Verdict {
	v := unchecked
	if c != nil {
		v = c.verdict()
	}
	if len(warnings) == 0 {
		return v
	}
	reason := "Each says what is in doubt, and what to do about it."
	if c != nil {
		reason = v.Reason
	}
	return Verdict{Doubtful, "Do not rely on this committor yet: it has " + counted(len(warnings), "warning") + ".", reason}
}

// verdict looks at the barrier by itself, since any model is right deep in a basin.
func (c *comparison) verdict() Verdict {
	reason := fmt.Sprintf("The RMSE is %s at %s", number(c.all.RMSE, 2), counted(c.all.Points, "point"))
	worst := c.all.Excess
	judged := c.barrier.Points >= fewestBarrierPoints
	if judged {
		reason += fmt.Sprintf(", and %s at the %s of them on the barrier (0.1 < q < 0.9)", number(c.barrier.RMSE, 2), whole(c.barrier.Points))
		worst = max(worst, c.barrier.Excess)
	}
	reason += "."
	if c.Shots != nil {
		reason += fmt.Sprintf(" Without the counting noise of the shots, the larger error is about %s.", number(worst, 2))
	}
	switch {
	case worst > roughError:
		return Verdict{Doubtful, "Do not rely on this committor: it is far from the truth.", reason}
	case !judged:
		return Verdict{Unchecked, "No warnings, but the truth has too few points on the barrier.", reason + " Add points near q = ½."}
	case worst > goodError:
		return Verdict{Rough, "No warnings, and rough agreement with the truth.", reason}
	}
	return Verdict{Good, "No warnings, and close agreement with the truth.", reason}
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return whole(n) + " " + noun
}

// whole writes a count with commas.
func whole(n int) string {
	text := strconv.Itoa(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// number writes v with that many significant digits.
func number(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if size := math.Abs(v); size > 0 && size < 1e-3 {
		text = strconv.FormatFloat(v, 'e', digits-1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(text)
}

func percent(share float64) string {
	if share >= 0.0995 {
		return strconv.Itoa(int(100*share+0.5)) + "%"
	}
	return number(100*share, 2) + "%"
}
