package diagram

import "github.com/movercheck/movercheck/internal/report"

// Timeline is a history, with each call as a bar over the moments in which it ran.
type Timeline struct {
	Moments int
	Bars    []Bar
}

// Bar is a call, and how many moments lie before, in and after it.
type Bar struct {
	report.Operation
	Before, Length, After int
	Open                  bool // it has not returned, so it may take effect at any later time
}

// NewTimeline lays out a history. It gives nil for an empty one.
func NewTimeline(history []report.Operation) *Timeline {
	if len(history) == 0 {
		return nil
	}
	t := &Timeline{}
	for _, op := range history {
		t.Moments = max(t.Moments, op.Start+2, op.End+1)
	}
	for _, op := range history {
		bar := Bar{Operation: op, Before: op.Start, Length: op.End - op.Start + 1, Open: op.End == 0}
		if bar.Open {
			bar.Length = t.Moments - op.Start
		}
		bar.After = t.Moments - bar.Before - bar.Length
		t.Bars = append(t.Bars, bar)
	}
	return t
}
