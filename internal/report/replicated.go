package report

import "slices"

// Replicated is the system that was built around a replicated type, and the weakest delivery that it can bear.
type Replicated struct {
	Replicas   int    `json:"replicas"`
	Operations int    `json:"operations"`
	Restarts   int    `json:"restarts,omitempty"`
	Delivery   string `json:"delivery"` // as declared
	// Weakest is the weakest delivery under which the searches find nothing wrong. It is empty if there is none.
	Weakest string      `json:"weakest,omitempty"`
	Broken  string      `json:"broken,omitempty"` // the next weaker one, under which Failure happens
	Failure *Obligation `json:"failure,omitempty"`
	Unsure  string      `json:"unsure,omitempty"` // a delivery whose search did not end, so that nothing past it is known
}

// nextWeaker shows why the type needs the delivery that it does, unless the proof's own failures have.
func (p *page) nextWeaker(proof *Proof) {
	r := proof.Replicated
	if r == nil || r.Failure == nil || r.Weakest == "" || slices.Contains(proof.Obligations, r.Failure) {
		return
	}
	p.paragraph("", "The type needs "+r.Weakest+" delivery. This is what would go wrong under "+r.Broken+":")
	p.counterexample(r.Failure.Counterexample, r.Failure.Position)
	p.line("")
}

func (p *page) deliveries(r *Replicated) {
	system := []string{plural(r.Replicas, "replica"), plural(r.Operations, "operation")}
	if r.Restarts > 0 {
		system = append(system, plural(r.Restarts, "restart"))
	}
	p.list("  search", append(system, r.Delivery+" delivery"))
	found := []string{r.Weakest + " is the weakest under which it is right"}
	switch {
	case r.Unsure != "" && r.Weakest != "":
		found = []string{"right under " + r.Weakest, "undecided under " + r.Unsure}
	case r.Unsure != "":
		found = []string{"undecided under " + r.Unsure}
	case r.Weakest == "":
		found = []string{"none makes it right"}
	case r.Failure != nil:
		found = append(found, r.Broken+" breaks "+r.Failure.Rule)
	}
	p.list("  delivery", found)
}
