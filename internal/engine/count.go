package engine

// CountCases adds the cases of another engine to the progress.
func (b *Budget) CountCases(cases int64) { b.cases.Add(cases) }
