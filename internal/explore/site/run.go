package site

import (
	"slices"

	"github.com/movercheck/movercheck/internal/explore/diagram"
	"github.com/movercheck/movercheck/internal/report"
)

// run is a counterexample or a worked example, laid out.
type run struct {
	*report.Counterexample
	Timeline *diagram.Timeline
	Sequence *sequence
	Diamond  *diagram.Diamond
	Matching *sequence // the attempt, unless it is in the diamond
	Stepper  route     // where to step through it; "" if nowhere
}

// sequence is a sequence diagram. In the stepper its rows lead somewhere.
type sequence struct {
	*diagram.Sequence
	Rows []sequenceRow
}

type sequenceRow struct {
	diagram.Row
	Go, Swap        route // to stand after its move; to swap that with the next
	Current, Future bool
	Continues       bool // it is not its move's first step
}

func sequenceOf(steps []report.Step) *sequence {
	if len(steps) == 0 {
		return nil
	}
	s := &sequence{Sequence: diagram.NewSequence(steps)}
	for _, row := range s.Sequence.Rows {
		s.Rows = append(s.Rows, sequenceRow{Row: row})
	}
	return s
}

func (s *Site) runOf(o *report.Obligation, c *report.Counterexample) *run {
	shown := *c
	r := &run{Counterexample: &shown, Timeline: diagram.NewTimeline(c.History)}
	if item, found := s.itemOf(o.ID); found && item.Run != nil && (o.Counterexample != nil || o.Witness != nil) {
		r.Stepper = to("stepper", "id", o.ID)
	}
	acts := func(step report.Step) bool { return step.Kind == report.Acts }
	n := len(c.Steps)
	if _, isPair := pairOf(o); !isPair || o.Rule != "commutativity" || c.Attempt == nil || n < 2 || !acts(c.Steps[n-2]) || !acts(c.Steps[n-1]) {
		if r.Sequence = sequenceOf(c.Steps); c.Attempt != nil {
			r.Matching = sequenceOf(c.Attempt.Steps)
		}
		return r
	}
	// The last two steps are swapped. Any before them make the messages of a replicated type, and end at the replica that gets both.
	from := c.From
	if r.Sequence = sequenceOf(c.Steps[:n-2]); n > 2 {
		from = c.Steps[n-3].Cells
	} else {
		shown.From = nil
	}
	var other [2][]report.Step
	copy(other[:], slices.Collect(slices.Chunk(c.Attempt.Steps, 1)))
	r.Diamond = diagram.NewDiamond(from, [2][]report.Step{c.Steps[n-2 : n-1], c.Steps[n-1:]}, other, c.Attempt.Cells, o.Verdict.Passes())
	return r
}
