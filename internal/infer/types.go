package infer

import (
	"slices"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// debt is an obligation that an action owes for a direction.
type debt struct {
	check.Item
	action    *Action
	direction program.Mover
}

// decideTypes claims that every action moves right, and then that every one moves left. The
// obligations of one claim do not depend on the others, so each action keeps the claims that hold.
func (in *inferrer) decideTypes() error {
	var debts []debt
	var distinct []check.Item
	for _, direction := range directions {
		claimed, err := in.Vary(in.Model, in.claiming(func(*Action) program.Mover { return direction }))
		if err != nil {
			return err
		}
		for _, item := range claimed.Items {
			action := in.action(item, debtor(item, direction))
			if action == nil {
				continue
			}
			// That one action moves right past another, and the other left past it, is one question.
			if debts = append(debts, debt{item, action, direction}); in.decided[item.Entry.ID] == nil {
				in.decided[item.Entry.ID], distinct = item.Entry, append(distinct, item)
			}
		}
	}
	if err := in.Decide(distinct); err != nil {
		return err
	}
	for _, d := range debts {
		if answer := *in.decided[d.Entry.ID]; answer.Verdict != obligation.Holds {
			if answer.Position = d.Pos; answer.Verdict == obligation.Refuted {
				answer.Message, answer.Hint = d.Failure, d.Hint
			}
			d.action.deny(d.direction, &answer)
		}
	}
	return nil
}

// debtor names the action whose claim of a direction gives rise to the item, if any does.
func debtor(item check.Item, direction program.Mover) string {
	switch {
	case (item.Rule == "commutativity" || item.Rule == "gate-preservation") && direction == program.Left:
		return item.Subjects[1]
	case slices.Contains([]string{"commutativity", "gate-preservation", "failure-preservation", "nonblocking"}, item.Rule),
		item.Rule == "vacuity" && item.Wanted && len(item.Subjects) == 1:
		return item.Subjects[0]
	}
	return ""
}

// supporting has the rules that the mover rules assume, in their own layer.
var supporting = []string{"invariant", "linearity", "contract", "abstraction"}

// checkTheRest checks the proof as it would be with the types and the yields, and draws the verdict.
func (in *inferrer) checkTheRest() error {
	pasted, err := in.pasted(in.Yields)
	if err != nil {
		return err
	}
	rest := slices.DeleteFunc(pasted.Items, func(item check.Item) bool {
		return item.Search != nil || in.decided[item.Entry.ID] != nil && in.decided[item.Entry.ID].Verdict == obligation.Holds
	})
	if err := in.Decide(rest); err != nil {
		return err
	}
	in.Verdict = obligation.Holds
	for _, item := range rest {
		o := item.Entry
		if o.Verdict == obligation.Holds {
			continue
		}
		if slices.Contains(supporting, o.Rule) || o.Verdict == obligation.Undecided {
			in.Verdict = obligation.Worse(in.Verdict, o.Verdict)
		}
		if !slices.ContainsFunc(in.Remaining, func(known *report.Obligation) bool { return known.Message == o.Message }) {
			in.Remaining = append(in.Remaining, o)
		}
	}
	for _, layer := range in.Layers {
		for _, action := range layer.Actions {
			for _, direction := range directions {
				if why := action.reasons(direction); why != nil && why[0].Verdict == obligation.Undecided {
					in.Verdict = obligation.Worse(in.Verdict, obligation.Undecided)
				}
			}
		}
	}
	return nil
}
