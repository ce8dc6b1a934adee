package sat

// certifier checks that each clause that the solver learns follows from those
// that it had. It shares no state with the solver, so a fault in the search
// can cost an answer, but cannot call a circuit impossible that is not.
type certifier struct {
	holds   []bool // for each literal; between checks, only what has been shown outright
	assumed []Lit
}

// derive panics unless denying the lemma makes the steps, in turn, force their
// last literal until one has none left. A lemma of one literal is then kept.
func (c *certifier) derive(lemma []Lit, steps ...[]Lit) {
	for _, l := range lemma {
		c.assume(l.Not())
	}
	follows := c.contradicts(steps)
	for _, l := range c.assumed {
		c.holds[l] = false
	}
	c.assumed = c.assumed[:0]
	if !follows {
		panic("sat: a learnt clause does not follow")
	}
	if len(lemma) == 1 {
		c.holds[lemma[0]] = true
	}
}

func (c *certifier) assume(l Lit) {
	if !c.holds[l] {
		c.holds[l], c.assumed = true, append(c.assumed, l)
	}
}

func (c *certifier) contradicts(steps [][]Lit) bool {
	for _, step := range steps {
		open, last := 0, False
		for _, l := range step {
			if !c.holds[l.Not()] {
				open, last = open+1, l
			}
		}
		if open != 1 {
			return open == 0
		}
		c.assume(last)
	}
	return false
}
