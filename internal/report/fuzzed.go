package report

// Fuzzed is how the fuzz engine tested an obligation.
type Fuzzed struct{}

func (p *page) fuzzed(*Proof) {}
