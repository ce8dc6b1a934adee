package report

import "slices"

// Replicated is the system that was built around a replicated type, and the weakest delivery that it can bear.
type Replicated struct {
	Replicas   int    `json:"replicas"`
	Operations int    `json:"operations"`
	Restarts   int    `json:"restarts,omitempty"`
	Mailbox    *int   `json:"mailbox,omitempty"` // each replica's slots, for a type with a merge
	Delivery   string `json:"delivery"`          // as declared
	// Weakest is the weakest delivery under which the searches find nothing wrong. It is empty if there is none.
	Weakest string      `json:"weakest,omitempty"`
	Broken  string      `json:"broken,omitempty"` // the next weaker one, under which Failure happens
	Failure *Obligation `json:"failure,omitempty"`
	Unsure  string      `json:"unsure,omitempty"` // a delivery whose search did not end, so that nothing past it is known
	Cut     bool        `json:"cut,omitempty"`    // the scope cut some runs under Weakest
	// LocalRule names a local rule that is refuted under Weakest, although the searches find nothing.
	LocalRule string `json:"localRule,omitempty"`
}

// nextWeaker shows why the type needs the delivery that it does, unless the proof's own failures have.
func (p *page) nextWeaker(proof *Proof) {
	r := proof.Replicated
	if r == nil || r.Failure == nil || r.Weakest == "" || slices.ContainsFunc(proof.Obligations, func(o *Obligation) bool { return o.ID == r.Failure.ID }) {
		return
	}
	under := r.Broken
	if r.Failure.Sweep != "" {
		under += ", with " + r.Failure.Sweep
	}
	p.paragraph("", "The type needs "+r.Weakest+" delivery. This is what would go wrong under "+under+":")
	p.counterexample(r.Failure.Counterexample, r.Failure.Position)
	p.line("")
}

func (p *page) deliveries(r *Replicated) {
	system := []string{plural(r.Replicas, "replica"), plural(r.Operations, "operation")}
	if r.Restarts > 0 {
		system = append(system, plural(r.Restarts, "restart"))
	}
	system = append(system, r.Delivery+" delivery")
	if r.Mailbox != nil {
		system = append(system, plural(*r.Mailbox, "mailbox slot"))
	}
	p.list("  search", system)
	found := []string{"the searches find no fault down to " + r.Weakest}
	switch {
	case r.Unsure != "" && r.Weakest != "":
		found = append(found, "undecided under "+r.Unsure)
	case r.Unsure != "":
		found = []string{"undecided under " + r.Unsure}
	case r.Weakest == "" && r.Broken == "":
		return // no other was tried
	case r.Weakest == "":
		found = []string{"the searches find a fault under every one"}
	case r.Failure != nil:
		found = append(found, r.Broken+" breaks "+r.Failure.Rule)
	}
	if r.Cut {
		found = append(found, "the scope cut some of their runs under "+r.Weakest)
	}
	if r.LocalRule != "" {
		found = append(found, "the local rule "+r.LocalRule+" is refuted under "+r.Weakest)
	}
	p.list("  delivery", found)
}
