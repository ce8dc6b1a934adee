package report

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

// Standing is a verdict as a reader has to take it. Whatever shows a pass shows this, and not the bare verdict.
type Standing struct {
	Verdict obligation.Verdict
	// Rests marks a pass that says something of the real program only once another obligation is mended.
	Rests bool
}

// StandingOf is the worst of some obligations. None at all is not a pass.
func StandingOf(all ...*Obligation) Standing {
	if len(all) == 0 {
		return Standing{Verdict: obligation.Undecided}
	}
	s := Standing{Verdict: obligation.Holds}
	for _, o := range all {
		s.Verdict, s.Rests = obligation.Worse(s.Verdict, o.Verdict), s.Rests || len(o.RestsOn) > 0
	}
	s.Rests = s.Rests && s.Verdict.Passes()
	return s
}

// Standing takes the layers before it into account.
func (l Layer) Standing() Standing {
	return Standing{Verdict: l.Verdict, Rests: l.Verdict.Passes() && len(l.RestsOn) > 0}
}

func (s Standing) String() string {
	if s.Rests {
		return string(s.Verdict) + " only if others are mended"
	}
	return string(s.Verdict)
}

// Style is its colour on a terminal.
func (s Standing) Style() Style {
	if s.Rests {
		return Doubtful
	}
	return StyleOf(s.Verdict)
}

// inEveryScope is an obligation of the proof's own scope, and its twins in those that the proof sweeps.
func (p *Proof) inEveryScope(o *Obligation) []*Obligation {
	return slices.DeleteFunc(slices.Clone(p.Obligations), func(other *Obligation) bool { return other.ID != o.ID && other.ID != o.ID+"@"+other.Sweep })
}

// Conclusion is the proof's verdict for a line that stands alone, with what a bare word would hide.
func (p *Proof) Conclusion() string {
	if p.Shard != nil {
		return p.Shard.String() + "; the verdict comes from the merge"
	}
	text := standing(p)
	if p.Outcome() == obligation.Tested {
		text = "tested, not proved"
	}
	var kinds []string
	for _, claim := range p.Unchecked {
		kinds = append(kinds, claim.Kind)
	}
	if kinds != nil {
		text += "; claimed, but not checked: " + strings.Join(kinds, ", ")
	}
	return text
}
