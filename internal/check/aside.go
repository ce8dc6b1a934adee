package check

import (
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// explain adds what the proof's own obligations leave open: the weakest
// delivery, or whether a failure is the protocol's. A merge has no pool.
func (p *plan) explain(pool *pool) (err error) {
	if p.report.Replicated == nil {
		p.report.FollowUp, err = p.followUp(pool)
	} else if p.report.Engine != fuzzEngine { // which does not even show that the declared delivery will do
		err = p.weakestDelivery(pool)
	}
	return err
}

// aside does some of that work and notes its outcome under a name. In a merge it looks up what a shard has noted.
func (p *plan) aside(pool *pool, name string, work func() (report.Aside, error)) (report.Aside, error) {
	if noted := p.asides[name]; noted != nil {
		return *noted, nil
	}
	if pool == nil {
		return report.Aside{Worst: &report.Obligation{Verdict: obligation.Undecided}}, nil
	}
	found, err := work()
	if p.asides == nil {
		p.asides = map[string]*report.Aside{}
	}
	p.asides[name] = &found
	return found, err
}
