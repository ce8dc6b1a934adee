package engine

// WithMemo limits what each worker of a search remembers of its steps. With 0 they all run on the machine.
func (b *Budget) WithMemo(bytes int) *Budget {
	b.memoBytes = bytes
	return b
}
