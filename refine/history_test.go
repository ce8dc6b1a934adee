package refine

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// A swap returns the old value; a read is one that stores nothing.
type swapCall struct {
	stores bool
	value  int64
}

var randomHistories = flag.Int("histories", 2000, "how many random histories to compare with Porcupine")

const neverReturned = -1

var swapModel = porcupine.Model{
	Init: func() any { return int64(0) },
	Step: func(state, input, output any) (bool, any) {
		legal := output == state || output == int64(neverReturned)
		if call := input.(swapCall); call.stores {
			return legal, call.value
		}
		return legal, state
	},
}

func swapSpecification() (spec *specification, read, swap *ir.Func) {
	cell, value, old := &ir.Var{Name: "Cell", Type: ir.Int, State: true}, ir.NewVar("value", ir.Int), ir.NewVar("old", ir.Int)
	read = &ir.Func{Name: "Read", Params: []*ir.Var{value}, Results: []*ir.Var{old}, Body: []ir.Stmt{ir.Set(ir.Read(old), ir.Read(cell))}}
	swap = &ir.Func{Name: "Swap", Params: read.Params, Results: read.Results, Body: []ir.Stmt{read.Body[0], ir.Set(ir.Read(cell), ir.Read(value))}}
	spec = newSpecification(&program.Layer{World: obligation.World{Fields: []*ir.Var{cell}}, Init: &ir.Func{}})
	spec.add(read.Name, read)
	spec.add(swap.Name, swap)
	return spec, read, swap
}

func TestMonitorAgreesWithPorcupine(t *testing.T) {
	const events, clients = 10, 3
	histories := *randomHistories
	spec, read, swap := swapSpecification()
	accepted := 0
	for seed := range uint64(histories) {
		random := rand.New(rand.NewPCG(seed, 0))
		var monitor obligation.Monitor = spec.start()
		var operations []porcupine.Operation
		open, judgement := map[int]int{}, obligation.Fine
		for now := int64(0); now < events && judgement == obligation.Fine; now++ {
			client, value := random.IntN(clients), random.Int64N(2)
			at, busy := open[client]
			note := &ir.Note{Kind: ir.GaveUp}
			switch delete(open, client); {
			case !busy:
				call := swapCall{random.IntN(2) == 0, value}
				note, open[client] = &ir.Note{Kind: ir.Called, Func: map[bool]*ir.Func{false: read, true: swap}[call.stores]}, len(operations)
				// A call that never returns may take effect after everything else.
				operations = append(operations, porcupine.Operation{Input: call, Call: now, Output: int64(neverReturned), Return: events})
			case random.IntN(5) > 0:
				note.Kind, operations[at].Output, operations[at].Return = ir.Returned, value, now
			}
			monitor, judgement = monitor.After(client, note, []ir.Value{{Int: value}})
		}
		if want := porcupine.CheckOperations(swapModel, operations); want != (judgement == obligation.Fine) {
			t.Fatalf("seed %d: Porcupine says %v of %+v", seed, want, operations)
		} else if want {
			accepted++
		}
	}
	if accepted < histories/10 || accepted > histories*9/10 {
		t.Errorf("%d of %d histories are linearizable, which is too one-sided", accepted, histories)
	}
}
