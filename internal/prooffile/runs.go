package prooffile

import "strings"

// runsKeys are the claims about the runs of the real program, which belong to no layer.
var runsKeys = []string{"sometimes", "eventually", "fair", "leads-to", "terminates", "deadlock-free"}

// set applies one of runsKeys, and ignores any other key.
func (r *Runs) set(e entry) (err error) {
	switch e.key.Text {
	case "sometimes":
		r.Sometimes, err = clearableNames(e)
	case "eventually":
		r.Eventually, err = clearableNames(e)
	case "fair":
		r.Fair, err = clearableNames(e)
	case "leads-to":
		if r.LeadsTo = nil; !e.value.clears() {
			r.LeadsTo, err = e.value.pairs(e.key.Text, "{Asked: Answered}")
		}
	case "terminates":
		if r.Terminates = nil; !e.value.clears() {
			r.Terminates = &Name{Pos: e.key.Pos}
			_, err = e.value.boolean(e.key.Text)
		}
	case "deadlock-free":
		r.DeadlockFree, err = readDeadlockFree(e)
	}
	return err
}

func readDeadlockFree(e entry) (*Name, error) {
	switch {
	case e.value.clears():
		return nil, nil
	case strings.EqualFold(e.value.text, "true"):
		return &Name{Pos: e.key.Pos}, nil
	}
	name, err := e.value.name(e.key.Text, "true, false, or the predicate of the states in which the program may stop")
	return &name, err
}

func clearableNames(e entry) ([]Name, error) {
	if e.value.clears() {
		return nil, nil
	}
	return e.value.names(e.key.Text)
}
