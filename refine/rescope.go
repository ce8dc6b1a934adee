package refine

import (
	"maps"
	"slices"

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

// Runs implements obligation.Rescoped.
func (h *history) Runs() []*ir.Func {
	funcs := []*ir.Func{h.spec.layer.Init}
	for _, entry := range slices.Sorted(maps.Keys(h.spec.actions)) {
		funcs = append(funcs, h.spec.actions[entry])
	}
	return funcs
}
