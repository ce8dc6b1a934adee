package check

import "errors"

// FuzzOptions vary the fuzz engine.
type FuzzOptions struct{}

func (p *pool) fuzz(*task) (finding, error) {
	return finding{}, errors.New("the fuzz engine is not built")
}
