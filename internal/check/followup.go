package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/refine"
)

// followUpStates bounds each search that follows a failed proof. It is a count
// and not a time, so that the answer is the same on every machine.
const followUpStates = 600_000

// leastGrowth is how much larger one round is than the last, at the least. One that cannot fit is not begun.
const leastGrowth = 3

// followUp asks whether the protocol is wrong or only its proof, if a step of the proof has failed.
func (p *plan) followUp(pool *pool) (*report.FollowUp, error) {
	first := slices.IndexFunc(p.tasks, func(t *task) bool {
		return t.entry.Verdict == obligation.Refuted && !t.searchesReal && t.entry.Rule != "idempotence"
	})
	if first < 0 {
		return nil, nil
	}
	failed := p.tasks[first].entry
	if failed.OutsideScope {
		return nil, nil // a search in the scope would say that all is well
	}
	found, err := p.aside(pool, "after "+failed.ID, func() (report.Aside, error) {
		answer, err := p.searchRealActions(pool, failed)
		return report.Aside{FollowUp: answer}, err
	})
	knownWrong := slices.ContainsFunc(p.tasks, func(t *task) bool { return t.entry.Verdict == obligation.Refuted && t.searchesReal })
	if found.FollowUp == nil || knownWrong && found.FollowUp.Verdict != obligation.Refuted {
		return nil, err // these rounds do not see the way in which the protocol is wrong
	}
	return found.FollowUp, err
}

// searchRealActions searches in the scope of a failure, with more and more calls.
func (p *plan) searchRealActions(pool *pool, failed *report.Obligation) (*report.FollowUp, error) {
	in := p.instances[slices.IndexFunc(p.instances, func(in instance) bool { return in.sweep == failed.Sweep })]
	rounds := growing(in.Search)
	if len(in.ClientEntries()) == 0 {
		if !slices.Contains([]string{"invariant", "contract", "safety"}, failed.Rule) {
			// With no procedure, a mover claim serves no goal that a search could test.
			return nil, nil
		}
		rounds = rounds[len(rounds)-1:]
	}
	answer := &report.FollowUp{Verdict: obligation.Undecided, Clients: describeClients(in.Proof, rounds[0]), Sweep: in.sweep}
	for i, clients := range rounds {
		if answer.States*leastGrowth > followUpStates {
			break
		}
		tasks := in.enlistAside(refine.Unreduced(in.Proof, clients), "unreduced")
		for _, t := range tasks {
			t.Search.MaxStates = followUpStates
		}
		if err := pool.decide(tasks); err != nil {
			return nil, err
		}
		round := &report.FollowUp{Verdict: obligation.Holds, Clients: describeClients(in.Proof, clients), Sweep: in.sweep, Partial: i < len(rounds)-1}
		for _, t := range tasks {
			round.Verdict, round.States = obligation.Worse(round.Verdict, t.entry.Verdict), round.States+*t.entry.States
			if t.entry.Verdict == obligation.Refuted {
				round.Failure, p.refutedAside = t.entry, append(p.refutedAside, t)
				return round, nil
			}
		}
		if round.Verdict == obligation.Undecided {
			break
		}
		answer = round
	}
	return answer, nil
}

// growing lists ever larger parts of the clients' calls, up to all of them: it adds one call at a time, client by client,
// and only then lets clients give up.
func growing(search prooffile.Search) []prooffile.Search {
	var rounds []prooffile.Search
	var current []prooffile.Client
	for calls, grew := 1, true; grew; calls++ {
		grew = false
		for i, client := range search.Clients {
			if len(client.Calls) < calls {
				continue
			}
			if current = slices.Clone(current); i == len(current) {
				current = append(current, prooffile.Client{})
			}
			current[i].Calls, grew = client.Calls[:calls], true
			rounds = append(rounds, prooffile.Search{Clients: current})
		}
	}
	if search.GiveUp && len(rounds) > len(search.Clients) {
		rounds = append(rounds, search)
	}
	return rounds
}
