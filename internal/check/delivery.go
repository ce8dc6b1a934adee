package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/refine"
)

// weakestDelivery searches a replicated type under the deliveries next to the
// declared one, until one is right and the next weaker is not.
func (p *plan) weakestDelivery(pool *pool) error {
	in, answer := p.instances[0], p.report.Replicated
	known := map[string]*report.Obligation{answer.Delivery: worstOf(slices.DeleteFunc(slices.Clone(p.tasks), func(t *task) bool {
		return t.entry.Sweep != "" || t.Search == nil || t.Wanted || t.Search.Liveness != nil
	}))}
	ladder := prooffile.Deliveries
	if in.Replicated.Merge() != nil {
		ladder = []string{answer.Delivery}
	}
	for at := slices.Index(ladder, answer.Delivery); 0 <= at && at < len(ladder); {
		worst, tried := known[ladder[at]]
		if !tried {
			// One by one, since the first failure settles it.
			for _, o := range refine.Delivered(in.Replicated, ladder[at]) {
				tasks := in.enlist([]obligation.Obligation{o}, ladder[at], 0)
				if err := pool.decide(tasks); err != nil {
					return err
				}
				if worst = worstOf(tasks); worst != nil {
					break
				}
			}
		}
		switch {
		case worst == nil:
			answer.Weakest, at = ladder[at], at+1
		case worst.Verdict == obligation.Undecided:
			answer.Unsure = ladder[at]
			return nil
		default:
			answer.Broken, answer.Failure, at = ladder[at], worst, at-1
		}
		if answer.Weakest != "" && answer.Broken != "" {
			break
		}
	}
	return nil
}

// worstOf is the first obligation with the worst verdict, or nil if all hold.
func worstOf(tasks []*task) *report.Obligation {
	for _, verdict := range []obligation.Verdict{obligation.Refuted, obligation.Undecided} {
		if i := slices.IndexFunc(tasks, func(t *task) bool { return t.entry.Verdict == verdict }); i >= 0 {
			return tasks[i].entry
		}
	}
	return nil
}
