package site

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// standing is a verdict as a page shows it: always with a sign and a word, never by colour alone.
type standing report.Standing

func standingOf(all ...*report.Obligation) standing { return standing(report.StandingOf(all...)) }

func shown(s report.Standing) standing { return standing(s) }

func plainly(verdict obligation.Verdict) standing { return standing{Verdict: verdict} }

// Class names its look.
func (s standing) Class() string {
	if s.Rests {
		return "rests"
	}
	return string(s.Verdict)
}

// Sign tells the verdicts apart where there is no room for a word.
func (s standing) Sign() string {
	sign := map[obligation.Verdict]string{obligation.Holds: "✓", obligation.Tested: "~", obligation.Undecided: "?", obligation.Refuted: "✗"}[s.Verdict]
	if s.Rests {
		return sign + "*"
	}
	return sign
}

func (s standing) String() string { return report.Standing(s).String() }

// urgency is least for the obligation to read first: a refutation that rests on no other.
func urgency(o *report.Obligation) int {
	rank := 2 * slices.Index([]obligation.Verdict{obligation.Refuted, obligation.Undecided, obligation.Tested, obligation.Holds}, o.Verdict)
	if len(o.RestsOn) > 0 && !o.Verdict.Passes() {
		rank++
	}
	return rank
}

func byUrgency(all []*report.Obligation) []*report.Obligation {
	return slices.SortedStableFunc(slices.Values(all), func(a, b *report.Obligation) int { return urgency(a) - urgency(b) })
}

func (s *Site) where(wanted func(*report.Obligation) bool) (found []*report.Obligation) {
	for _, o := range s.Report.Obligations {
		if wanted(o) {
			found = append(found, o)
		}
	}
	return found
}
