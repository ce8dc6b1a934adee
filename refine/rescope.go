package refine

import (
	"maps"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// In implements obligation.Rescoped.
func (h *history) In(scope ir.Scope) obligation.Monitor {
	layer := *h.spec.layer
	layer.Scope = scope
	spec := newSpecification(&layer)
	spec.actions, spec.assumesGates = maps.Clone(h.spec.actions), h.spec.assumesGates
	return spec.start()
}
