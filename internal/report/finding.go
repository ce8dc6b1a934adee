package report

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

// expectRule stands in for a rule where a proof is not refuted as its file expects.
const expectRule = "expect"

// finding is an obligation as a CI system should count it.
type finding struct {
	*Obligation
	// excused marks one that need not hold, since the proof expects a refutation. For a shard, the merge judges that.
	excused bool
}

func (f finding) fails() bool { return !f.excused && !f.Verdict.Passes() }

// findings has one that fails if, and only if, the proof's outcome does not pass.
func (p *Proof) findings() []finding {
	var all []finding
	outcome := p.Outcome()
	for _, o := range p.Obligations {
		f := finding{Obligation: o}
		switch e := p.Expectation; {
		case p.Shard != nil:
			f.excused = len(p.Shard.Expect) > 0
		case e != nil && o.Verdict == obligation.Refuted:
			f.excused = !slices.Contains(e.Unexpected, o.ID)
		case e != nil && !o.Verdict.Passes():
			f.excused = outcome.Passes()
		}
		all = append(all, f)
	}
	if !outcome.Passes() && !slices.ContainsFunc(all, finding.fails) {
		all = append(all, finding{Obligation: &Obligation{
			ID: expectRule, Rule: expectRule, Verdict: outcome, Position: diag.Pos{File: p.File},
			Claim: "the proof comes out as its file expects", Message: "the verdict is " + standing(p),
		}})
	}
	return all
}

// summary is one line that says what is wrong.
func (f finding) summary() string {
	text := f.Message
	if f.Verdict != obligation.Refuted {
		text = "undecided whether " + f.Claim + ": " + text
	}
	if f.Sweep != "" {
		text += " (with " + f.Sweep + ")"
	}
	return text
}

// details is the finding as the text report tells it.
func (f finding) details() string {
	var p page
	if f.Counterexample != nil {
		p.refutation(f.Obligation)
	} else {
		p.line("%s: %s [%s]", f.Position, f.summary(), f.Rule)
		p.paragraph("  ", f.Hint)
	}
	return p.String()
}
