package check

import "errors"

// SMTOptions vary the SMT engine.
type SMTOptions struct{}

func (SMTOptions) ready() error { return nil }

func (p *pool) solve(*task) (finding, error) {
	return finding{}, errors.New("the SMT engine is not built")
}
