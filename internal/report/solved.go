package report

// Solved is what a solver decided an obligation for.
type Solved struct{}

func (p *page) solved(*Proof) {}
