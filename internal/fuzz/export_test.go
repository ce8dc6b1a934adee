package fuzz

// Without switches off the technique with a name.
func (o Options) Without(name string) Options {
	o.without = map[string]technique{"runs": useRuns, "ties": useTies, "boundaries": useBoundaries, "constants": useConstants}[name]
	return o
}
